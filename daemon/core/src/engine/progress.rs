//! All that is running in the engine, so that another process can go on where this one stops.
//!
//! That process builds its state from its own configuration, sources and state file. Each input, scene
//! and light then takes as much of its namesake's progress as suits it.

use std::collections::BTreeMap;

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::inputs::InputProgress;
use super::scenes::SceneProgress;
use super::stacks::LightProgress;
use super::{Engine, Scene, offload};

#[derive(Debug, Serialize, Deserialize)]
pub struct Progress {
    /// The number of scenes and claims that have begun.
    arrivals: u64,
    inputs: BTreeMap<String, InputProgress>,
    scenes: BTreeMap<String, SceneProgress>,
    lights: BTreeMap<String, LightProgress>,
}

impl Engine {
    pub fn progress(&self, now: Millis) -> Progress {
        let name_of = |owner| self.scene_of(owner).map(|scene| scene.spec.name.clone());
        let mut inputs = BTreeMap::new();
        for input in self.inputs() {
            let Some(progress) = input.progress() else { continue };
            inputs.insert(input.spec.name.clone(), progress);
        }
        let mut scenes = BTreeMap::new();
        for scene in self.scenes() {
            scenes.insert(scene.spec.name.clone(), scene.progress(&self.stacks));
        }
        let mut lights = BTreeMap::new();
        for light in self.lights() {
            let Some(progress) = light.progress(name_of, now) else { continue };
            lights.insert(light.spec.name.clone(), progress);
        }
        Progress { arrivals: self.stacks.arrivals(), inputs, scenes, lights }
    }

    /// Goes on from another process's `progress`, which must be by the same clock. This belongs just
    /// before the first frame.
    pub fn resume(&mut self, Progress { arrivals, inputs, scenes, lights }: Progress, now: Millis) {
        for (name, progress) in inputs {
            self.inputs.resume(&name, progress, now, &mut self.changes);
        }
        // The scenes do not follow these expiries, since the other process has acted on them.
        self.inputs.expire(now, &mut self.changes);
        self.with_scenes(now, |all, context| all.resume(&scenes, arrivals, context));

        let owner_named = |name: &str| self.scenes.all().named(name).map(Scene::as_owner);
        for (name, progress) in lights {
            if let Some(id) = self.stacks.lights().id_of(&name) {
                self.stacks[id].resume(progress, owner_named, now);
            }
        }
        let owners: Vec<_> = self.scenes().map(Scene::as_owner).collect();
        for owner in owners {
            self.end_if_finished(owner, now);
        }
    }

    /// Lets the chips run any breath that they can, since no process will be left to run or heal it.
    pub fn prepare_to_leave(&mut self) {
        self.devices.is_leaving = true;
        for &id in self.devices.all().ids() {
            offload::restart_cascade(&self.devices, &mut self.stacks, id, &mut self.changes);
        }
    }

    /// Replaces each effect that needs further frames with a steady light, since none will follow.
    pub fn hold_still(&mut self, now: Millis) {
        for id in self.stacks.lights().ids().to_vec() {
            let (light, context) = self.stacks.light_to_play(id);
            light.hold_still(now, context);
            self.changes.schedule.light_changed(light);
        }
        self.changes.schedule.render_all(self.devices.all().ids());
    }
}
