//! How long to wait before trying a device again after a failed write.

use std::time::Duration;

const MIN_BACK_OFF: Duration = Duration::from_millis(50);
const MAX_BACK_OFF: Duration = Duration::from_secs(5);

/// The failures of one device since its last successful write.
#[derive(Default)]
pub struct Retries {
    has_failed: bool,
    back_off: Duration,
}

impl Retries {
    /// Counts a failed attempt that `took` this long, and returns the time to wait.
    ///
    /// The first failure gives `None` and is retried at once, since one lost ACK on a shared bus is
    /// no reason to call a device offline.
    pub fn back_off_after_failure(&mut self, took: Duration) -> Option<Duration> {
        if !std::mem::replace(&mut self.has_failed, true) {
            return None;
        }
        // An attempt that ran into a timeout held up the whole bus, so the next one waits longer.
        self.back_off = (self.back_off * 2).max(took * 8).clamp(MIN_BACK_OFF, MAX_BACK_OFF);
        Some(self.back_off)
    }

    /// Makes the next back-off the shortest again.
    pub fn forget_back_off(&mut self) {
        self.back_off = Duration::ZERO;
    }
}
