//! The changes that clients, sources, workers and the state file make to the engine.

use lumend_dbus::text::quoted;
use lumend_hardware::clock::Millis;
use lumend_hardware::device::DeviceId;
use lumend_hardware::frame::Setting;
use lumend_hardware::refusal::Refusal;

use super::stacks::{CheckedChange, StackPosition};
use super::{
    BreathStart, Caller, Cause, Claim, ClaimId, Engine, InputId, LayerOwner, Lifetime, LightId,
    NO_FINITE_EFFECT, Patches, SceneId, offload, removed,
};
use crate::effect::Effect;
use crate::input::Reading;
use crate::light::{LightSpec, StateKeys, StateSnapshot};

impl Engine {
    /// Changes the base state of some lights. If any patch is refused, no light changes.
    pub fn apply(&mut self, patches: Patches, now: Millis) -> Result<(), Refusal> {
        let checked = self.check(StackPosition::Base, patches, now)?;
        self.stacks.commit(StackPosition::Base, checked, now, &mut self.changes);
        Ok(())
    }

    /// Fires the `oneshot` effect of the light's top layer, or else that of its base.
    pub fn shoot(&mut self, id: LightId, now: Millis) -> Result<(), Refusal> {
        self.light(id).ok_or_else(|| removed("light"))?;
        let light = &mut self.stacks[id];
        if !light.shoot(now) {
            let effect = quoted(&light.base().effect.to_string());
            return Err(Refusal::invalid(format!(
                "Shot needs the oneshot effect, not {effect}; set Effect first"
            )));
        }
        self.changes.schedule.light_requested(light);
        Ok(())
    }

    /// Gives a new light its saved state, if it has `restore = true`. `saved` also returns the keys
    /// of the state at start that have been edited since the save.
    pub fn restore_light(
        &mut self,
        name: &str,
        saved: impl FnOnce(&LightSpec) -> (StateSnapshot, StateKeys),
        now: Millis,
    ) {
        let Some(light) = self.light_named(name).filter(|light| light.spec.restore) else { return };
        let id = light.id;
        let (snapshot, edited) = saved(&light.spec);
        let animations = self.animations().clone();
        self.stacks[id].restore(snapshot, edited, &animations, now);
        self.changes.schedule.light_changed(&self.stacks[id]);
    }

    /// Has the lights that show network links painted again, since a link has come or gone.
    pub fn links_changed(&mut self) {
        let lights = self.stacks.lights().iter();
        for light in lights.filter(|light| light.has_effect(Effect::follows_links)) {
            self.changes.schedule.light_changed(light);
        }
    }

    /// Switches a scene on or off. A scene that is on already only starts its timeout again.
    pub fn set_scene(&mut self, id: SceneId, active: bool, caller: &Caller, now: Millis) {
        let cause = Cause::Client(caller.clone());
        self.with_scenes(now, |scenes, context| scenes.switch(id, active, cause, context));
    }

    pub fn set_input(&mut self, id: InputId, text: &str, now: Millis) -> Result<(), Refusal> {
        let touched = self.inputs.set(id, text, now, &mut self.changes)?;
        self.follow_inputs(&[touched], now);
        Ok(())
    }

    /// Takes what some sources have read. The scenes follow all of it at once.
    pub fn report_inputs(
        &mut self,
        readings: impl IntoIterator<Item = (InputId, Reading)>,
        now: Millis,
    ) {
        let mut touched = Vec::new();
        for (id, reading) in readings {
            touched.extend(self.inputs.report(id, reading, now, &mut self.changes));
        }
        self.follow_inputs(&touched, now);
    }

    /// Gives a new input its saved reading. This belongs between the two steps of a reload.
    pub fn restore_input(&mut self, name: &str, reading: &str, now: Millis) {
        self.inputs.restore(name, reading, now);
    }

    /// Makes the numbers of claims start after `number`, so that they differ from those of an
    /// earlier daemon.
    pub fn number_claims_from(&mut self, number: u64) {
        self.claims.number_from(number);
    }

    /// Makes a claim. Unless its `lifetime` ends it, it lasts as long as its caller's connection.
    pub fn claim(
        &mut self,
        caller: Caller,
        patches: Patches,
        priority: i32,
        lifetime: Lifetime,
        now: Millis,
    ) -> Result<ClaimId, Refusal> {
        let id = self.claims.next_id(caller.uid)?;
        let owner = LayerOwner::Claim(id);
        let position = self.stacks.next_position(owner, priority);
        let checked = self.check(position, patches, now)?;
        if lifetime.once && !checked.iter().any(|change| change.state.effect.is_finite()) {
            return Err(Refusal::invalid(format!("Once {NO_FINITE_EFFECT}")));
        }
        self.claims.add(id, caller.clone(), &checked)?;
        self.stacks.begin(owner, priority, lifetime, now);
        self.stacks.commit(position, checked, now, &mut self.changes);
        self.note_claim(id, true, Cause::Client(caller), now);
        Ok(id)
    }

    /// Changes the keys that `patches` names, and adds the lights that are new to the claim.
    pub fn update_claim(
        &mut self,
        id: ClaimId,
        uid: u32,
        patches: Patches,
        now: Millis,
    ) -> Result<(), Refusal> {
        self.claims.check_access(id, uid)?;
        let owner = LayerOwner::Claim(id);
        let position = self.stacks.position(owner).ok_or_else(|| removed("claim"))?;
        let outcome = self.check(position, patches, now).and_then(|checked| {
            self.claims.grow(id, &checked)?;
            self.stacks.commit(position, checked, now, &mut self.changes);
            Ok(())
        });
        // Even a refused update may have found the claim's last finite effect to be over.
        if self.stacks.once_end(owner) == Some(0) {
            self.end(owner, Cause::Finished, now);
        }
        outcome
    }

    pub fn release_claim(
        &mut self,
        id: ClaimId,
        caller: &Caller,
        now: Millis,
    ) -> Result<(), Refusal> {
        self.claims.check_access(id, caller.uid)?;
        self.end(LayerOwner::Claim(id), Cause::Client(caller.clone()), now);
        Ok(())
    }

    /// Ends the claims that last only as long as the connection with this unique `name`.
    pub fn caller_left(&mut self, name: &str, now: Millis) {
        let claims = self.claims().values().filter(|claim| claim.caller.name == name);
        let owners: Vec<_> = claims.map(Claim::as_owner).collect();
        for owner in owners {
            if self.record(owner).is_some_and(|record| !record.lifetime().ends_by_itself()) {
                self.end(owner, Cause::CallerLeft, now);
            }
        }
    }

    pub fn set_device_setting(&mut self, id: DeviceId, setting: Setting) -> Result<(), Refusal> {
        self.configure_device(id, &[setting])
    }

    /// Changes several settings of a device. If any of them is refused, none changes.
    pub fn configure_device(&mut self, id: DeviceId, settings: &[Setting]) -> Result<(), Refusal> {
        let has_woken = self.devices.configure(id, settings, &mut self.changes)?;
        if has_woken {
            offload::restart_cascade(&self.devices, &mut self.stacks, id, &mut self.changes);
        }
        Ok(())
    }

    /// Has the device reset before its next frame.
    pub fn reset_device(&mut self, id: DeviceId) {
        if self.device(id).is_some() {
            self.changes.schedule.device_needs_reset(id);
        }
    }

    pub fn set_offline(&mut self, id: DeviceId, is_offline: bool) {
        if self.devices.set_offline(id, is_offline) {
            offload::follow_health(&self.devices, &mut self.stacks, id, &mut self.changes);
        }
    }

    pub fn breaths_started(&mut self, chip: DeviceId, start: BreathStart) {
        offload::breaths_started(&self.devices, &mut self.stacks, chip, start, &mut self.changes);
    }

    /// Shuts every device down for the computer's sleep, or wakes them again. The state of the
    /// lights does not change.
    pub fn set_suspended(&mut self, is_suspended: bool) {
        self.renderer.set_suspended(is_suspended);
        self.changes.schedule.render_all(self.devices.all().ids());
    }

    fn check(
        &mut self,
        position: StackPosition,
        patches: Patches,
        now: Millis,
    ) -> Result<Vec<CheckedChange>, Refusal> {
        let checked = self.stacks.check(position, patches, now, &mut self.changes)?;
        offload::check_required(&self.devices, &self.stacks, position, &checked)?;
        Ok(checked)
    }
}
