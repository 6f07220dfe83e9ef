//! Scenes: layers from the configuration, switched on and off by name.

use super::stack::Slot;
use super::{Engine, Field, LayerId, Patches, SceneSpec, Subject};
use crate::clock::Millis;
use crate::light::{LightSpec, Role, State};

pub struct Scene {
    pub spec: SceneSpec,
    /// Its place in the stacks, while it is active.
    pub(super) slot: Option<Slot>,
}

impl Scene {
    pub fn is_active(&self) -> bool {
        self.slot.is_some()
    }

    /// Greater for a scene that was switched on later.
    pub fn arrival(&self) -> u64 {
        match self.slot {
            Some(Slot::Layer { rank: (_, arrival), .. }) => arrival,
            _ => 0,
        }
    }
}

impl Engine {
    pub fn scenes(&self) -> &[Scene] {
        &self.scenes
    }

    /// What a scene lays over each of its lights when it is switched on.
    pub fn scene_states(&self, index: usize) -> impl Iterator<Item = (&LightSpec, State)> {
        self.scene_patches(index).into_iter().filter_map(|(light, patch)| {
            let spec = &self.lights[light].spec;
            Some((spec, patch.applied(&State::for_layer(spec), spec, Role::Layer).ok()?))
        })
    }

    pub fn set_scene(&mut self, index: usize, active: bool, now: Millis) {
        let scene = &self.scenes[index];
        if scene.is_active() == active {
            return;
        }
        self.journal.needs_saving |= scene.spec.restore;
        self.journal.note(Subject::Scene(index), Field::Active.into());
        let (id, priority) = (LayerId::Scene(scene.spec.name.clone()), scene.spec.priority);
        if active {
            self.scenes[index].slot = Some(self.new_slot(id, priority));
            self.lay_scene(index, now);
        } else if let Some(slot) = self.scenes[index].slot.take() {
            let lights = self.scene_patches(index).into_iter().map(|(light, _)| light);
            self.remove_layer(&slot, lights);
        }
    }

    /// Puts an active scene on those of its lights that do not have it yet.
    pub(super) fn lay_scene(&mut self, index: usize, now: Millis) {
        let Some(slot) = self.scenes[index].slot.clone() else { return };
        let mut patches = self.scene_patches(index);
        patches.retain(|(light, _)| self.lights[*light].layer_state(&slot).is_none());
        // The configuration has checked these patches.
        if let Ok(staged) = self.stage(&slot, patches) {
            self.commit(&slot, staged, now);
        }
    }

    fn scene_patches(&self, index: usize) -> Patches {
        let patches = self.scenes[index].spec.patches.iter();
        patches.filter_map(|(name, patch)| Some((self.light_index(name)?, patch.clone()))).collect()
    }
}
