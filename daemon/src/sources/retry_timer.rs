//! Tells a task when to try again after a failure. The wait grows with each failure in a row.

use std::time::Duration;

use lumend_core::backoff::Backoff;
use tokio::time::{Instant, sleep_until};

#[derive(Default)]
pub struct RetryTimer {
    backoff: Backoff,
    next_attempt: Option<Instant>,
}

impl RetryTimer {
    pub fn schedule(&mut self) {
        let no_minimum = Duration::ZERO;
        self.next_attempt = Some(Instant::now() + self.backoff.next_wait(no_minimum));
    }

    /// Schedules another attempt after a failure. A success resets the timer.
    pub fn schedule_if(&mut self, has_failed: bool) {
        if has_failed { self.schedule() } else { *self = Self::default() }
    }

    /// Waits until the scheduled attempt is due, or for ever if there is none.
    pub async fn due(&self) {
        match self.next_attempt {
            Some(time) => sleep_until(time).await,
            None => std::future::pending().await,
        }
    }

    pub async fn wait_after_failure(&mut self) {
        self.schedule();
        self.due().await;
    }
}
