//! How long to wait before trying a device again after a failed write.

use std::time::Duration;

use crate::backoff::Backoff;

/// The failures of one device since its last successful write.
#[derive(Default)]
pub struct Retries {
    has_failed: bool,
    backoff: Backoff,
}

impl Retries {
    /// Counts a failed attempt that `took` this long, and returns the time to wait.
    ///
    /// The first failure gives `None` and is retried at once, since one lost ACK on a shared bus is
    /// no reason to call a device offline.
    pub fn back_off_after_failure(&mut self, took: Duration) -> Option<Duration> {
        if !self.has_failed {
            self.has_failed = true;
            return None;
        }
        // An attempt that ran into a timeout held up the whole bus, so the next one waits longer.
        Some(self.backoff.next_wait(took * 8))
    }

    /// Makes the next back-off the shortest again.
    pub fn forget_back_off(&mut self) {
        self.backoff = Backoff::default();
    }
}
