//! Takes a new setup into the engine, in two steps.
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
    /// What was on top of each light before.
    top_layers: Vec<(LightId, Option<LayerOwner>)>,
    /// The inputs that have changed since the first step.
    touched: Vec<Touched>,
}

impl UnfinishedReload {
    pub(super) fn note(&mut self, touched: &[Touched]) {
        for change in touched.iter().filter(|touched| touched.is_change) {
            if !self.touched.contains(change) {
                self.touched.push(*change);
            }
        }
    }
}

impl Engine {
    /// Keeps the state of everything that is unchanged. The caller should render first, since a
    /// change that is still waiting for its frame no longer counts as one that `Sync` must wait for.
    pub fn begin_reload(&mut self, setup: Setup, now: Millis) {
        let top_layers = self.lights().map(|light| (light.id, light.layer())).collect();
        self.devices.reload(setup.devices);
        let device_ids: HashMap<_, _> =
            self.devices.all().iter().map(|device| (device.spec.name(), device.id)).collect();
        let device_named = |name: &str| device_ids[name];
        let edited_lights = self.stacks.reload(
            setup.lights,
            setup.animations,
            device_named,
            now,
            &mut self.changes,
        );

        let lights = self.stacks.lights();
        self.renderer.reload(lights.ids());
        self.changes.schedule = RenderSchedule::new(lights.ids(), self.devices.all().ids());
        for light in lights.iter() {
            self.devices.attach(light);
            self.changes.schedule.light_changed(light);
        }
        self.claims.recount(&self.stacks);
        self.inputs.reload(setup.inputs);
        self.unfinished_reload = Some(UnfinishedReload {
            scenes: setup.scenes,
            edited_lights,
            top_layers,
            touched: Vec::new(),
        });
    }

    pub fn is_reloading(&self) -> bool {
        self.unfinished_reload.is_some()
    }

    /// Takes the scenes, and goes on without the sources that have not answered.
    pub fn finish_reload(&mut self, saved: &SavedScenes, now: Millis) {
        let Some(reload) = self.unfinished_reload.take() else { return };
        self.inputs.stop_awaiting(now, &mut self.changes);
        self.with_scenes(now, |scenes, context| {
            let new = scenes.reload(reload.scenes, saved, &reload.edited_lights, context);
            scenes.start(&new, saved, &reload.touched, context);
        });

        let claims = self.claims().values().map(Claim::as_owner);
        let owners: Vec<_> = claims.chain(self.scenes().map(Scene::as_owner)).collect();
        for owner in owners {
            self.end_if_finished(owner, now);
        }
        self.changes.schedule.awaited_devices.clear();
        for (id, old_top) in reload.top_layers {
            let differs = self.light(id).is_some_and(|light| light.layer() != old_top);
            self.changes.note(ChangedObject::Light(id), Fields::LAYER.when(differs));
        }
    }
}
