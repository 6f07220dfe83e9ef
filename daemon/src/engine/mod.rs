//! The engine owns all state that clients can change, and renders it into one frame for each
//! device.
//!
//! Everything here is synchronous, and takes the time as an argument.

mod agenda;
mod carry;
mod claims;
mod compose;
mod device;
mod dimmer;
mod journal;
mod layer;
mod offload;
mod paint;
mod reload;
mod render;
mod scenes;
mod setup;
mod stack;
mod supply;
mod table;

use lumend_dbus::ErrorKind;
use lumend_dbus::text::{quoted, suggestion};

use self::agenda::Agenda;
use self::claims::Claims;
pub use self::claims::{Caller, Claim};
pub use self::device::Device;
use self::device::Devices;
pub use self::journal::{Fields, Journal, Subject};
use self::layer::Slot;
pub use self::layer::{ClaimId, LayerId};
pub use self::offload::BreathStart;
pub use self::render::{Debt, Rendered, Scope};
pub use self::scenes::Scene;
pub use self::setup::{SceneSpec, Setup};
pub use self::stack::Light;
use self::supply::Budget;
use self::table::Table;
pub use self::table::{ChipId, LightId, SceneId};

use crate::clock::Millis;
use crate::effect::{Surroundings, System};
use crate::light::{Patch, State};
use crate::refusal::Refusal;

/// The changes that one call asks for, each with the id of its light.
pub type Patches = Vec<(LightId, Patch)>;

pub struct Engine {
    devices: Devices,
    budgets: Vec<Budget>,
    lights: Table<LightId, String, Light>,
    scenes: Table<SceneId, String, Scene>,
    claims: Claims,
    /// The number of scenes and claims that have been laid so far. Among layers of equal priority,
    /// the later one is on top.
    layers_made: u64,
    /// The number of times that any cascade has been told to start its breaths.
    breath_runs: u64,
    is_suspended: bool,
    surroundings: Surroundings,
    agenda: Agenda,
    pub journal: Journal,
}

/// A change to one light that has been checked. It takes effect once the rest of its call has
/// passed too.
struct Staged {
    light: LightId,
    state: State,
    patch: Patch,
}

impl Engine {
    pub fn new(setup: Setup, system: Box<dyn System>, now: Millis) -> Self {
        let mut engine = Self {
            devices: Table::new(),
            budgets: Vec::new(),
            lights: Table::new(),
            scenes: Table::new(),
            claims: Claims::default(),
            layers_made: 0,
            breath_runs: 0,
            is_suspended: false,
            surroundings: Surroundings::new(system),
            agenda: Agenda::default(),
            journal: Journal::default(),
        };
        engine.reload(setup, now);
        engine.journal = Journal::default();
        engine
    }

    /// Every light, in the order of the configuration.
    pub fn lights(&self) -> impl ExactSizeIterator<Item = &Light> + Clone {
        self.lights.iter()
    }

    /// The light with this id, unless a reload has removed it.
    pub fn light(&self, id: LightId) -> Option<&Light> {
        self.lights.get(id)
    }

    pub fn light_named(&self, name: &str) -> Option<&Light> {
        self.light(self.lights.id_of(name)?)
    }

    /// The id of the light with this name. The error suggests the nearest name.
    pub fn find_light(&self, name: &str) -> Result<LightId, Refusal> {
        self.lights.id_of(name).ok_or_else(|| {
            let hint = suggestion(name, self.lights().map(|light| light.spec.name.as_str()));
            let message =
                format!("there is no light {}{hint}; `lumenctl list` shows them", quoted(name));
            Refusal::new(ErrorKind::NoSuchLed, message)
        })
    }

    /// Changes the base state of some lights. If any patch is refused, no light changes.
    pub fn apply(&mut self, patches: Patches, now: Millis) -> Result<(), Refusal> {
        let staged = self.check(&Slot::Base, patches, now)?;
        self.commit(&Slot::Base, staged, now);
        Ok(())
    }

    /// Fires the `oneshot` effect of the light's top layer, or else that of its base.
    pub fn shoot(&mut self, id: LightId, now: Millis) -> Result<(), Refusal> {
        self.light(id).ok_or_else(|| removed("light"))?;
        let light = &mut self.lights[id];
        if !light.shoot(now) {
            let effect = quoted(&light.base().effect.to_string());
            return Err(Refusal::invalid(format!(
                "Shot needs the oneshot effect, not {effect}; set Effect first"
            )));
        }
        self.agenda.light_requested(light);
        Ok(())
    }

    /// Shuts every device down for the computer's sleep, or wakes them again. The state of the
    /// lights does not change.
    pub fn set_suspended(&mut self, is_suspended: bool) {
        self.is_suspended = is_suspended;
        self.agenda.is_sweeping = true;
        self.devices.ids().iter().for_each(|&device| self.agenda.chip_changed(device));
    }

    /// Works out the state that each patch would leave at this `position`. If any patch is wrong,
    /// all are refused.
    fn check(
        &mut self,
        slot: &Slot,
        patches: Patches,
        now: Millis,
    ) -> Result<Vec<Staged>, Refusal> {
        for &(id, ref patch) in &patches {
            self.light(id).ok_or_else(|| removed("light"))?;
            let light = &mut self.lights[id];
            if let Some(changed) = light.catch_up(slot, patch, now) {
                self.journal.note_finished(light, changed);
                self.agenda.light_changed(light);
            }
        }
        let check_one = |(id, patch): (LightId, Patch)| {
            let light = &self.lights[id];
            let state =
                light.patched(slot, &patch).map_err(|refusal| refusal.about(&light.spec.name))?;
            Ok(Staged { light: id, state, patch })
        };
        let staged = patches.into_iter().map(check_one).collect::<Result<Vec<_>, Refusal>>()?;
        self.check_demands(slot, &staged).map(|()| staged)
    }

    fn commit(&mut self, slot: &Slot, staged: Vec<Staged>, now: Millis) {
        for Staged { light: id, state, patch } in staged {
            let light = &mut self.lights[id];
            let changed = light.update(slot, state, &patch, now, &self.surroundings);
            self.journal.note_light(light, changed);
            self.agenda.light_requested(light);
        }
    }

    fn new_slot(&mut self, id: LayerId, priority: i32) -> Slot {
        self.layers_made += 1;
        Slot::Layer { id, rank: (priority, self.layers_made) }
    }

    fn remove_layer(&mut self, slot: &Slot, lights: impl IntoIterator<Item = LightId>) {
        for id in lights {
            let light = &mut self.lights[id];
            let changed = light.remove_layer(slot);
            self.journal.note_light(light, changed);
            self.agenda.light_requested(light);
        }
    }
}

/// The error for an id whose object is gone.
fn removed(what: &str) -> Refusal {
    Refusal::new(ErrorKind::UnknownObject, format!("a reload has removed this {what}"))
}
