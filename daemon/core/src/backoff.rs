//! Exponential backoff: how long to wait before another attempt, after one has failed.

use std::time::Duration;

const FIRST_WAIT: Duration = Duration::from_millis(50);
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// Each failure doubles the wait, up to [`LONGEST_WAIT`]. After a success, start from the default.
#[derive(Default)]
pub struct Backoff {
    wait: Duration,
}

impl Backoff {
    /// Counts one more failure, and returns the wait. `at_least` raises it, but not past the
    /// longest.
    pub fn next_wait(&mut self, at_least: Duration) -> Duration {
        self.wait = (2 * self.wait).max(at_least).clamp(FIRST_WAIT, LONGEST_WAIT);
        self.wait
    }
}
