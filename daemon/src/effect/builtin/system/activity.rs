//! Blinks while a counter keeps changing, for the effects that show network or disk traffic.

use crate::clock::Millis;

/// Polls a counter once every two intervals, and blinks for the first of them if the counter has
/// changed.
#[derive(Clone, Debug)]
pub struct ActivityBlinker {
    interval: Millis,
    last_count: Option<u64>,
    next_poll: Millis,
    blink_end: Millis,
}

impl ActivityBlinker {
    pub fn new(interval: Millis) -> Self {
        Self { interval, last_count: None, next_poll: 0, blink_end: 0 }
    }

    pub fn is_poll_due(&self, now: Millis) -> bool {
        now >= self.next_poll
    }

    /// Takes a new reading of the counter. If there is no counter to read, the next poll is half a
    /// second away.
    pub fn poll(&mut self, now: Millis, count: Option<u64>) {
        if self.last_count.zip(count).is_some_and(|(last, count)| last != count) {
            self.blink_end = now + self.interval;
        }
        self.last_count = count;
        self.next_poll = now + if count.is_some() { 2 * self.interval } else { 500 };
    }

    /// Returns whether a blink is under way, and the next time at which that may change.
    pub fn status(&self, now: Millis) -> (bool, Millis) {
        if now < self.blink_end { (true, self.blink_end) } else { (false, self.next_poll) }
    }
}
