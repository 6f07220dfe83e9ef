//! Passes a light's running effects and fades to a process that takes over the lights, as the
//! daemon does from a boot stage. If no process will follow, the effects are stopped instead.

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::dimmer::Dim;
use super::fade_out::FadeOut;
use super::scale_fader::ScaleFader;
use super::{EffectRunner, LayerOwner, Light};
use crate::effect::EffectContext;
use crate::light::{Playback, PlaybackProgress};

/// A playback's height in a light's stack is 0 for the base, and counts up through the layers.
const BASE_HEIGHT: usize = 0;

/// What is running on one light. Each layer, and each dim (a scene's dimming of the light), comes
/// with the name of its scene. Claims are not passed on.
#[derive(Debug, Serialize, Deserialize)]
pub struct LightProgress {
    base: Option<PlaybackProgress>,
    layers: Vec<(String, PlaybackProgress)>,
    fade_outs: Vec<FadeOut>,
    scale: ScaleFader,
    dims: Vec<(String, Dim)>,
}

impl Light {
    /// Returns `None` if nothing is running. `scene_name` returns `None` for a claim.
    pub(crate) fn progress(
        &self,
        scene_name: impl Fn(LayerOwner) -> Option<String>,
        now: Millis,
    ) -> Option<LightProgress> {
        let mut layers = Vec::new();
        for layer in &self.layers {
            if let Some(scene) = scene_name(layer.owner)
                && let Some(progress) = layer.playback.progress(now)
            {
                layers.push((scene, progress));
            }
        }
        let mut dims = Vec::new();
        for (owner, dim) in &self.dimmer.dims {
            dims.extend(scene_name(*owner).map(|scene| (scene, dim.clone())));
        }
        let progress = LightProgress {
            base: self.base.progress(now),
            layers,
            fade_outs: self.fade_outs.clone(),
            scale: self.dimmer.scale.clone(),
            dims,
        };
        let is_running = progress.base.is_some()
            || !progress.layers.is_empty()
            || !progress.fade_outs.is_empty()
            || self.dimmer.fade_ends().next().is_some();
        is_running.then_some(progress)
    }

    pub(crate) fn resume(
        &mut self,
        LightProgress { base, layers, fade_outs, scale, dims }: LightProgress,
        owner_named: impl Fn(&str) -> Option<LayerOwner>,
        now: Millis,
    ) {
        if let Some(progress) = base {
            self.resume_playback(BASE_HEIGHT, progress, now);
        }
        for (scene, progress) in layers {
            let owner = owner_named(&scene);
            if let Some(index) = self.layers.iter().position(|layer| Some(layer.owner) == owner) {
                let height = index + 1;
                self.resume_playback(height, progress, now);
            }
        }
        self.fade_outs = fade_outs;
        self.fade_outs.retain(|fade_out| fade_out.fits(&self.spec));
        self.dimmer.scale.resume(scale, self.spec.max_scale);
        for (scene, progress) in dims {
            if let Some(owner) = owner_named(&scene) {
                self.dimmer.resume_dim(owner, progress);
            }
        }
    }

    fn resume_playback(&mut self, height: usize, progress: PlaybackProgress, now: Millis) {
        let (playback, spec) = self.playback_at(height);
        let has_resumed = playback.resume(progress, spec, now);
        let is_on_top = height == self.layers.len();
        // A chip can only run a breath from its beginning, so software finishes this cycle.
        if has_resumed && is_on_top {
            self.offload.runner = EffectRunner::Software;
        }
    }

    /// Replaces each effect that needs further frames with a steady light, unless a chip can run
    /// it.
    pub(crate) fn hold_still(&mut self, now: Millis, context: &EffectContext) {
        // Software may be running a breath until `handover_at`, when the chip was to take it over.
        // `Undecided` lets the chip start it at the next render instead.
        let is_waiting = self.offload.handover_at.take().is_some();
        if is_waiting {
            self.offload.runner = EffectRunner::Undecided;
        }
        if is_waiting || self.offload.breathes_on_chip {
            return;
        }
        let layers = self.layers.iter_mut().map(|layer| &mut layer.playback);
        for playback in [&mut self.base].into_iter().chain(layers) {
            if playback.next_change(now, context).is_some() {
                let mut state = playback.state().clone();
                state.effect = Default::default();
                *playback = Playback::new(state, &self.spec, now);
            }
        }
    }
}
