//! Decides when the fade of a playback begins, is replaced, and ends.

use super::{Playback, Sampling};
use crate::clock::Millis;
use crate::effect::EffectContext;
use crate::light::{Fade, LightSpec, LightState, Patch, PixelFormat, StateKeys};

/// A fade that is under way in a playback.
#[derive(Debug)]
pub(super) struct Fading {
    pub fade: Fade,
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
        let moved = StateKeys::BRIGHTNESS.when(goal.brightness != self.state.brightness)
            | StateKeys::EFFECT.when(restarts)
            | StateKeys::COLOR.when(goal.intensity != self.state.intensity)
            | StateKeys::PICTURE.when(has_new_picture && picture_is_faded);
        let moving = self.fading.as_ref().map_or(StateKeys::empty(), |fading| fading.keys);
        let has_new_time = patch.keys().intersects(moving)
            && patch.fade() != self.fading.as_ref().map(|fading| fading.fade.length_ms);
        if moved.is_empty() && !has_new_time {
            return;
        }
        self.fading = patch.fade().map(|length_ms| {
            let continues = match spec.matrix_layout() {
                Some(_) => !moved.contains(StateKeys::PICTURE),
                None => self.waveform.is_some(),
            };
            let is_under_effect = continues && !restarts && !self.is_blending();
            let mut from = vec![0.0; spec.level_count()];
            match is_under_effect {
                true => self.draw(spec, Sampling::Peak, now, &mut from),
                false => from = self.levels_at(spec, now, context),
            }
            let fade = Fade::new(from, now, length_ms);
            Box::new(Fading { fade, keys: moving | moved, is_under_effect })
        });
    }

    /// Makes a new playback fade in from the levels of the layer beneath it.
    pub fn fade_in(&mut self, fade: Fade, spec: &LightSpec) {
        let keys = StateKeys::BRIGHTNESS
            | StateKeys::EFFECT
            | StateKeys::COLOR
            | StateKeys::PICTURE.when(spec.on_off_layout().is_none());
        self.fading = Some(Box::new(Fading { fade, keys, is_under_effect: false }));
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
