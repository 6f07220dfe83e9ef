//! Says why a light shows what it does. Clients get this on D-Bus, and a test that fails prints it.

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
    pub remaining_ms: u32,
}

impl Engine {
    /// The scenes and claims on a light, from the top down.
    pub fn explain_stack<'a>(&self, light: &'a Light, now: Millis) -> Vec<StackRow<'a>> {
        let row = |(owner, state)| {
            let name = match owner {
                LayerOwner::Scene(id) => format!("scene {}", self.scene(id)?.spec.name),
                LayerOwner::Claim(id) => format!("claim {}", self.claim_number(id)),
            };
            let priority = self.record(owner)?.priority();
            let remaining_ms = self.remaining_ms(owner, now);
            Some(StackRow { owner, name, priority, state, remaining_ms })
        };
        light.layer_states().filter_map(row).collect()
    }

    /// The scenes that are on and that dim a light, even if its top layer is spared.
    pub fn dimming_scenes(&self, light: &Light) -> Vec<&Scene> {
        let scenes = light.dim_owners().filter_map(|owner| self.scene_of(owner));
        scenes.filter(|scene| self.is_active(scene)).collect()
    }

    pub fn scene_of(&self, owner: LayerOwner) -> Option<&Scene> {
        let LayerOwner::Scene(id) = owner else { return None };
        self.scene(id)
    }

    /// The time until a scene or a claim ends by itself. That is at least 1, since 0 stands for one
    /// that will not.
    pub fn remaining_ms(&self, owner: LayerOwner, now: Millis) -> u32 {
        let left = |end: Millis| end.saturating_sub(now).clamp(1, u32::MAX.into()) as u32;
        self.end_time(owner).map_or(0, left)
    }
}
