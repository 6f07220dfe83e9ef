//! Limits how often a loop runs when events flood it, without delaying a few events in a row.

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
        let open_until = self.window_end.filter(|&end| Instant::now() < end);
        if let Some(end) = open_until.filter(|_| self.turns >= TURNS_PER_WINDOW) {
            sleep_until(end).await;
        }
        if self.window_end.is_none_or(|end| end <= Instant::now()) {
            *self = Self { window_end: Some(Instant::now() + WINDOW), turns: 0 };
        }
        self.turns += 1;
    }
}
