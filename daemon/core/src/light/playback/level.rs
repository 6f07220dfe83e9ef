//! The level of one output within one layer: `gamma(Brightness x intensity x effect)`, and the
//! layer's fade. Scale and the other limits are applied later, to the light as a whole.

use lumend_hardware::clock::Millis;

use super::Playback;
use crate::effect::{Subpixel, Waveform};
use crate::light::gamma::Gamma;
use crate::light::{Fade, LightSpec, gamma};

/// Which value of an effect is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sampling {
    /// The value that the effect has at this moment.
    Momentary,
    /// The value at the effect's peak, as if every pixel of a matrix were lit. A chip that breathes
    /// by itself is given this, and a fade under a running effect moves it.
    Peak,
}

/// What a formula works out for each output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    Level,
    /// How far the layer hides what lies beneath it. That is the level which the output would have
    /// at full Brightness.
    Cover,
}

/// What an output is asked to show, in three factors from 0 to 255.
#[derive(Clone, Copy)]
pub(super) struct Intensity {
    /// The factor that does not move with the effect. It is part of the peak.
    pub steady: u8,
    /// The moving factor while the effect's gain is 1.
    pub lit: u8,
    /// The moving factor while the effect's gain is 0.
    pub unlit: u8,
}

/// The terms of the formula that all outputs of one layer share at one moment.
pub(super) struct LevelFormula<'a> {
    spec: &'a LightSpec,
    waveform: Option<&'a dyn Waveform>,
    fade: Option<&'a Fade>,
    /// Whether the fade moves only the effect's peak.
    is_under_effect: bool,
    /// Whether every output counts as full, as for the cover of an opaque layer.
    is_solid: bool,
    sampling: Sampling,
    now: Millis,
    /// Brightness over MaxBrightness.
    brightness: f64,
    /// Whether the effect's gain must be curved to look even, because the light has no gamma.
    needs_curve: bool,
}

impl<'a> LevelFormula<'a> {
    pub fn new(
        playback: &'a Playback,
        waveform: Option<&'a dyn Waveform>,
        spec: &'a LightSpec,
        measure: Measure,
        sampling: Sampling,
        now: Millis,
    ) -> Self {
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
        Self {
            spec,
            waveform,
            fade,
            is_under_effect: fading.is_some_and(|fading| fading.is_under_effect),
            is_solid: measure == Measure::Cover && !playback.state.is_transparent,
            sampling,
            now,
            brightness,
            needs_curve: spec.gamma == Gamma::Linear
                && waveform.is_some_and(Waveform::is_perceptual),
        }
    }

    /// The level of the light's output number `output`, from 0 to 1.
    pub fn level(&self, output: usize, subpixel: Subpixel, intensity: Intensity) -> f64 {
        let fraction = |byte: u8| f64::from(byte) / 255.0;
        let is_on_off = self.spec.is_on_off(output);
        let gain = self.waveform.map_or(1.0, |waveform| waveform.gain(subpixel));
        let gain = if self.needs_curve && !is_on_off { gamma::perceptual_ramp(gain) } else { gain };
        let gain = match self.sampling {
            Sampling::Peak => 1.0,
            Sampling::Momentary => {
                gain * fraction(intensity.lit) + (1.0 - gain) * fraction(intensity.unlit)
            }
        };
        let (peak, gain) = if self.is_solid {
            (1.0, 1.0)
        } else {
            (self.brightness * fraction(intensity.steady), gain)
        };
        if is_on_off {
            return f64::from(self.is_switched_on(output, peak > 0.0, gain >= 0.5));
        }
        let gamma = self.spec.gamma;
        let faded = |fade: &Fade, goal| fade.level(output, gamma.apply(goal), self.now);
        match self.fade {
            None => gamma.apply(peak * gain),
            Some(fade) if self.is_under_effect => gamma.apply(gamma.undo(faded(fade, peak)) * gain),
            Some(fade) => faded(fade, peak * gain),
        }
    }

    /// The same formula for an output that is either on or off. Any peak above zero lights the
    /// output, and a ramp switches it half way.
    fn is_switched_on(&self, output: usize, has_peak: bool, has_gain: bool) -> bool {
        match self.fade {
            None => has_peak && has_gain,
            Some(fade) if self.is_under_effect => {
                fade.is_on(output, has_peak, self.now) && has_gain
            }
            Some(fade) => fade.is_on(output, has_peak && has_gain, self.now),
        }
    }
}
