//! Drawing one layer of a light over what lies beneath it.

use lumend_hardware::clock::Millis;

use super::Playback;
use super::level::{LevelFormula, Measure, Sampling};
use crate::effect::{EffectContext, Subpixel, Waveform};
use crate::light::LightSpec;

/// What the layers of a light are drawn onto, from the bottom up.
pub struct Canvas<'a> {
    /// The level of each output from 0 to 1. An on/off matrix has a single level.
    pub levels: &'a mut [f64],
    /// Which pixels and decimal points of an on/off matrix are lit. The list is empty for any other
    /// light, and where only the level is wanted.
    pub dots: &'a mut [bool],
}

impl Playback {
    /// Draws this layer onto the `canvas`. The effect is drawn as of the last call to
    /// [`Self::advance`].
    pub fn draw(&self, spec: &LightSpec, sampling: Sampling, now: Millis, canvas: &mut Canvas<'_>) {
        self.draw_with(self.waveform.as_deref(), spec, sampling, now, canvas);
    }

    /// Draws this layer as it is at `now`. The effect itself is not moved on.
    pub fn draw_at(
        &self,
        spec: &LightSpec,
        now: Millis,
        context: &EffectContext,
        canvas: &mut Canvas<'_>,
    ) {
        self.draw_with(
            self.waveform_at(now, context).as_deref(),
            spec,
            Sampling::Momentary,
            now,
            canvas,
        );
    }

    /// A copy of the effect that has been moved on to `now`. One that is over stays at its last
    /// moment.
    pub(super) fn waveform_at(
        &self,
        now: Millis,
        context: &EffectContext,
    ) -> Option<Box<dyn Waveform>> {
        let mut waveform = self.waveform.as_ref()?.duplicate();
        let moment = self.ends_at().map_or(now, |end| now.min(end.saturating_sub(1)));
        waveform.advance(moment.saturating_sub(self.started), context);
        Some(waveform)
    }

    /// Works out this layer's own levels or its cover, with nothing beneath it.
    pub(super) fn measure(
        &self,
        waveform: Option<&dyn Waveform>,
        spec: &LightSpec,
        measure: Measure,
        sampling: Sampling,
        now: Millis,
        values: &mut [f64],
    ) {
        let formula = LevelFormula::new(self, waveform, spec, measure, sampling, now);
        self.for_each_pixel(waveform, spec, |pixel, first_output, intensities| {
            for (color, &intensity) in intensities.iter().enumerate() {
                values[first_output + color] =
                    formula.level(first_output + color, Subpixel { pixel, color }, intensity);
            }
        });
    }

    fn draw_with(
        &self,
        waveform: Option<&dyn Waveform>,
        spec: &LightSpec,
        sampling: Sampling,
        now: Millis,
        canvas: &mut Canvas<'_>,
    ) {
        let measure =
            |what, values: &mut [f64]| self.measure(waveform, spec, what, sampling, now, values);
        match spec.on_off_layout() {
            None if self.is_opaque() => measure(Measure::Level, canvas.levels),
            None => self.blend(waveform, spec, now, canvas.levels),
            Some(layout) if self.is_opaque() => {
                measure(Measure::Level, canvas.levels);
                for (dot, is_lit) in canvas.dots.iter_mut().zip(self.dots(waveform, spec, layout)) {
                    *dot = is_lit;
                }
            }
            Some(layout) => {
                let mut level = [0.0];
                let mut cover = [0.0];
                measure(Measure::Level, &mut level);
                measure(Measure::Cover, &mut cover);
                let covers = spec.gamma.undo(cover[0]) >= 0.5;
                blend_dots(canvas, self.dots(waveform, spec, layout), level[0], covers);
            }
        }
    }

    /// Lays a transparent layer over `levels`. The two are mixed before gamma, so that a color over
    /// the same color does not dip half way.
    fn blend(
        &self,
        waveform: Option<&dyn Waveform>,
        spec: &LightSpec,
        now: Millis,
        levels: &mut [f64],
    ) {
        let [own, cover] = [Measure::Level, Measure::Cover].map(|measure| {
            LevelFormula::new(self, waveform, spec, measure, Sampling::Momentary, now)
        });
        let gamma = spec.gamma;
        self.for_each_pixel(waveform, spec, |pixel, first_output, intensities| {
            let value = |formula: &LevelFormula<'_>, color: usize| {
                formula.level(first_output + color, Subpixel { pixel, color }, intensities[color])
            };
            let colors = 0..intensities.len();
            let cover =
                gamma.undo(colors.clone().map(|color| value(&cover, color)).fold(0.0, f64::max));
            for color in colors {
                let level = &mut levels[first_output + color];
                let own = value(&own, color);
                // The first two cases keep gamma's rounding errors out of the pixels that need no
                // mixing.
                *level = if cover >= 1.0 || *level == 0.0 {
                    own
                } else if cover <= 0.0 && own == 0.0 {
                    *level
                } else {
                    gamma.apply((gamma.undo(own) + (1.0 - cover) * gamma.undo(*level)).min(1.0))
                };
            }
        });
    }
}

/// Lays a transparent layer over an on/off matrix. Its `own_dots` join those beneath, and all share
/// the higher of the two levels. While it is dark and still `covers`, its dots blank those beneath.
fn blend_dots(
    canvas: &mut Canvas<'_>,
    own_dots: impl Iterator<Item = bool>,
    own_level: f64,
    covers: bool,
) {
    let mut has_own = false;
    let mut has_others = false;
    for (dot, is_own) in canvas.dots.iter_mut().zip(own_dots) {
        let shows_own = is_own && own_level > 0.0;
        let shows_other = *dot && canvas.levels[0] > 0.0 && !(is_own && covers);
        *dot = shows_own || shows_other;
        has_own = has_own || shows_own;
        has_others = has_others || shows_other;
    }
    canvas.levels[0] =
        f64::max(own_level * f64::from(has_own), canvas.levels[0] * f64::from(has_others));
}
