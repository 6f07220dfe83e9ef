//! Blinking while a counter moves, for the effects that show traffic.

use crate::clock::Millis;

/// Polls a counter once in two intervals, and blinks for the first if it has moved.
#[derive(Clone, Debug)]
pub struct Activity {
    interval: Millis,
    last_count: Option<u64>,
    next_poll: Millis,
    blink_end: Millis,
}

impl Activity {
    pub fn new(interval: Millis) -> Self {
        Self { interval, last_count: None, next_poll: 0, blink_end: 0 }
    }

    pub fn is_poll_due(&self, now: Millis) -> bool {
        now >= self.next_poll
    }

    /// With no counter to watch, the next poll is not for half a second.
    pub fn poll(&mut self, now: Millis, count: Option<u64>) {
        if self.last_count.zip(count).is_some_and(|(last, count)| last != count) {
            self.blink_end = now + self.interval;
        }
        self.last_count = count;
        self.next_poll = now + if count.is_some() { 2 * self.interval } else { 500 };
    }

    /// Whether it is in a blink, and when that may change.
    pub fn status(&self, now: Millis) -> (bool, Millis) {
        if now < self.blink_end { (true, self.blink_end) } else { (false, self.next_poll) }
    }
}
