//! Drawing one layer of a light over what lies beneath it.

use lumend_hardware::clock::Millis;
use lumend_hardware::frame::{strongest, with_usual_width};

use super::level::{Measure, Moment, Sampling};
use super::{Canvas, Playback};
use crate::effect::{EffectContext, Waveform};
use crate::light::LightSpec;

impl Playback {
    /// Draws this layer onto the `canvas`. The effect is drawn as of the last call to
    /// [`Self::advance`].
    pub fn draw(&self, spec: &LightSpec, sampling: Sampling, now: Millis, canvas: &mut Canvas) {
        let waveform = self.waveform.as_deref();
        Moment { playback: self, waveform, spec, sampling, now }.draw(canvas);
    }

    /// Draws this layer as it is at `now`. The effect itself is not moved on.
    pub fn draw_at(
        &self,
        spec: &LightSpec,
        now: Millis,
        context: &EffectContext,
        canvas: &mut Canvas,
    ) {
        let waveform = self.waveform_at(now, context);
        let (waveform, sampling) = (waveform.as_deref(), Sampling::Momentary);
        Moment { playback: self, waveform, spec, sampling, now }.draw(canvas);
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
}

impl Moment<'_> {
    fn draw(&self, canvas: &mut Canvas) {
        let Canvas { levels, dots, picture, own_levels, covers } = canvas;
        picture.fill(self);
        if self.playback.is_opaque() {
            self.measure(Measure::Level, picture, levels);
            return dots.copy_from_slice(&picture.dots);
        }
        self.measure(Measure::Level, picture, own_levels);
        self.measure(Measure::Cover, picture, covers);
        self.spec.gamma.undo_for_all(covers);
        match self.spec.on_off_layout() {
            Some(_) => blend_dots(canvas),
            None => blend(self.spec, canvas),
        }
    }
}

/// Lays a transparent layer over what lies beneath. The two are mixed before gamma, so that a color
/// over the same color does not dip half way.
fn blend(spec: &LightSpec, Canvas { levels, own_levels, covers, .. }: &mut Canvas) {
    spec.gamma.undo_for_all(levels);
    spec.gamma.undo_for_all(own_levels);
    with_usual_width(
        spec.outputs_per_pixel(),
        #[inline(always)]
        |colors| {
            let layer = own_levels.chunks_exact(colors).zip(covers.chunks_exact(colors));
            for (pixel, (own, covers)) in levels.chunks_exact_mut(colors).zip(layer) {
                let shows_through = (1.0 - strongest(covers)).max(0.0);
                for (level, own) in pixel.iter_mut().zip(own) {
                    *level = (own + shows_through * *level).min(1.0);
                }
            }
        },
    );
    spec.gamma.apply_to_all(levels);
}

/// Lays a transparent layer over an on/off matrix. Its dots join those beneath, and all share the
/// higher of the two levels. While it is dark and still covers, its dots blank those beneath.
fn blend_dots(Canvas { levels, dots, picture, own_levels, covers }: &mut Canvas) {
    let (beneath, own_level, covers) = (levels[0], own_levels[0], covers[0] >= 0.5);
    let mut has_own = false;
    let mut has_others = false;
    for (dot, &is_own) in dots.iter_mut().zip(&picture.dots) {
        let shows_own = is_own && own_level > 0.0;
        let shows_other = *dot && beneath > 0.0 && !(is_own && covers);
        *dot = shows_own || shows_other;
        has_own = has_own || shows_own;
        has_others = has_others || shows_other;
    }
    levels[0] = f64::max(own_level * f64::from(has_own), beneath * f64::from(has_others));
}
