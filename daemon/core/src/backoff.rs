//! How long to wait before another attempt, after one has failed.

use std::time::Duration;

const FIRST_WAIT: Duration = Duration::from_millis(50);
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// The waits grow, and never end for good. The default has had no failure.
#[derive(Default)]
pub struct Backoff {
    wait: Duration,
}

impl Backoff {
    /// Counts one more failure. The wait is `at_least` long, unless that is more than the longest.
    pub fn next_wait(&mut self, at_least: Duration) -> Duration {
        self.wait = (2 * self.wait).max(at_least).clamp(FIRST_WAIT, LONGEST_WAIT);
        self.wait
    }
}
