//! The parts that `netdev` and `disk-activity` share. Both watch a list of devices, and blink while
//! a counter of packets or disk operations keeps changing.

use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

const MAX_NAMES: usize = 16;
/// The time between polls while there is no counter to read.
const RETRY_MS: Millis = 500;

/// Refuses a `device` key that lists too many names.
pub fn check_name_count(count: usize) -> Result<(), Refusal> {
    if count > MAX_NAMES {
        let message =
            format!("device has more than {MAX_NAMES} names, which is the most; use a glob");
        return Err(Refusal::over_limit(message));
    }
    Ok(())
}

/// Polls a counter once in every two intervals, and blinks for one interval if it has changed.
#[derive(Clone, Debug, Default)]
pub struct ActivityBlinker {
    interval: Millis,
    last_count: Option<u64>,
    next_poll: Millis,
    blink_end: Millis,
    pub is_blinking: bool,
}

impl ActivityBlinker {
    pub fn new(interval: Millis) -> Self {
        Self { interval, ..Self::default() }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.interval);
    }

    /// Calls `read_counter` if a poll is due, and updates `is_blinking`. Returns the next time at
    /// which that may change.
    pub fn advance(&mut self, now: Millis, read_counter: impl FnOnce() -> Option<u64>) -> Millis {
        if now >= self.next_poll {
            let count = read_counter();
            let period = if count.is_some() { 2 * self.interval } else { RETRY_MS };
            // Polls fall on multiples of the period, so that all lights share one wake-up.
            let period_start = now - now % period;
            if self.last_count.zip(count).is_some_and(|(last, count)| last != count) {
                self.blink_end = period_start + self.interval;
            }
            self.last_count = count;
            self.next_poll = period_start + period;
        }
        self.is_blinking = now < self.blink_end;
        if self.is_blinking { self.blink_end } else { self.next_poll }
    }
}
