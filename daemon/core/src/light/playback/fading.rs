//! Starts, replaces and ends the fade of a playback.
//!
//! A fade is of one of two kinds. If an effect or a matrix's picture keeps running while, say,
//! Brightness changes, the fade is *under the effect*: it moves only the levels that the effect
//! reaches at its peak. Any other fade *blends* from the levels that were showing to the new ones.

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::Playback;
use super::draw::{Measure, Moment, Sampling};
use super::picture::Picture;
use crate::effect::EffectContext;
use crate::light::{Fade, LightSpec, LightState, Patch, PixelFormat, StateKeys};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Fading {
    pub fade: Fade,
    /// The fade of how far the layer hides those beneath it, unless it is opaque throughout.
    pub cover: Option<Fade>,
    /// The keys whose change this fade is showing.
    keys: StateKeys,
    pub is_under_effect: bool,
}

impl Playback {
    /// Starts a fade to the state `goal`, or drops the current fade if `patch` has no fade time.
    /// Does nothing unless the patch changes a key, or gives a key that is fading another fade
    /// time. `restarts` says whether the effect is about to start from its beginning.
    pub(super) fn update_fade(
        &mut self,
        goal: &LightState,
        restarts: bool,
        patch: &Patch,
        spec: &LightSpec,
        now: Millis,
        context: &EffectContext,
    ) {
        self.end_fade(now);
        let has_new_picture = goal.pixels != self.state.pixels || goal.text != self.state.text;
        // Whether a new picture counts as a change to fade. On an on/off matrix it never does. On
        // a PWM matrix it does if the patch has a fade time, or if a blend is under way. Otherwise
        // the picture switches at once, and a running fade of the brightness goes on.
        let picture_is_faded = spec.matrix_layout().is_none()
            || (spec.format != PixelFormat::OnOff
                && (patch.fade().is_some() || self.is_blending()));
        // An effect *takes over* if it goes on from where the old one is, as with a new `speed`.
        // That counts as a change only if the patch has a fade time.
        let takes_over = !restarts && goal.effect != self.state.effect;
        let changed = StateKeys::BRIGHTNESS.when(goal.brightness != self.state.brightness)
            | StateKeys::TRANSPARENT.when(goal.is_transparent != self.state.is_transparent)
            | StateKeys::EFFECT.when(restarts || (takes_over && patch.fade().is_some()))
            | StateKeys::COLOR.when(goal.intensity != self.state.intensity)
            | StateKeys::PICTURE.when(has_new_picture && picture_is_faded);
        let in_fade = self.fading.as_ref().map_or(StateKeys::empty(), |fading| fading.keys);
        // Setting a fading key again with another fade time, or none, replaces the fade.
        let set_keys = patch.keys() - StateKeys::EFFECT.when(takes_over);
        let has_new_time = set_keys.intersects(in_fade)
            && patch.fade() != self.fading.as_ref().map(|fading| fading.fade.length_ms);
        if changed.is_empty() && !has_new_time {
            return;
        }
        let Some(length_ms) = patch.fade() else {
            self.fading = None;
            return;
        };
        // Whether there is something to fade under: a matrix's unfaded picture, or an effect.
        let keeps_running = match spec.matrix_layout() {
            Some(_) => !changed.contains(StateKeys::PICTURE),
            None => self.waveform.is_some(),
        };
        let is_under_effect = keeps_running
            && !changed.intersects(StateKeys::EFFECT | StateKeys::TRANSPARENT)
            && !self.is_blending();

        // The fade starts from the levels of the old state, which `self` still has.
        let waveform = self.waveform_at(now, context);
        let sampling = if is_under_effect { Sampling::Peak } else { Sampling::Momentary };
        let moment = Moment { playback: self, waveform: waveform.as_deref(), spec, sampling, now };
        let mut picture = Picture::default();
        picture.fill(&moment);
        let fade_of = |measure| {
            let mut from = Vec::new();
            moment.measure(measure, &picture, &mut from);
            Fade::new(from, now, length_ms)
        };
        let cover = (goal.is_transparent || !self.is_opaque()).then(|| fade_of(Measure::Cover));
        let fade = fade_of(Measure::Level);
        let keys = in_fade | changed;
        self.fading = Some(Box::new(Fading { fade, cover, keys, is_under_effect }));
    }

    /// Makes a new playback fade in. An opaque one starts from the levels `beneath` it, and a
    /// transparent one from nothing.
    pub fn fade_in(
        &mut self,
        beneath: impl FnOnce() -> Vec<f64>,
        spec: &LightSpec,
        now: Millis,
        length_ms: u32,
    ) {
        let keys = StateKeys::BRIGHTNESS
            | StateKeys::EFFECT
            | StateKeys::COLOR
            | StateKeys::PICTURE.when(spec.on_off_layout().is_none());
        let is_transparent = self.state.is_transparent;
        let from = if is_transparent { vec![0.0; spec.level_count()] } else { beneath() };
        let fade = Fade::new(from, now, length_ms);
        let cover = is_transparent.then(|| fade.clone());
        self.fading = Some(Box::new(Fading { fade, cover, keys, is_under_effect: false }));
    }

    /// Whether this layer hides all that lies beneath it.
    pub fn is_opaque(&self) -> bool {
        !self.state.is_transparent
            && self.fading.as_ref().is_none_or(|fading| fading.cover.is_none())
    }

    pub fn fade_end(&self) -> Option<Millis> {
        self.fading.as_ref().map(|fading| fading.fade.end())
    }

    /// Drops the fade if it is over.
    pub fn end_fade(&mut self, now: Millis) {
        self.fading.take_if(|fading| fading.fade.end() <= now);
    }

    /// Whether a fade is under way that blends, which no chip can do by itself.
    pub fn is_blending(&self) -> bool {
        self.fading.as_ref().is_some_and(|fading| !fading.is_under_effect)
    }
}
