//! Limits the *ticks*, which are the moments of rendering, to one in each period of the frame rate.
//!
//! A slow render stretches its period, so that rendering takes half of the time at most. The rest
//! is for D-Bus calls and signals, and on a single core for the other threads and processes too.

use std::time::Duration;

/// This many slow ticks in a row count as an overload. Fewer may be a passing delay.
const OVERLOAD_TICKS: u32 = 3;

#[derive(Default)]
pub struct TickLimiter {
    pub ticks_per_second: u32,
    /// The earliest time for the next tick.
    pub earliest: Duration,
    /// The stretched period of the last slow tick, and how many ticks in a row have been slow.
    slow_period: Duration,
    slow_ticks: u32,
}

impl TickLimiter {
    fn period(&self) -> Duration {
        Duration::from_secs(1) / self.ticks_per_second
    }

    pub fn note_tick(&mut self, now: Duration) {
        // A timer always fires a little late. Counting from the planned time, and not the real one,
        // keeps the frame rate exact.
        let was_on_time = now < self.earliest + self.period() / 2;
        self.earliest = if was_on_time { self.earliest } else { now } + self.period();
    }

    /// The period that a render needs if it `took` this long.
    pub fn period_for(&self, took: Duration) -> Duration {
        self.period().max(2 * took)
    }

    /// Delays the next tick if the render was slow.
    pub fn note_render(&mut self, began: Duration, took: Duration) {
        let period = self.period_for(took);
        if period == self.period() {
            self.slow_ticks = 0;
            return;
        }
        self.slow_period = period;
        self.slow_ticks = self.slow_ticks.saturating_add(1);
        self.earliest = self.earliest.max(began + period);
    }

    /// The real ticks per second, if an overload delays the next render past the time it is `due`.
    pub fn reduced_rate(&self, due: Duration) -> Option<f64> {
        let is_overloaded = due < self.earliest && self.slow_ticks >= OVERLOAD_TICKS;
        is_overloaded.then(|| 1.0 / self.slow_period.as_secs_f64())
    }
}
