//! Draws one layer of a light over the layers beneath it.
//!
//! The layer's own *level* at an output, from 0 to 1, is `gamma(peak * motion)`, mixed with any
//! fade. The *peak* follows from Brightness and the color, and the *motion* is the effect's factor
//! at this moment. An opaque layer replaces the levels beneath it. A transparent layer also has a
//! *cover* from 0 to 1 at each output, which says how far it hides them.

use lumend_hardware::clock::Millis;
use lumend_hardware::frame::{strongest, with_usual_width};

use super::Playback;
use super::picture::Picture;
use crate::effect::{EffectContext, Waveform};
use crate::light::LightSpec;

/// The levels of one light, onto which its layers are drawn from the bottom up. A canvas is reused
/// from one light to the next, so that drawing allocates nothing.
#[derive(Default)]
pub struct Canvas {
    /// The level of each output. A matrix of on/off LEDs has a single level.
    pub levels: Vec<f64>,
    /// Which pixels and decimal points of an on/off matrix are lit. Empty for any other light.
    pub dots: Vec<bool>,
    // The rest is scratch space for the layer that is being drawn.
    picture: Picture,
    own_levels: Vec<f64>,
    covers: Vec<f64>,
}

impl Canvas {
    /// Makes the canvas dark, and of this light's size.
    pub fn clear(&mut self, spec: &LightSpec) {
        self.levels.clear();
        self.levels.resize(spec.level_count(), 0.0);
        self.dots.clear();
        self.dots.resize(spec.dot_count(), false);
    }
}

/// Which value of an effect is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sampling {
    /// The value that the effect has at this moment.
    Momentary,
    /// The value at the effect's peak, as if every pixel of a matrix were lit.
    Peak,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    Level,
    /// The cover of an output is the level that it would have at full Brightness.
    Cover,
}

/// One layer of a light at one moment.
pub(super) struct Moment<'a> {
    pub playback: &'a Playback,
    /// The layer's effect, moved on to this moment.
    pub waveform: Option<&'a dyn Waveform>,
    pub spec: &'a LightSpec,
    pub sampling: Sampling,
    pub now: Millis,
}

impl Playback {
    /// Draws this layer, with its effect as of the last call to [`Self::advance`].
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

    /// Returns a copy of the waveform, moved on to `now` or at most to its last millisecond.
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
            dots.copy_from_slice(&picture.dots);
            return;
        }
        self.measure(Measure::Level, picture, own_levels);
        self.measure(Measure::Cover, picture, covers);
        // `measure` ends by applying gamma, but layers are mixed before gamma.
        self.spec.gamma.undo_for_all(covers);
        match self.spec.on_off_layout() {
            Some(_) => blend_dots(canvas),
            None => blend(self.spec, canvas),
        }
    }

    /// Fills `values` with the layer's own level or cover at each output.
    pub fn measure(&self, measure: Measure, picture: &Picture, values: &mut Vec<f64>) {
        let Self { playback, spec, now, .. } = *self;
        let fading = playback.fading.as_deref();
        let (brightness, fade) = match measure {
            Measure::Level => (playback.brightness(spec), fading.map(|fading| &fading.fade)),
            Measure::Cover => {
                let fade = fading.and_then(|fading| fading.cover.as_ref());
                // A finite effect that has ended dark has a `final_gain` of 0, and covers nothing.
                (playback.final_gain.unwrap_or(1.0), fade)
            }
        };
        picture.fill_peaks(spec, brightness, values);
        // A state that is not transparent covers every output in full, whatever it shows there.
        let covers_all = measure == Measure::Cover && !playback.state.is_transparent;
        if covers_all {
            values.fill(1.0);
        }
        // If the effect runs on through a fade, the fade moves only the peaks, and the motion is
        // applied on top. Any other fade blends the finished levels, at the end of this function.
        let is_under_effect = fading.is_some_and(|fading| fading.is_under_effect);
        if is_under_effect && let Some(fade) = fade {
            // A fade works on levels after gamma, but the effect must be applied before gamma.
            spec.gamma.apply_to_all(values);
            fade.blend(spec, now, values);
            spec.gamma.undo_for_all(values);
        }
        if self.sampling == Sampling::Momentary && !covers_all {
            values.iter_mut().zip(&picture.motion).for_each(|(value, motion)| *value *= motion);
        }
        spec.gamma.apply_to_all(values);
        if !is_under_effect && let Some(fade) = fade {
            fade.blend(spec, now, values);
        }
    }
}

/// Lays a transparent layer over what lies beneath. The two are mixed before gamma, so that a color
/// over the same color does not dip half way.
fn blend(spec: &LightSpec, Canvas { levels, own_levels, covers, .. }: &mut Canvas) {
    spec.gamma.undo_for_all(levels);
    spec.gamma.undo_for_all(own_levels);
    // `with_usual_width` only passes the width on, as a constant that lets loops unroll.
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
/// higher of the two levels. If the layer is dark but covers, its dots switch off those beneath.
fn blend_dots(Canvas { levels, dots, picture, own_levels, covers }: &mut Canvas) {
    let (level_beneath, own_level) = (levels[0], own_levels[0]);
    let is_covering = covers[0] >= 0.5;
    let (mut has_own, mut has_beneath) = (false, false);
    for (dot, &is_own) in dots.iter_mut().zip(&picture.dots) {
        let shows_own = is_own && own_level > 0.0;
        let shows_beneath = *dot && level_beneath > 0.0 && !(is_own && is_covering);
        *dot = shows_own || shows_beneath;
        has_own |= shows_own;
        has_beneath |= shows_beneath;
    }
    levels[0] = f64::max(own_level * f64::from(has_own), level_beneath * f64::from(has_beneath));
}
