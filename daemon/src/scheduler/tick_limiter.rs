//! Limits the ticks to the frame rate. There is at most one tick in each period, and none while
//! there is no work.

use std::time::Duration;

#[derive(Default)]
pub struct TickLimiter {
    period: Duration,
    earliest: Duration,
}

impl TickLimiter {
    pub fn set_rate(&mut self, ticks_per_second: u32) {
        self.period = Duration::from_secs(1) / ticks_per_second;
    }

    pub fn next_tick(&self, work_is_due: Option<Duration>) -> Option<Duration> {
        work_is_due.map(|due| due.max(self.earliest))
    }

    pub fn ticked(&mut self, now: Duration) {
        // A timer always fires a little late. Counting from the planned time, and not the real one,
        // keeps the frame rate exact.
        let was_on_time = now < self.earliest + self.period / 2;
        self.earliest = if was_on_time { self.earliest } else { now } + self.period;
    }

    /// Whether a whole period has passed since `last_used`.
    pub fn has_been_idle(&self, last_used: Duration, now: Duration) -> bool {
        now >= last_used + self.period
    }
}
