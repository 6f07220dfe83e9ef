//! Changes the lights for clients and for the state file. A *patch* holds the keys that one call
//! sets on one light. All patches of a call are checked before any is stored, so a call takes
//! effect in full or not at all.

use lumend_dbus::text::quoted;
use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

use super::stacks::{CheckedChange, StackPosition};
use super::{Engine, LightId, Patches, removed};
use crate::effect::Effect;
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
        let light = self.stacks.lights.get_mut(id).ok_or_else(|| removed("light"))?;
        if !light.shoot(now) {
            let effect = quoted(&light.base().effect.to_string());
            return Err(Refusal::invalid(format!(
                "Shot needs the oneshot effect, not {effect}; set Effect first"
            )));
        }
        self.changes.schedule.light_requested(light);
        Ok(())
    }

    /// Gives a new light its saved state, if it has `restore = true`. `saved` returns that state,
    /// and the keys that have been edited in the configuration since it was saved.
    pub fn restore_light(
        &mut self,
        name: &str,
        saved: impl FnOnce(&LightSpec) -> (StateSnapshot, StateKeys),
        now: Millis,
    ) {
        let Some(id) = self.stacks.lights.id_of(name) else { return };
        let light = &mut self.stacks.lights[id];
        if light.spec.restore {
            let (snapshot, edited) = saved(&light.spec);
            light.restore(snapshot, edited, &self.stacks.animations, now);
            self.changes.schedule.light_changed(light);
        }
    }

    /// Schedules a render of the lights that show network links, after a link has come or gone.
    pub fn links_changed(&mut self) {
        for light in
            self.stacks.lights.iter().filter(|light| light.has_effect(Effect::follows_links))
        {
            self.changes.schedule.light_changed(light);
        }
    }

    /// Checks the patches for this `position` in the stacks, and works out the resulting states. A
    /// `breathe` effect with `engine=chip` is refused if the chip cannot run it now.
    pub(super) fn check(
        &mut self,
        position: StackPosition,
        patches: Patches,
        now: Millis,
    ) -> Result<Vec<CheckedChange>, Refusal> {
        let checked = self.stacks.check(position, patches, now, &mut self.changes)?;
        self.check_required_breaths(position, &checked)?;
        Ok(checked)
    }
}
