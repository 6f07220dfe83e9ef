//! Gives the engine a new configuration, at a start or a reload, in two steps.
//!
//! The devices, lights and inputs come first, so that the sources can be read. The scenes wait for
//! the second step, and so never act on a value that has not come yet. Nothing is rendered between
//! the two.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use lumend_hardware::clock::Millis;

use super::inputs::Touched;
use super::schedule::RenderSchedule;
use super::{
    ChangedObject, Claim, Engine, Fields, LayerOwner, LightId, SavedScenes, Scene, SceneSpec, Setup,
};

/// What the first step leaves for the second.
pub(super) struct UnfinishedReload {
    scenes: Vec<Arc<SceneSpec>>,
    edited_lights: HashSet<LightId>,
    /// The scene or claim that was on top of each light before the reload.
    top_layers: Vec<(LightId, Option<LayerOwner>)>,
    /// The inputs that have changed since the first step, for conditions like `NAME changes`.
    touched: Vec<Touched>,
}

impl Engine {
    /// Replaces the devices, lights and inputs, and keeps the state of those that are unchanged.
    /// The caller should render first, since `Sync` no longer waits for changes from before the
    /// reload.
    pub fn begin_reload(&mut self, setup: Setup, now: Millis) {
        let Setup { devices, lights, inputs, scenes, animations } = setup;
        let top_layers = self.lights().map(|light| (light.id, light.layer())).collect();
        self.devices.reload(devices);
        let device_ids: HashMap<_, _> =
            self.devices.table.iter().map(|device| (device.spec.name(), device.id)).collect();
        let device_named = |name: &str| device_ids[name];
        let edited_lights =
            self.stacks.reload(lights, animations, device_named, now, &mut self.changes);

        let lights = &self.stacks.lights;
        self.renderer.reload(lights.ids());
        self.changes.schedule = RenderSchedule::new(lights.ids(), self.devices.table.ids());
        for light in lights.iter() {
            self.devices.attach(light);
            self.changes.schedule.light_changed(light);
        }
        // The claims' sizes in bytes change if their lights were removed or resized.
        self.claims.recount(&self.stacks);
        self.inputs.reload(inputs);
        self.inputs.update_followers(now, &mut self.changes);
        self.unfinished_reload =
            Some(UnfinishedReload { scenes, edited_lights, top_layers, touched: Vec::new() });
    }

    /// Has the scenes react to the `touched` inputs, which have just been set or read, or have
    /// timed out. Between the two steps of a reload, the changes are kept for the second.
    pub(super) fn follow_inputs(&mut self, mut touched: Vec<Touched>, now: Millis) {
        self.inputs.pass_on(&mut touched, now, &mut self.changes);
        let Some(reload) = &mut self.unfinished_reload else {
            let (scenes, mut context) = self.scenes_and_context(now);
            return scenes.follow(&touched, &mut context);
        };
        for input in touched {
            if input.is_change && !reload.touched.contains(&input) {
                reload.touched.push(input);
            }
        }
    }

    pub fn is_reloading(&self) -> bool {
        self.unfinished_reload.is_some()
    }

    /// Replaces the scenes and switches them, without waiting any longer for slow sources. Scenes
    /// that are new start as `saved`, which comes from the state file.
    pub fn finish_reload(&mut self, saved: &SavedScenes, now: Millis) {
        let Some(reload) = self.unfinished_reload.take() else { return };
        self.inputs.stop_awaiting(now, &mut self.changes);
        self.inputs.update_followers(now, &mut self.changes);
        let (scenes, mut context) = self.scenes_and_context(now);
        let new = scenes.reload(reload.scenes, saved, &reload.edited_lights, &mut context);
        scenes.start(&new, saved, &reload.touched, &mut context);

        let claims = self.claims().values().map(Claim::as_owner);
        let owners: Vec<_> = claims.chain(self.scenes().map(Scene::as_owner)).collect();
        for owner in owners {
            self.end_if_finished(owner, now);
        }
        // No client has asked for the scenes' changes, so they do not count as requests for `Sync`.
        self.changes.schedule.awaited_devices.clear();
        for (id, old_top) in reload.top_layers {
            let differs = self.light(id).is_some_and(|light| light.layer() != old_top);
            self.changes.note(ChangedObject::Light(id), Fields::LAYER.when(differs));
        }
    }
}
