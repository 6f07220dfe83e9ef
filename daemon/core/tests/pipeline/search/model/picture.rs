//! The model's rules for laying one layer, or one that is fading out, over what lies beneath it.

use super::board::Light;
use super::playback::{Fade, Playback, Subpixels};

/// What a light shows before its limits.
#[derive(Clone, Debug, Default)]
pub struct Picture {
    pub levels: Subpixels<f64>,
    /// As in [`Playback::dots`]. Only an on/off matrix has any.
    dots: [bool; 2],
}

/// The one level of an on/off matrix.
const LEVEL: (usize, &str) = (0, "");

impl Picture {
    pub fn draw(&mut self, playback: &Playback, light: &Light, now: u64) {
        let own = playback.levels(light, now, false);
        let dots = playback.dots(now);
        if playback.is_opaque() {
            return *self = Self { levels: own, dots };
        }
        let gamma = light.gamma();
        let covers = playback.cover(light, now, false);
        let cover_of = |pixel| {
            let colors = covers.iter().filter(|(subpixel, _)| subpixel.0 == pixel);
            gamma.undo(colors.map(|(_, &cover)| cover).fold(0.0, f64::max))
        };
        if light.is_on_off() {
            let own = own[&LEVEL];
            let beneath = self.levels[&LEVEL];
            let shows_own = dots.map(|dot| dot && own > 0.0);
            let shows_beneath = [0, 1]
                .map(|at| self.dots[at] && beneath > 0.0 && !(dots[at] && cover_of(0) >= 0.5));
            let level_of = |level: f64, dots: [bool; 2]| level * f64::from(dots.contains(&true));
            self.levels
                .insert(LEVEL, level_of(own, shows_own).max(level_of(beneath, shows_beneath)));
            return self.dots = [0, 1].map(|at| shows_own[at] || shows_beneath[at]);
        }
        for (subpixel, level) in &mut self.levels {
            let mix = gamma.undo(own[subpixel]) + (1.0 - cover_of(subpixel.0)) * gamma.undo(*level);
            *level = gamma.apply(mix.min(1.0));
        }
    }

    pub fn draw_fade_out(&mut self, FadeOut { fade, dots, .. }: &FadeOut, light: &Light, now: u64) {
        if light.is_on_off() && self.visible_levels(light)[&LEVEL] == 0.0 {
            *self = Self { levels: [(LEVEL, 0.0)].into(), dots: *dots };
        }
        self.levels = fade.ramp(&fade.from, &self.levels, light, now);
    }

    /// The levels that can be seen. An on/off matrix with no lit dot is dark at any level.
    pub fn visible_levels(&self, light: &Light) -> Subpixels<f64> {
        let is_blank = light.is_on_off() && !self.dots.contains(&true);
        if is_blank { [(LEVEL, 0.0)].into() } else { self.levels.clone() }
    }

    pub fn fade_out(&self, rank: Rank, light: &Light, start: u64, length: u64) -> FadeOut {
        FadeOut {
            rank,
            fade: Fade { from: self.visible_levels(light), start, length, ..Fade::default() },
            dots: self.dots,
        }
    }
}

/// A layer's priority, and its place in the order of arrival.
pub type Rank = (i32, usize);

#[derive(Clone, Debug)]
pub struct FadeOut {
    pub rank: Rank,
    pub fade: Fade,
    dots: [bool; 2],
}
