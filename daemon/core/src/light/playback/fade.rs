//! A fade from the levels that a light had to those that it is asked for, in steps that look even.

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use crate::light::gamma::{perceived, perceptual_ramp};
use crate::light::{LightSpec, StateUnits};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fade {
    pub from: Vec<f64>,
    pub start: Millis,
    pub length_ms: u32,
}

impl Fade {
    pub fn new(from: Vec<f64>, now: Millis, length_ms: u32) -> Self {
        Self { from, start: now, length_ms }
    }

    /// Adapts a fade of a light's levels to an edit of that light.
    pub fn carry_over(&mut self, [old, new]: [&LightSpec; 2]) {
        let translation = StateUnits::of(old).translation_to(new);
        let pixels = self.from.chunks(old.outputs_per_pixel());
        let levels = pixels.cycle().flat_map(|pixel| translation.pixel(pixel, 0.0));
        self.from = levels.take(new.level_count()).collect();
    }

    pub fn end(&self) -> Millis {
        self.start + Millis::from(self.length_ms)
    }

    /// As [`Self::level`], for an output that is only on or off. Such an output switches half way
    /// through the fade.
    pub fn is_on(&self, index: usize, goal: bool, now: Millis) -> bool {
        let is_half_over = now >= self.start + Millis::from(self.length_ms / 2);
        if is_half_over { goal } else { self.from[index] > 0.0 }
    }

    /// The level that output number `index` has at `now`, on its way to `goal`.
    pub fn level(&self, index: usize, goal: f64, now: Millis) -> f64 {
        if now >= self.end() || self.from[index] == goal {
            return goal;
        }
        let progress = now.saturating_sub(self.start) as f64 / f64::from(self.length_ms);
        let start = perceived(self.from[index]);
        let goal = perceived(goal);
        perceptual_ramp(start + (goal - start) * progress)
    }
}
