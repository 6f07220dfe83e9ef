//! Decides when the fade of a playback begins, is replaced, and ends.

use super::Playback;
use super::Sampling;
use crate::clock::Millis;
use crate::effect::Surroundings;
use crate::light::PixelFormat;
use crate::light::{Fade, Keys, LightSpec, Patch, State};

#[derive(Debug)]
pub(super) struct Fading {
    pub fade: Fade,
    /// The keys whose change this fade is showing.
    keys: Keys,
    /// Whether the fade moves only the peak of an effect or a picture that keeps running. Otherwise
    /// it blends from the old levels into whatever the playback shows.
    pub is_under_effect: bool,
}

impl Playback {
    /// Starts the fade of `patch`, or drops the current fade if `patch` has none. That happens only
    /// if the patch sets a new goal, or gives the old goal a new fade time.
    pub(super) fn steer_fade(
        &mut self,
        goal: &State,
        restarts: bool,
        patch: &Patch,
        spec: &LightSpec,
        now: Millis,
        surroundings: &Surroundings,
    ) {
        self.end_fade(now);
        let has_new_picture = goal.pixels != self.state.pixels || goal.text != self.state.text;
        // A matrix's picture changes at once during a fade of its brightness, unless the change of
        // picture has a fade of its own.
        let picture_is_faded = spec.panel().is_none()
            || (spec.format != PixelFormat::OnOff
                && (patch.fade().is_some() || self.is_blending()));
        let moved = Keys::BRIGHTNESS.when(goal.brightness != self.state.brightness)
            | Keys::EFFECT.when(restarts)
            | Keys::COLOR.when(goal.intensity != self.state.intensity)
            | Keys::PICTURE.when(has_new_picture && picture_is_faded);
        let moving = self.fading.as_ref().map_or(Keys::empty(), |fading| fading.keys);
        let has_new_time = patch.keys().intersects(moving)
            && patch.fade() != self.fading.as_ref().map(|fading| fading.fade.length_ms);
        if moved.is_empty() && !has_new_time {
            return;
        }
        self.fading = patch.fade().map(|length_ms| {
            let runs_on = match spec.panel() {
                Some(_) => !moved.contains(Keys::PICTURE),
                None => self.waveform.is_some(),
            };
            let is_under_effect = runs_on && !restarts && !self.is_blending();
            let mut from = vec![0.0; spec.levels()];
            match is_under_effect {
                true => self.draw(spec, Sampling::Peak, now, &mut from),
                false => from = self.levels_at(spec, now, surroundings),
            }
            let fade = Fade::new(from, now, length_ms);
            Box::new(Fading { fade, keys: moving | moved, is_under_effect })
        });
    }

    /// Makes a new playback fade in from the levels of the layer beneath it.
    pub fn fade_in(&mut self, fade: Fade, spec: &LightSpec) {
        let keys = Keys::BRIGHTNESS
            | Keys::EFFECT
            | Keys::COLOR
            | Keys::PICTURE.when(spec.grid_panel().is_none());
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
