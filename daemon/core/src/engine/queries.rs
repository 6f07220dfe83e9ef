//! What the engine can be asked. Lists are in the order of the configuration, and a lookup by id
//! gives `None` once a reload has removed the object.

use std::collections::BTreeMap;

use lumend_dbus::ErrorKind;
use lumend_dbus::text::{quoted, suggestion};
use lumend_hardware::clock::Millis;
use lumend_hardware::device::DeviceId;
use lumend_hardware::refusal::Refusal;

use super::{
    Claim, ClaimId, ConditionRow, Device, Engine, Input, InputId, LastGood, LayerOwner, Light,
    LightId, OwnerRecord, Scene, SceneId, Setup, offload, render,
};
use crate::effect::{Animations, Effect, EffectContext};
use crate::light::{LightSpec, LightState};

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
        self.stacks.animations()
    }

    pub fn effect_context(&self) -> &EffectContext {
        self.stacks.context()
    }

    pub fn devices(&self) -> impl ExactSizeIterator<Item = &Device> + Clone {
        self.devices.all().iter()
    }

    pub fn device(&self, id: DeviceId) -> Option<&Device> {
        self.devices.all().get(id)
    }

    pub fn lights(&self) -> impl ExactSizeIterator<Item = &Light> + Clone {
        self.stacks.lights().iter()
    }

    pub fn light(&self, id: LightId) -> Option<&Light> {
        self.stacks.lights().get(id)
    }

    pub fn light_named(&self, name: &str) -> Option<&Light> {
        self.stacks.lights().named(name)
    }

    /// The id of the light with this name. The error suggests the nearest name.
    pub fn find_light(&self, name: &str) -> Result<LightId, Refusal> {
        self.stacks.lights().id_of(name).ok_or_else(|| {
            let hint = suggestion(name, self.lights().map(|light| light.spec.name.as_str()));
            let message =
                format!("there is no light {}{hint}; `lumenctl list` shows them", quoted(name));
            Refusal::new(ErrorKind::NoSuchLed, message)
        })
    }

    pub fn inputs(&self) -> impl ExactSizeIterator<Item = &Input> + Clone {
        self.inputs.all().iter()
    }

    pub fn input(&self, id: InputId) -> Option<&Input> {
        self.inputs.all().get(id)
    }

    pub fn input_named(&self, name: &str) -> Option<&Input> {
        self.inputs.all().named(name)
    }

    pub fn input_value(&self, name: &str) -> &str {
        self.inputs.value(name)
    }

    pub fn scenes(&self) -> impl ExactSizeIterator<Item = &Scene> + Clone {
        self.scenes.all().iter()
    }

    pub fn scene(&self, id: SceneId) -> Option<&Scene> {
        self.scenes.all().get(id)
    }

    pub fn scene_named(&self, name: &str) -> Option<&Scene> {
        self.scenes.all().named(name)
    }

    pub fn is_active(&self, scene: &Scene) -> bool {
        self.record(scene.as_owner()).is_some()
    }

    /// Each light of a scene, with the state that the scene lays over it while it is on.
    pub fn scene_states(&self, scene: &Scene) -> Vec<(&Light, LightState)> {
        scene.states(&self.inputs, &self.stacks)
    }

    pub fn explain<'a>(&self, scene: &'a Scene, now: Millis) -> Vec<ConditionRow<'a>> {
        scene.explain(&self.inputs, now)
    }

    /// The texts that a restart needs for the scene's placeholders, besides the saved inputs.
    pub fn texts_to_save(&self, scene: &Scene) -> LastGood {
        scene.texts_to_save(&self.inputs, &self.stacks)
    }

    pub fn claims(&self) -> &BTreeMap<ClaimId, Claim> {
        self.claims.all()
    }

    /// Each light of a claim, with the state that the claim lays over it.
    pub fn claim_states(&self, claim: &Claim) -> impl Iterator<Item = (&LightSpec, &LightState)> {
        self.stacks
            .layers_of(claim.as_owner())
            .map(|(light, playback)| (&light.spec, playback.state()))
    }

    /// The number by which clients know a claim. It is the last element of the claim's object path.
    pub fn claim_number(&self, id: ClaimId) -> u64 {
        self.claims.number_of(id)
    }

    pub fn claim_with_number(&self, number: u64) -> Option<ClaimId> {
        self.claims.with_number(number)
    }

    /// The record of a scene that is on, or of a claim.
    pub fn record(&self, owner: LayerOwner) -> Option<&OwnerRecord> {
        self.stacks.record(owner)
    }

    /// The time at which a scene or a claim will end by itself, if it will.
    pub fn end_time(&self, owner: LayerOwner) -> Option<Millis> {
        self.stacks.end_time(owner)
    }

    /// The devices with a change that has not been rendered yet.
    pub fn changed_devices(&self) -> &[DeviceId] {
        self.changes.schedule.changed_devices.members()
    }

    /// The next time at which an effect, a fade, a timeout or a `for` needs a render.
    pub fn next_due(&self) -> Option<Millis> {
        let times = [
            self.renderer.next_due(),
            self.stacks.next_timeout(),
            self.inputs.next_expiry(),
            self.scenes.next_due(),
        ];
        times.into_iter().flatten().min().filter(|_| !self.renderer.is_suspended())
    }

    /// As [`Self::next_due`], without the frames in which an effect or a fade merely moves on.
    pub fn next_event(&self) -> Option<Millis> {
        let of_lights = self.lights().filter_map(Light::next_event).min();
        let times = [
            of_lights,
            self.stacks.next_timeout(),
            self.inputs.next_expiry(),
            self.scenes.next_due(),
        ];
        times.into_iter().flatten().min()
    }

    /// Whether a frame would lack the first reading of a source, or of the network's links.
    pub fn awaits_sources(&self) -> bool {
        let lacks_links = self.follows_links() && self.stacks.context().links().is_none();
        lacks_links || self.inputs().any(Input::is_awaited)
    }

    /// Whether any light has an effect that shows the state of network links.
    pub fn follows_links(&self) -> bool {
        self.lights().any(|light| light.has_effect(Effect::follows_links))
    }

    /// The earliest time, at or after `since`, when a breath that a chip runs changes the light.
    pub fn next_breath_change(&self, light: &Light, since: Millis) -> Option<Millis> {
        offload::next_breath_change(&self.devices, &self.stacks, light, since)
    }

    /// The level from 0 to 1 that each output of a light should have.
    pub fn expected_levels(&self, light: &Light, now: Millis) -> Vec<f64> {
        render::expected_levels(light, &self.devices, now, self.stacks.context())
    }

    /// The factor by which the supply of a device dims, once each of its lights is at its peak.
    pub fn peak_supply_factor(&self, device: DeviceId, now: Millis) -> f64 {
        render::peak_supply_factor(device, &self.stacks, &self.devices, now)
    }

    /// The Brightness `to`, or the nearest one further on that looks different from `from`.
    pub fn visible_step(&self, light: &Light, from: u32, to: u32, now: Millis) -> u32 {
        render::visible_step(light, &self.devices, from, to, now)
    }
}
