//! The levels of one layer: `gamma(Brightness x curve(intensity) x effect)`, and the layer's fade.
//! Scale and the other limits are applied later, to the light as a whole.

use lumend_hardware::clock::Millis;

use super::Playback;
use super::picture::Picture;
use crate::effect::Waveform;
use crate::light::LightSpec;

/// Which value of an effect is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sampling {
    /// The value that the effect has at this moment.
    Momentary,
    /// The value at the effect's peak, as if every pixel of a matrix were lit. A chip that breathes
    /// by itself is given this, and a fade under a running effect moves it.
    Peak,
}

/// What is worked out for each output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    Level,
    /// How far the layer hides what lies beneath it. That is the level which the output would have
    /// at full Brightness.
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

impl Moment<'_> {
    /// Works out the layer's own levels or its cover from its `picture`, with nothing beneath it.
    pub fn measure(&self, measure: Measure, picture: &Picture, values: &mut Vec<f64>) {
        let Self { playback, spec, now, .. } = *self;
        let fading = playback.fading.as_deref();
        let (brightness, fade) = match measure {
            Measure::Level => (
                f64::from(playback.state.brightness) / f64::from(spec.max_brightness()),
                fading.map(|fading| &fading.fade),
            ),
            Measure::Cover => (
                playback.final_gain.unwrap_or(1.0),
                fading.and_then(|fading| fading.cover.as_ref()),
            ),
        };
        // An opaque layer covers every output in full, whatever it shows there.
        let is_solid = measure == Measure::Cover && !playback.state.is_transparent;
        let moves = self.sampling == Sampling::Momentary && !is_solid;
        let is_under_effect = fading.is_some_and(|fading| fading.is_under_effect);

        picture.fill_peaks(spec, brightness, values);
        if is_solid {
            values.fill(1.0);
        }
        if let Some(fade) = fade.filter(|_| is_under_effect) {
            spec.gamma.apply_to_all(values);
            fade.blend(spec, now, values);
            spec.gamma.undo_for_all(values);
        }
        if moves {
            values.iter_mut().zip(&picture.motion).for_each(|(value, motion)| *value *= motion);
        }
        spec.gamma.apply_to_all(values);
        if let Some(fade) = fade.filter(|_| !is_under_effect) {
            fade.blend(spec, now, values);
        }
    }
}
