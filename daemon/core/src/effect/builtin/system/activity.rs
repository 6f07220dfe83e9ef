//! Blinks while a counter keeps changing, for the effects that show network or disk traffic.

use lumend_hardware::clock::Millis;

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

    pub fn reset(&mut self) {
        *self = Self::new(self.interval);
    }

    pub fn is_poll_due(&self, now: Millis) -> bool {
        now >= self.next_poll
    }

    /// Takes a new reading of the counter. Polls fall on multiples of their period, so that all
    /// lights share them. If there is no counter to read, that period is half a second.
    pub fn poll(&mut self, now: Millis, count: Option<u64>) {
        let start_of = |period| now - now % period;
        if self.last_count.zip(count).is_some_and(|(last, count)| last != count) {
            self.blink_end = start_of(2 * self.interval) + self.interval;
        }
        self.last_count = count;
        let period = if count.is_some() { 2 * self.interval } else { 500 };
        self.next_poll = start_of(period) + period;
    }

    /// Returns whether a blink is under way, and the next time at which that may change.
    pub fn status(&self, now: Millis) -> (bool, Millis) {
        if now < self.blink_end { (true, self.blink_end) } else { (false, self.next_poll) }
    }
}
