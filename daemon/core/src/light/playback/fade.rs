//! Interpolates a light's levels, each from 0 to 1, in steps that look even to the eye. A `Fade`
//! stores only the levels that it starts from. The caller passes the goal in at each frame, so the
//! goal may keep moving, as it does under an effect.

use lumend_hardware::clock::Millis;
use lumend_hardware::frame::{strongest, with_usual_width};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::light::gamma::{Gamma, even_steps};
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

    /// Converts the starting levels after a reload has changed the light from `old` to `new`. If
    /// the light has grown, the old pixels repeat. A color that it did not have starts at 0.
    pub fn carry_over(&mut self, old: &LightSpec, new: &LightSpec) {
        let translation = StateUnits::of(old).translation_to(new);
        let pixels = self.from.chunks(old.outputs_per_pixel());
        let levels = pixels.cycle().flat_map(|pixel| translation.pixel(pixel, 0.0));
        self.from = levels.take(new.level_count()).collect();
    }

    pub fn end(&self) -> Millis {
        self.start + Millis::from(self.length_ms)
    }

    /// The highest level that the fade starts from.
    pub fn peak(&self) -> f64 {
        strongest(&self.from)
    }

    /// Whether the on/off output at `index` is on. It switches to `goal` half way through the fade.
    pub fn is_on(&self, index: usize, goal: bool, now: Millis) -> bool {
        let is_half_over = now >= self.start + Millis::from(self.length_ms / 2);
        if is_half_over { goal } else { self.from[index] > 0.0 }
    }

    /// The value that a fade of one value has at `now`, on its way to `goal`.
    pub fn value(&self, goal: f64, now: Millis) -> f64 {
        let mut value = [goal];
        self.blend_groups(1, now, &mut value);
        value[0]
    }

    /// Replaces the goal in `levels` with the levels that the fade has reached at `now`.
    pub fn blend(&self, spec: &LightSpec, now: Millis, levels: &mut [f64]) {
        let on_off_goals: SmallVec<[_; 16]> =
            spec.each_on_off_output().map(|output| (output, levels[output] > 0.0)).collect();
        // With the default gamma a pixel fades as a whole, and so keeps its hue from or to dark.
        let group_size = if spec.gamma == Gamma::Auto { spec.outputs_per_pixel() } else { 1 };
        // `with_usual_width` only passes the width on, as a constant that lets loops unroll.
        with_usual_width(
            group_size,
            #[inline(always)]
            |size| self.blend_groups(size, now, levels),
        );
        for (output, goal) in on_off_goals {
            levels[output] = self.is_on(output, goal, now).into();
        }
    }

    /// Blends `levels` in groups of `size`. The strongest level of a group takes steps that look
    /// even, and the others cover the same share of the distance to their goals.
    #[inline(always)]
    fn blend_groups(&self, size: usize, now: Millis, levels: &mut [f64]) {
        if now >= self.end() {
            return;
        }
        let progress = now.saturating_sub(self.start) as f64 / f64::from(self.length_ms);
        // Neighbouring groups often have the same start and goal, so the last share is reused.
        let mut ends = (0.0, 0.0);
        let mut share = progress;
        for (group, from) in levels.chunks_exact_mut(size).zip(self.from.chunks_exact(size)) {
            let own_ends = (strongest(from), strongest(group));
            if own_ends != ends {
                ends = own_ends;
                share = share_of_way(ends, progress);
            }
            for (level, from) in group.iter_mut().zip(from) {
                *level = from + (*level - from) * share;
            }
        }
    }
}

/// Returns the share of the distance between two levels that a fade has covered, when the share
/// `progress` of its time has passed.
fn share_of_way((from, goal): (f64, f64), progress: f64) -> f64 {
    // This avoids a division by zero below.
    if (goal - from).abs() < 1e-9 {
        return progress;
    }
    // The fade moves steadily through a table of steps that look even. `places` maps a
    // level to its position in that table, and `duties` maps a position back to a level.
    let steps = even_steps();
    let (first, last) = (steps.places.at(from), steps.places.at(goal));
    let level = steps.duties.at(first + (last - first) * progress);
    ((level - from) / (goal - from)).clamp(0.0, 1.0)
}
