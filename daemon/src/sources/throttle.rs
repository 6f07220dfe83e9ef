//! Keeps a flood of events from using up the processor. A loop may take eight turns in a window of
//! 20 ms, so a short burst is not delayed. A ninth turn waits for the next window.

use std::time::Duration;

use tokio::time::{Instant, sleep_until};

const WINDOW: Duration = Duration::from_millis(20);
const TURNS_PER_WINDOW: u32 = 8;

#[derive(Default)]
pub struct Throttle {
    window_end: Option<Instant>,
    turns: u32,
}

impl Throttle {
    pub async fn next_turn(&mut self) {
        if let Some(end) = self.window_end.filter(|&end| Instant::now() < end) {
            if self.turns < TURNS_PER_WINDOW {
                self.turns += 1;
                return;
            }
            sleep_until(end).await;
        }
        *self = Self { window_end: Some(Instant::now() + WINDOW), turns: 1 };
    }
}
