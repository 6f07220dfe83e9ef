//! A layer: the state that one scene or one claim lays over one light.

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::LayerOwner;
use crate::effect::EffectContext;
use crate::light::{ConfiguredState, LightSpec, LightState, Patch, Playback};

/// A layer's place in a stack. Ranks compare by priority first, and the greatest is on top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Rank {
    pub priority: i32,
    /// An owner that came later has a greater number.
    pub arrival: u64,
}

/// A position in a light's stack: the base, or one of the layers above it.
#[derive(Clone, Copy, Debug)]
pub enum StackPosition {
    Base,
    Layer { owner: LayerOwner, rank: Rank },
}

/// One scene's or claim's state on one light, with its place in that light's stack.
pub(super) struct Layer {
    pub owner: LayerOwner,
    pub rank: Rank,
    pub playback: Playback,
}

impl Layer {
    pub fn state(&self) -> &LightState {
        self.playback.state()
    }

    /// Gives a scene's layer the keys that a reload has brought. An effect that was edited plays from
    /// its start, even if the old one had finished.
    pub fn edit(
        &mut self,
        configured: &ConfiguredState,
        has_same_effect: bool,
        spec: &LightSpec,
        now: Millis,
        context: &EffectContext,
    ) {
        let state = match has_same_effect {
            true => self.revised_state(configured, spec, now),
            false => configured.state().clone(),
        };
        let patch = Patch { fade_ms: configured.patch().fade_ms, ..Patch::default() };
        self.playback.update(state, &patch, spec, now, context);
        if !has_same_effect {
            self.playback.forget_finished_effect();
        }
    }

    /// The state that a scene's layer is to have once its keys are those of `configured`. If the
    /// layer's finite effect has finished, it is not played again.
    pub fn revised_state(
        &self,
        configured: &ConfiguredState,
        spec: &LightSpec,
        now: Millis,
    ) -> LightState {
        let mut goal = Playback::new(configured.state().clone(), spec, now);
        if self.playback.has_finished() {
            goal.finish(spec, now);
        }
        goal.state().clone()
    }
}
