//! Looks up the engine's devices, lights, inputs and scenes. Lists are in the order of the
//! configuration, and a lookup by id gives `None` once a reload has removed the object.

use lumend_dbus::ErrorKind;
use lumend_dbus::text::{quoted, suggestion};
use lumend_hardware::clock::{Millis, earliest};
use lumend_hardware::device::DeviceId;
use lumend_hardware::refusal::Refusal;

use super::{
    Device, Engine, Input, InputId, LayerOwner, Light, LightId, OwnerRecord, Scene, SceneId, Setup,
};
use crate::effect::{Animations, Effect, EffectContext};

impl Engine {
    /// A copy of the setup that is in force.
    pub fn setup(&self) -> Setup {
        Setup {
            devices: self.devices().map(|device| device.spec.clone()).collect(),
            lights: self.lights().map(|light| light.spec.clone()).collect(),
            inputs: self.inputs().map(|input| input.spec.clone()).collect(),
            scenes: self.scenes().map(|scene| scene.spec.clone()).collect(),
            animations: self.animations().clone(),
        }
    }

    pub fn animations(&self) -> &Animations {
        &self.stacks.animations
    }

    pub fn effect_context(&self) -> &EffectContext {
        &self.stacks.context
    }

    pub fn devices(&self) -> impl ExactSizeIterator<Item = &Device> + Clone {
        self.devices.table.iter()
    }

    pub fn device(&self, id: DeviceId) -> Option<&Device> {
        self.devices.table.get(id)
    }

    pub fn lights(&self) -> impl ExactSizeIterator<Item = &Light> + Clone {
        self.stacks.lights.iter()
    }

    pub fn light(&self, id: LightId) -> Option<&Light> {
        self.stacks.lights.get(id)
    }

    pub fn light_named(&self, name: &str) -> Option<&Light> {
        self.stacks.lights.named(name)
    }

    /// The id of the light with this name. The error suggests the nearest name.
    pub fn find_light(&self, name: &str) -> Result<LightId, Refusal> {
        self.stacks.lights.id_of(name).ok_or_else(|| {
            let hint = suggestion(name, self.lights().map(|light| light.spec.name.as_str()));
            let message =
                format!("there is no light {}{hint}; `lumenctl list` shows them", quoted(name));
            Refusal::new(ErrorKind::NoSuchLed, message)
        })
    }

    pub fn inputs(&self) -> impl ExactSizeIterator<Item = &Input> + Clone {
        self.inputs.table.iter()
    }

    pub fn input(&self, id: InputId) -> Option<&Input> {
        self.inputs.table.get(id)
    }

    pub fn input_named(&self, name: &str) -> Option<&Input> {
        self.inputs.table.named(name)
    }

    pub fn input_value(&self, name: &str) -> &str {
        self.inputs.value(name)
    }

    pub fn scenes(&self) -> impl ExactSizeIterator<Item = &Scene> + Clone {
        self.scenes.table.iter()
    }

    pub fn scene(&self, id: SceneId) -> Option<&Scene> {
        self.scenes.table.get(id)
    }

    pub fn scene_named(&self, name: &str) -> Option<&Scene> {
        self.scenes.table.named(name)
    }

    pub fn is_active(&self, scene: &Scene) -> bool {
        self.record(scene.as_owner()).is_some()
    }

    /// The rank and lifetime of a scene or a claim, or `None` if it is not on.
    pub fn record(&self, owner: LayerOwner) -> Option<&OwnerRecord> {
        self.stacks.owners.get(owner)
    }

    /// When a scene or a claim will end by itself: at its timeout, or, if it has `once`, when its
    /// effects finish.
    pub fn end_time(&self, owner: LayerOwner) -> Option<Millis> {
        earliest(self.record(owner)?.expiry(), self.stacks.once_end(owner))
    }

    /// The devices with a change that has not been rendered yet.
    pub fn changed_devices(&self) -> &[DeviceId] {
        &self.changes.schedule.changed_devices
    }

    /// Whether an input's source, or the state of the network links, has yet to be read for the
    /// first time.
    pub fn awaits_sources(&self) -> bool {
        let lacks_links = self.follows_links() && self.stacks.context.links().is_none();
        lacks_links || self.inputs().any(Input::is_awaited)
    }

    /// Whether any light has an effect that shows the state of network links.
    pub fn follows_links(&self) -> bool {
        self.lights().any(|light| light.has_effect(Effect::follows_links))
    }
}
