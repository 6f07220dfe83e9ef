//! Wakes a source when it is time to try again after a failure.

use std::time::Duration;

use lumend_core::backoff::Backoff;
use tokio::time::{Instant, sleep_until};

#[derive(Default)]
pub struct RetryTimer {
    backoff: Backoff,
    /// This is `None` unless the last attempt has failed.
    next_attempt: Option<Instant>,
}

impl RetryTimer {
    pub fn note_attempt(&mut self, has_failed: bool) {
        if has_failed {
            self.next_attempt = Some(Instant::now() + self.backoff.next_wait(Duration::ZERO));
        } else {
            *self = Self::default();
        }
    }

    /// Waits until it is time to try again. After a success, that is never.
    pub async fn due(&self) {
        match self.next_attempt {
            Some(time) => sleep_until(time).await,
            None => std::future::pending().await,
        }
    }

    pub async fn wait_after_failure(&mut self) {
        self.note_attempt(true);
        self.due().await;
    }
}
