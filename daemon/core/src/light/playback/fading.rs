//! Decides when the fade of a playback begins, is replaced, and ends.

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::level::{Measure, Moment};
use super::picture::Picture;
use super::{Playback, Sampling};
use crate::effect::EffectContext;
use crate::light::{Fade, LightSpec, LightState, Patch, PixelFormat, StateKeys};

/// A fade that is under way in a playback.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Fading {
    pub fade: Fade,
    /// The fade of how far the layer hides what lies beneath. It is `None` if the layer is opaque
    /// all the way.
    pub cover: Option<Fade>,
    /// The keys whose change this fade is showing.
    keys: StateKeys,
    /// Whether the fade moves only the peak of an effect or a picture that keeps running. Otherwise
    /// it blends from the old levels into whatever the playback shows.
    pub is_under_effect: bool,
}

impl Playback {
    /// Starts the fade of `patch`, or drops the current fade if `patch` has none. That happens only
    /// if the patch sets a new goal, or gives the old goal a new fade time.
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
        // A matrix's picture changes at once during a fade of its brightness, unless the change of
        // picture has a fade of its own.
        let picture_is_faded = spec.matrix_layout().is_none()
            || (spec.format != PixelFormat::OnOff
                && (patch.fade().is_some() || self.is_blending()));
        // An effect that takes over in place leaves the fade alone, unless it brings one of its
        // own.
        let takes_over = !restarts && goal.effect != self.state.effect;
        let moved = StateKeys::BRIGHTNESS.when(goal.brightness != self.state.brightness)
            | StateKeys::TRANSPARENT.when(goal.is_transparent != self.state.is_transparent)
            | StateKeys::EFFECT.when(restarts || (takes_over && patch.fade().is_some()))
            | StateKeys::COLOR.when(goal.intensity != self.state.intensity)
            | StateKeys::PICTURE.when(has_new_picture && picture_is_faded);
        let moving = self.fading.as_ref().map_or(StateKeys::empty(), |fading| fading.keys);
        let has_new_time = (patch.keys() - StateKeys::EFFECT.when(takes_over)).intersects(moving)
            && patch.fade() != self.fading.as_ref().map(|fading| fading.fade.length_ms);
        if moved.is_empty() && !has_new_time {
            return;
        }
        let Some(length_ms) = patch.fade() else {
            self.fading = None;
            return;
        };
        let continues = match spec.matrix_layout() {
            Some(_) => !moved.contains(StateKeys::PICTURE),
            None => self.waveform.is_some(),
        };
        let is_under_effect = continues
            && !moved.intersects(StateKeys::EFFECT | StateKeys::TRANSPARENT)
            && !self.is_blending();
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
        self.fading = Some(Box::new(Fading { fade, cover, keys: moving | moved, is_under_effect }));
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
        let from_nothing = || Fade::new(vec![0.0; spec.level_count()], now, length_ms);
        let (fade, cover) = match self.state.is_transparent {
            true => (from_nothing(), Some(from_nothing())),
            false => (Fade::new(beneath(), now, length_ms), None),
        };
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

    /// Whether a fade is mixing other levels into the effect. No chip can do that by itself.
    pub fn is_blending(&self) -> bool {
        self.fading.as_ref().is_some_and(|fading| !fading.is_under_effect)
    }
}
