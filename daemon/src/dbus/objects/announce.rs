//! Sends the D-Bus signals for the objects that a reload adds or removes, and for the entries in
//! the engine's *change log*, which lists the fields of each object that have changed.

use std::collections::HashMap;
use std::mem::take;

use lumend_core::engine::{ChangedObject, Engine, Fields, Setup};
use lumend_core::pipeline::Pipeline;
use lumend_dbus::names::interface;

use super::members::{Announced, Interface, Property};
use super::{Folder, Object, path_in, root_path};
use crate::dbus::interfaces::standard::{OBJECT_MANAGER, PROPERTIES};
use crate::dbus::interfaces::{CLAIM, INPUT, SCENE, chip_interfaces, light_interfaces};
use crate::dbus::{AfterReload, Server};

type Interfaces = &'static [&'static Interface];

impl Server {
    /// Runs after each frame. While the broker is slow to read, the changes stay in the change log,
    /// which has one entry for each object, whereas queued signals would pile up without bound.
    pub fn announce_if_broker_keeps_up(&mut self, pipeline: &mut Pipeline) {
        if self.outbox.is_backed_up() {
            // The list of lights whose effect has finished must not grow without bound either.
            let finished = &mut pipeline.engine.changes.finished;
            finished.sort();
            finished.dedup();
        } else {
            self.announce(pipeline);
        }
    }

    /// Sends signals for everything in the engine's change log, and empties that.
    pub fn announce(&mut self, pipeline: &mut Pipeline) {
        for (subject, fields) in take(&mut pipeline.engine.changes.changed) {
            let object = Object::from(subject);
            let Some(path) = object.path(&pipeline.engine) else { continue };
            let has_changed = |property: &Property| match property.announced {
                Announced::OnChangeOf(field) => fields.contains(field),
                Announced::Constant | Announced::Never => false,
            };
            for interface in object.interfaces(&pipeline.engine) {
                let values = interface.values(pipeline, object, has_changed);
                if !values.entries.is_empty() {
                    let invalidated = Vec::<&str>::new();
                    let body = (interface.name, values, invalidated);
                    self.outbox.signal(&path, PROPERTIES.name, "PropertiesChanged", &body);
                }
            }
        }
        for light in take(&mut pipeline.engine.changes.finished) {
            let Some(path) = Object::Light(light).path(&pipeline.engine) else { continue };
            self.outbox.signal(&path, interface::LED, "Finished", &());
        }
        self.announce_ended_claims(&mut pipeline.engine);
    }

    /// Signals every announced property, for clients that may have missed some signals.
    pub fn announce_everything(&mut self, pipeline: &mut Pipeline) {
        let engine = &mut pipeline.engine;
        let lights = engine.lights().map(|light| ChangedObject::Light(light.id));
        let devices = engine.devices().map(|device| ChangedObject::Device(device.id));
        let scenes = engine.scenes().map(|scene| ChangedObject::Scene(scene.id));
        let inputs = engine.inputs().map(|input| ChangedObject::Input(input.id));
        let all: Vec<_> = lights.chain(devices).chain(scenes).chain(inputs).collect();
        for subject in all.into_iter().chain([ChangedObject::Manager]) {
            engine.changes.note(subject, Fields::all());
        }
        self.announce(pipeline);
    }

    /// Signals an edge of the pin with which a chip marks the phases of its breathing effect.
    pub fn announce_breath_mark(&mut self, chip: &str, is_high: bool) {
        // A floating pin can toggle without end, so its edges are dropped while the outbox is full.
        if !self.outbox.is_full() {
            let path = path_in(Folder::Chips, chip);
            self.outbox.signal(&path, interface::CHIP, "BreathMark", &is_high);
        }
    }

    pub fn announce_added(&mut self, object: Object, pipeline: &Pipeline) {
        let Some(path) = object.path(&pipeline.engine) else { return };
        let body = (path, object.values(pipeline));
        self.outbox.signal(&root_path(), OBJECT_MANAGER.name, "InterfacesAdded", &body);
    }

    pub fn announce_ended_claims(&mut self, engine: &mut Engine) {
        for id in take(&mut engine.changes.claims_ended) {
            self.announce_removed(Folder::Claims, &engine.claim_number(id).to_string(), &[&CLAIM]);
        }
    }

    /// Announces the objects that a reload has added or removed. An object whose configuration was
    /// edited is removed and added again, so that clients may cache its constant properties.
    pub fn announce_reload(&mut self, before: &Setup, pipeline: &Pipeline) {
        let after = pipeline.engine.setup();
        let chips = [&*before.devices, &after.devices];
        self.announce_edits(Folder::Chips, chips, |chip| chip.name(), chip_interfaces, pipeline);
        let lights = [&*before.lights, &after.lights];
        self.announce_edits(Folder::Leds, lights, |light| &light.name, light_interfaces, pipeline);
        let scenes = [&*before.scenes, &after.scenes];
        self.announce_edits(Folder::Scenes, scenes, |scene| &scene.name, |_| &[&SCENE], pipeline);
        let inputs = [&*before.inputs, &after.inputs];
        self.announce_edits(Folder::Inputs, inputs, |input| &input.name, |_| &[&INPUT], pipeline);
    }

    /// Compares the configurations of one folder's objects from before and after a reload. Removals
    /// are signalled at once. Additions carry every property, so they are sent in batches.
    fn announce_edits<T: PartialEq>(
        &mut self,
        folder: Folder,
        [before, after]: [&[T]; 2],
        name_of: fn(&T) -> &str,
        interfaces_of: fn(&T) -> Interfaces,
        pipeline: &Pipeline,
    ) {
        let [old, new]: [HashMap<_, _>; 2] =
            [before, after].map(|specs| specs.iter().map(|spec| (name_of(spec), spec)).collect());
        for spec in before.iter().filter(|spec| new.get(name_of(spec)) != Some(spec)) {
            self.announce_removed(folder, name_of(spec), interfaces_of(spec));
        }
        // The engine lists its objects in the same order as their configurations.
        for (spec, object) in after.iter().zip(Object::all_in(folder, &pipeline.engine)) {
            if old.get(name_of(spec)) != Some(&spec) {
                self.after_reload.push_back(AfterReload::Announce(object));
            }
        }
    }

    fn announce_removed(&mut self, folder: Folder, name: &str, interfaces: Interfaces) {
        let names: Vec<_> = interfaces.iter().map(|interface| interface.name).collect();
        let body = (path_in(folder, name), names);
        self.outbox.signal(&root_path(), OBJECT_MANAGER.name, "InterfacesRemoved", &body);
    }
}
