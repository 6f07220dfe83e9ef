//! Says why a light shows what it does: which scenes and claims have a layer on it, and which
//! scenes dim it. Clients get this on D-Bus, and `lumend --test` prints it when a test fails.

use lumend_hardware::clock::Millis;

use super::{Engine, LayerOwner, Light, Scene};
use crate::light::LightState;

/// One scene or claim on a light.
pub struct StackRow<'a> {
    pub owner: LayerOwner,
    /// This is `scene NAME` or `claim NUMBER`.
    pub name: String,
    pub priority: i32,
    pub state: &'a LightState,
    /// The time until the owner ends by itself, or 0 if it will not.
    pub remaining_ms: u32,
}

impl Engine {
    /// The scenes and claims on a light, from the top down.
    pub fn explain_stack<'a>(&self, light: &'a Light, now: Millis) -> Vec<StackRow<'a>> {
        let row = |owner| {
            let name = match owner {
                LayerOwner::Scene(id) => format!("scene {}", self.scene(id)?.spec.name),
                LayerOwner::Claim(id) => format!("claim {}", self.claim_number(id)),
            };
            let rank = self.record(owner)?.rank;
            let state = light.layer_at(rank)?.state();
            let remaining_ms = self.remaining_ms(owner, now);
            Some(StackRow { owner, name, priority: rank.priority, state, remaining_ms })
        };
        light.layer_owners().filter_map(row).collect()
    }

    /// The scenes that are on and have a *dim*, a brightness factor, for this light. A scene is
    /// listed even while the priority of the light's top layer exempts the light from its dim.
    pub fn dimming_scenes(&self, light: &Light) -> Vec<&Scene> {
        let scenes = light.dimmer.dims.iter().filter_map(|&(owner, _)| self.scene_of(owner));
        scenes.filter(|scene| self.is_active(scene)).collect()
    }

    pub fn scene_of(&self, owner: LayerOwner) -> Option<&Scene> {
        let LayerOwner::Scene(id) = owner else { return None };
        self.scene(id)
    }

    /// The time until a scene or a claim ends by itself, which is at least 1. Returns 0 if it will
    /// not.
    pub fn remaining_ms(&self, owner: LayerOwner, now: Millis) -> u32 {
        let left = |end: Millis| end.saturating_sub(now).clamp(1, u32::MAX.into()) as u32;
        self.end_time(owner).map_or(0, left)
    }
}
