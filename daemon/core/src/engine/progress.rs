//! Lets one process hand the lights over to the next without a visible jump, as a boot stage does
//! to the daemon.
//!
//! *Progress* is all that is running, such as effects, fades and timeouts. The next process builds
//! its state from its own configuration. Each input, scene and light then takes over the progress
//! that was stored under its name, as far as that still fits.

use std::collections::BTreeMap;

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::inputs::InputProgress;
use super::scenes::SceneProgress;
use super::stacks::LightProgress;
use super::{Engine, Scene};

#[derive(Debug, Serialize, Deserialize)]
pub struct Progress {
    /// The number of scenes and claims that have begun, which ranks those of equal priority.
    arrivals: u64,
    inputs: BTreeMap<String, InputProgress>,
    scenes: BTreeMap<String, SceneProgress>,
    lights: BTreeMap<String, LightProgress>,
}

impl Engine {
    pub fn progress(&self, now: Millis) -> Progress {
        let scene_name = |owner| self.scene_of(owner).map(|scene| scene.spec.name.clone());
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
            let Some(progress) = light.progress(scene_name, now) else { continue };
            lights.insert(light.spec.name.clone(), progress);
        }
        Progress { arrivals: self.stacks.owners.arrivals, inputs, scenes, lights }
    }

    /// Takes over another process's progress, whose times must be by the same clock. Call this just
    /// before the first frame.
    pub fn resume(&mut self, Progress { arrivals, inputs, scenes, lights }: Progress, now: Millis) {
        self.inputs.resume(inputs, now, &mut self.changes);
        let (all_scenes, mut context) = self.scenes_and_context(now);
        all_scenes.resume(&scenes, arrivals, &mut context);

        let owner_named = |name: &str| self.scenes.table.named(name).map(Scene::as_owner);
        for (name, progress) in lights {
            if let Some(id) = self.stacks.lights.id_of(&name) {
                self.stacks.lights[id].resume(progress, owner_named, now);
            }
        }
        let owners: Vec<_> = self.scenes().map(Scene::as_owner).collect();
        for owner in owners {
            self.end_if_finished(owner, now);
        }
    }

    /// Gives the chips every breath that they can run, since the process is about to exit for good.
    pub fn prepare_to_leave(&mut self) {
        self.devices.is_leaving = true;
        for id in self.devices.table.ids().to_vec() {
            // This makes the next render decide anew which breaths the chip runs.
            self.restart_cascade(id);
        }
    }

    /// Replaces each effect that needs further frames with a steady light, since none will follow.
    pub fn hold_still(&mut self, now: Millis) {
        for id in self.stacks.lights.ids().to_vec() {
            let light = &mut self.stacks.lights[id];
            light.hold_still(now, &self.stacks.context);
            self.changes.schedule.light_changed(light);
        }
        self.changes.schedule.render_all(self.devices.table.ids());
    }
}
