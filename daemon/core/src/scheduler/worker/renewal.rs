//! Times the *renewal* of a chip's breaths, which are the fades that it runs by itself.
//!
//! A chip that has lost power unnoticed breathes again only after a new start command. A renewal
//! repeats that command. It is sent at the beginning of a cycle, where a restart is not visible.

use lumend_hardware::clock::Millis;

/// A renewal that is later than this would show as a jump, so it waits for the next cycle.
const TOLERANCE: Millis = 20;

pub struct Renewal {
    /// The first start, from which cycles are counted. Chips that share a clock have the same one.
    origin: Millis,
    last_start: Millis,
    /// When a renewal was last made, or skipped for being late.
    last_chance: Millis,
}

impl Renewal {
    pub fn from_start(at: Millis) -> Self {
        Self { origin: at, last_start: at, last_chance: at }
    }

    /// The time of the next renewal. `cycle` is the period of the breaths, and `refresh` the wanted
    /// time between starts. It picks the last cycle that begins within `refresh` of the last start,
    /// but no cycle that had begun by `last_chance`.
    pub fn due(&self, cycle: Millis, refresh: Millis) -> Millis {
        let cycle_at = |time: Millis| (time - self.origin) / cycle;
        let number = cycle_at(self.last_start + refresh).max(cycle_at(self.last_chance) + 1);
        self.origin.saturating_add(number.saturating_mul(cycle))
    }

    /// Uses up the renewal that was `due`, and returns whether it is still in time to be made.
    pub fn take(&mut self, due: Millis, now: Millis) -> bool {
        self.last_chance = now;
        let is_in_time = now <= due + TOLERANCE;
        if is_in_time {
            self.last_start = due;
        }
        is_in_time
    }
}
