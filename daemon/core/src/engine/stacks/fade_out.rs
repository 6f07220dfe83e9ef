//! Fades out a layer whose scene or claim has ended. The layer itself is removed at once. A still
//! picture of the light, up to and including that layer, takes its place and fades into whatever
//! lies beneath. So an ended layer takes no more memory than one frame.

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::Light;
use super::owners::Rank;
use crate::light::{Canvas, Fade, LightSpec};
use crate::limits::FADE_OUTS_PER_LIGHT;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FadeOut {
    /// The place that the layer had in the stack. Layers above it are not part of the fade.
    pub rank: Rank,
    fade: Fade,
    /// The LEDs that were lit, on an on/off matrix.
    dots: Vec<bool>,
}

impl FadeOut {
    pub fn end(&self) -> Millis {
        self.fade.end()
    }

    /// Mixes the last picture into the `canvas`, which holds what lies beneath.
    pub fn draw(&self, spec: &LightSpec, now: Millis, canvas: &mut Canvas) {
        // An on/off matrix has one level for all of its dots, so it cannot mix two pictures. It fades
        // the old dots to dark if nothing lies beneath, and otherwise shows the new dots at once.
        let is_blank = canvas.levels[0] == 0.0 || !canvas.dots.contains(&true);
        if !canvas.dots.is_empty() && is_blank && now < self.end() {
            canvas.dots.copy_from_slice(&self.dots);
            canvas.levels[0] = 0.0;
        }
        self.fade.blend(spec, now, &mut canvas.levels);
    }

    /// The highest level in the picture.
    pub fn peak(&self) -> f64 {
        self.fade.peak()
    }

    /// Whether the picture has the size of this light, as one from another process may not.
    pub fn fits(&self, spec: &LightSpec) -> bool {
        self.fade.from.len() == spec.level_count() && self.dots.len() == spec.dot_count()
    }

    /// Converts the picture after a reload has changed the light from `old` to `new`.
    pub fn carry_over(&mut self, old: &LightSpec, new: &LightSpec) {
        self.fade.carry_over(old, new);
        if old.dot_count() != new.dot_count() {
            self.dots = vec![false; new.dot_count()];
        }
    }
}

impl Light {
    /// Starts to fade out the `last` picture of the layer at `rank`.
    pub(super) fn start_fade_out(&mut self, rank: Rank, last: Canvas, length_ms: u32, now: Millis) {
        let Canvas { mut levels, dots, .. } = last;
        // An on/off matrix with no dot lit is dark, whatever its level.
        if !dots.is_empty() && !dots.contains(&true) {
            levels[0] = 0.0;
        }
        self.fade_outs.retain(|fade_out| fade_out.end() > now);
        if self.fade_outs.len() >= FADE_OUTS_PER_LIGHT {
            // The list is sorted by rank, so this drops the lowest in the stack.
            self.fade_outs.remove(0);
        }
        let at = self.fade_outs.partition_point(|fade_out| fade_out.rank < rank);
        self.fade_outs.insert(at, FadeOut { rank, fade: Fade::new(levels, now, length_ms), dots });
    }
}
