//! What becomes of a light's effects when one process takes over from another, or when none will.

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::dimmer::DimProgress;
use super::fade_out::FadeOut;
use super::light::EffectRunner;
use super::scale_fader::ScaleFader;
use super::{LayerEdit, LayerOwner, Light, OwnerProgress, Stacks};
use crate::effect::EffectContext;
use crate::light::{Playback, PlaybackProgress};

/// All that is running on one light. Layers and dims go by the names of their scenes.
#[derive(Debug, Serialize, Deserialize)]
pub struct LightProgress {
    base: Option<PlaybackProgress>,
    layers: Vec<(String, PlaybackProgress)>,
    fade_outs: Vec<FadeOut>,
    scale: ScaleFader,
    dims: Vec<(String, DimProgress)>,
}

impl Stacks {
    /// The number of scenes and claims that have begun so far.
    pub fn arrivals(&self) -> u64 {
        self.owners.arrivals()
    }

    /// Gives the owners the places and the timeouts that they had in another process.
    pub fn resume_owners(
        &mut self,
        arrivals: u64,
        progress_of: impl Fn(LayerOwner) -> Option<OwnerProgress>,
        now: Millis,
    ) {
        self.owners.resume(arrivals, progress_of);
        // This edits no layer, but gives each the new rank of its owner.
        self.revise_layers(|_, _, _| LayerEdit::Keep, now);
    }
}

impl Light {
    /// The result is `None` if nothing is running. `name_of` gives the name of a scene, and none for a
    /// claim.
    pub(crate) fn progress(
        &self,
        name_of: impl Fn(LayerOwner) -> Option<String>,
        now: Millis,
    ) -> Option<LightProgress> {
        let mut layers = Vec::new();
        for layer in &self.layers {
            if let Some(scene) = name_of(layer.owner)
                && let Some(progress) = layer.playback.progress(now)
            {
                layers.push((scene, progress));
            }
        }
        let mut dims = Vec::new();
        for (owner, dim) in self.dimmer.progress_of_dims() {
            let Some(scene) = name_of(owner) else { continue };
            dims.push((scene, dim));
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
            self.resume_playback(0, progress, now);
        }
        for (scene, progress) in layers {
            let owner = owner_named(&scene);
            if let Some(at) = self.layers.iter().position(|layer| Some(layer.owner) == owner) {
                self.resume_playback(at + 1, progress, now);
            }
        }
        self.fade_outs = fade_outs;
        self.fade_outs.retain(|fade_out| fade_out.fits(&self.spec));
        self.dimmer.scale.resume(scale, self.spec.max_scale);
        let top_priority = self.layers.last().map(|layer| layer.rank.priority);
        for (scene, progress) in dims {
            if let Some(owner) = owner_named(&scene) {
                self.dimmer.resume_dim(owner, progress, top_priority);
            }
        }
    }

    fn resume_playback(&mut self, height: usize, progress: PlaybackProgress, now: Millis) {
        let (playback, spec) = self.playback_at(height);
        let has_resumed = playback.resume(progress, spec, now);
        // A chip can only run a breath from its beginning, so it waits for the next one.
        if has_resumed && height == self.layers.len() {
            self.offload.runner = EffectRunner::Software;
        }
    }

    /// Ends each effect that would move on, unless a chip runs it.
    pub(crate) fn hold_still(&mut self, now: Millis, context: &EffectContext) {
        // A breath that waits for its next cycle goes to the chip at once.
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
