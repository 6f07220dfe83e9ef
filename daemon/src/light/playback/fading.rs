//! When a playback's fade begins, is replaced, and ends.

use super::Playback;
use super::Sampling;
use crate::clock::Millis;
use crate::effect::Surroundings;
use crate::light::PixelFormat;
use crate::light::{Fade, Keys, LightSpec, Patch, State};

#[derive(Debug)]
pub(super) struct Fading {
    pub fade: Fade,
    /// Those that it moves.
    keys: Keys,
    /// It moves the peak of an effect or a picture that runs on. Otherwise it blends into whatever
    /// is there.
    pub is_under_effect: bool,
}

impl Playback {
    /// A new goal, or a new time for the old one, replaces the fade with that of `patch`.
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
        // A matrix's picture has its way under a fade of the whole, unless it is faded itself.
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

    /// Has a new playback come up from the levels of another.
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

    /// Forgets a fade that is over.
    pub fn end_fade(&mut self, now: Millis) {
        self.fading.take_if(|fading| fading.fade.end() <= now);
    }

    /// Whether a fade mixes other levels into its effect, which no chip can do.
    pub fn is_blending(&self) -> bool {
        self.fading.as_ref().is_some_and(|fading| !fading.is_under_effect)
    }
}
