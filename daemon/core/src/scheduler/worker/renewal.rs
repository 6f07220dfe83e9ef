//! When to start a chip's breaths again, in case it has lost power unnoticed.
//!
//! A refresh restores the registers, but only a start makes the chip breathe again. A start cannot be
//! seen on a healthy chip if it comes just as the breaths begin a cycle anyway.

use lumend_hardware::clock::Millis;

/// A start that would be later than this waits for the next cycle, since it would show as a jump.
const TOLERANCE: Millis = 20;

pub struct Renewal {
    /// The start from which the cycles are counted. The chips of a cascade have the same one, and so
    /// stay in step.
    origin: Millis,
    last_start: Millis,
    /// The last time at which a start was made or passed over.
    last_chance: Millis,
}

impl Renewal {
    pub fn from_start(at: Millis) -> Self {
        Self { origin: at, last_start: at, last_chance: at }
    }

    /// The last beginning of a `cycle` within a `refresh` of the last start, or else the next one.
    pub fn due(&self, cycle: Millis, refresh: Millis) -> Millis {
        let cycles_by = |time: Millis| (time - self.origin) / cycle;
        let cycles = cycles_by(self.last_start + refresh).max(cycles_by(self.last_chance) + 1);
        self.origin.saturating_add(cycles.saturating_mul(cycle))
    }

    /// Returns whether to start the breaths now, for a renewal that was `due` then.
    pub fn take(&mut self, due: Millis, now: Millis) -> bool {
        self.last_chance = now;
        let is_in_time = now <= due + TOLERANCE;
        if is_in_time {
            self.last_start = due;
        }
        is_in_time
    }
}
