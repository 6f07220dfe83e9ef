//! Limits the ticks to the frame rate. There is at most one tick in each period, and none while
//! there is no work.
//!
//! A slow render stretches its period, so that rendering takes half of the time at most. The other
//! half is for calls and signals, and on a single core for the workers and the broker too.

use std::time::Duration;

/// So many slow ticks in a row are an overload. Fewer may be a hiccup of the computer's.
const OVERLOAD_TICKS: u32 = 3;

#[derive(Default)]
pub struct TickLimiter {
    rate: u32,
    period: Duration,
    earliest: Duration,
    /// The stretched period of the last tick, and how many ticks in a row have had one.
    slow_period: Duration,
    slow_ticks: u32,
}

impl TickLimiter {
    pub fn rate(&self) -> u32 {
        self.rate
    }

    pub fn set_rate(&mut self, ticks_per_second: u32) {
        self.rate = ticks_per_second;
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

    /// The period that a render needs if it `took` this long.
    pub fn period_for(&self, took: Duration) -> Duration {
        self.period.max(2 * took)
    }

    /// Puts the next tick off if the render that `began` then was slow.
    pub fn rendered(&mut self, began: Duration, took: Duration) {
        let period = self.period_for(took);
        if period == self.period {
            self.slow_ticks = 0;
            return;
        }
        self.slow_period = period;
        self.slow_ticks = self.slow_ticks.saturating_add(1);
        self.earliest = self.earliest.max(began + period);
    }

    /// The ticks per second, if slow renders are holding back the work that is due.
    pub fn reduced_rate(&self, work_is_due: Option<Duration>) -> Option<f64> {
        let is_held_back = work_is_due.is_some_and(|due| due < self.earliest);
        (is_held_back && self.slow_ticks >= OVERLOAD_TICKS)
            .then(|| self.slow_period.as_secs_f64().recip())
    }
}
