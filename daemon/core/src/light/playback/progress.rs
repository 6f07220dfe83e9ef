//! Passes a running effect and fade to another process, as from a boot stage to the daemon. That
//! process has its own configuration, so it takes only the parts that match its own state.

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::Playback;
use super::fading::Fading;
use crate::effect::{Effect, Position};
use crate::light::LightSpec;

#[derive(Debug, Serialize, Deserialize)]
pub struct PlaybackProgress {
    /// The effect and the Brightness, which the other process compares with its own.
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
    /// Returns `None` if a new playback of the same state would be no different.
    pub fn progress(&self, now: Millis) -> Option<PlaybackProgress> {
        let age = now.saturating_sub(self.started);
        let has_finished = self.final_gain.is_some();
        let has_progress = self.waveform.is_some() || has_finished || self.fading.is_some();
        has_progress.then(|| PlaybackProgress {
            effect: identity_of(&self.state.effect),
            brightness: self.state.brightness,
            started: self.started,
            position: self.waveform.as_ref().and_then(|waveform| waveform.position(age)),
            age,
            has_finished,
            fading: self.fading.as_deref().cloned(),
        })
    }

    /// Applies the parts of `progress` that match this state. Returns whether an effect has resumed.
    pub fn resume(&mut self, progress: PlaybackProgress, spec: &LightSpec, now: Millis) -> bool {
        // This precedes the comparison, since a finished effect is gone from the earlier state too.
        if progress.has_finished {
            self.finish(spec, now);
        }
        if identity_of(&self.state.effect) != progress.effect {
            return false;
        }
        // An effect with `sync=true` counts its time from the daemon's start, and not its own.
        if !self.state.effect.is_synced() {
            self.started = progress.started.min(now);
            self.resume_at(progress.position, progress.age);
        }
        // The earlier process has shown the effect, so it must not be replayed if it is over.
        self.awaits_first_tick = false;
        // A fade is kept only if it leads to the same Brightness, on the same number of outputs.
        let fits = |fading: &Fading| {
            let mut fades = fading.cover.iter().chain([&fading.fade]);
            self.state.brightness == progress.brightness
                && fades.all(|fade| fade.from.len() == spec.level_count())
        };
        self.fading = progress.fading.filter(fits).map(Box::new);
        self.waveform.is_some()
    }
}

/// Returns the effect's name, such as `breathe`, or for an animation both names, as in `play boot`.
/// The keys are left out, since a placeholder changes their values while the effect runs on.
fn identity_of(effect: &Effect) -> String {
    let words = if effect.plays_animation() { 2 } else { 1 };
    effect.to_string().split(' ').take(words).collect::<Vec<_>>().join(" ")
}
