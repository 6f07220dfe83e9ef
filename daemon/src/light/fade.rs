//! A cross-fade from the levels that a light had to whatever it shows now.

use super::gamma::{as_seen, even_ramp};
use crate::clock::Millis;

#[derive(Debug)]
pub struct Fade {
    from: Vec<f64>,
    /// The Scale of those levels. The current must stay high enough for them.
    pub from_scale: f64,
    start: Millis,
    pub end: Millis,
}

impl Fade {
    pub fn new(from: &[f64], from_scale: f64, now: Millis, length_ms: u32) -> Self {
        Self { from: from.to_vec(), from_scale, start: now, end: now + Millis::from(length_ms) }
    }

    /// Pulls `levels` back towards where they came from, in steps that look even.
    pub fn blend(&self, levels: &mut [f64], now: Millis) {
        if now >= self.end {
            return;
        }
        let progress = now.saturating_sub(self.start) as f64 / (self.end - self.start) as f64;
        for (level, &from) in levels.iter_mut().zip(&self.from) {
            let (start, goal) = (as_seen(from), as_seen(*level));
            *level = even_ramp(start + (goal - start) * progress);
        }
    }
}
