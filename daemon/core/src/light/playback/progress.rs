//! How far a playback's effect and fade have come, so that another process can go on with them.

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::Playback;
use super::fading::Fading;
use crate::effect::{Effect, Position};
use crate::light::LightSpec;

#[derive(Debug, Serialize, Deserialize)]
pub struct PlaybackProgress {
    // The other process may have another state, which these two tell.
    effect: String,
    brightness: u32,
    started: Millis,
    /// Where the effect was when it had run for `age`.
    position: Option<Position>,
    age: Millis,
    has_finished: bool,
    fading: Option<Fading>,
}

impl Playback {
    /// The result is `None` if a new playback of the same state would be no different.
    pub fn progress(&self, now: Millis) -> Option<PlaybackProgress> {
        let age = now.saturating_sub(self.started);
        (self.waveform.is_some() || self.has_finished() || self.fading.is_some()).then(|| {
            PlaybackProgress {
                effect: identity_of(&self.state.effect),
                brightness: self.state.brightness,
                started: self.started,
                position: self.waveform.as_ref().and_then(|waveform| waveform.position(age)),
                age,
                has_finished: self.has_finished(),
                fading: self.fading.as_deref().cloned(),
            }
        })
    }

    /// Goes on from as much of `progress` as suits this state. Returns whether its effect does.
    pub fn resume(&mut self, progress: PlaybackProgress, spec: &LightSpec, now: Millis) -> bool {
        if progress.has_finished {
            self.finish(spec, now);
        }
        if identity_of(&self.state.effect) != progress.effect {
            return false;
        }
        if !self.state.effect.is_synced() {
            self.started = progress.started.min(now);
            self.resume_at(progress.position, progress.age);
        }
        self.awaits_first_tick = false;
        let fits = |fading: &Fading| {
            let mut fades = fading.cover.iter().chain([&fading.fade]);
            self.state.brightness == progress.brightness
                && fades.all(|fade| fade.from.len() == spec.level_count())
        };
        self.fading = progress.fading.filter(fits).map(Box::new);
        self.waveform.is_some()
    }
}

/// What tells one effect from another. Other values for its keys do not, since a placeholder changes
/// those with no new start.
fn identity_of(effect: &Effect) -> String {
    let words = if effect.plays_animation() { 2 } else { 1 };
    effect.to_string().split(' ').take(words).collect::<Vec<_>>().join(" ")
}
