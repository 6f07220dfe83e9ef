//! The owner of all state that clients can change, and its rendering into one frame per chip.
//!
//! Everything here is synchronous and takes the time as an argument.

mod agenda;
mod carry;
mod chip;
mod claims;
mod dimmer;
mod fields;
mod journal;
mod offload;
mod paint;
mod reload;
mod render;
mod scenes;
mod setup;
mod stack;
mod supply;

use std::collections::HashMap;

use lumend_dbus::ErrorKind;
use lumend_dbus::text::{quoted, suggestion};

use self::agenda::Agenda;
pub use self::chip::Chip;
use self::claims::Claims;
pub use self::claims::{Caller, Claim};
pub use self::fields::{Field, Fields};
pub use self::journal::{Journal, Subject};
pub use self::offload::BreathStart;
pub use self::render::{Debt, Rendered, Scope};
pub use self::scenes::Scene;
pub use self::setup::{SceneSpec, Setup};
use self::stack::Slot;
pub use self::stack::{ClaimId, LayerId, Light};
use self::supply::Budget;
use crate::chip::Setting;
use crate::clock::Millis;
use crate::effect::{Surroundings, System};
use crate::light::{Patch, State};
use crate::refusal::Refusal;

/// Patches for lights, by their index.
pub type Patches = Vec<(usize, Patch)>;

pub struct Engine {
    chips: Vec<Chip>,
    budgets: Vec<Budget>,
    lights: Vec<Light>,
    light_by_name: HashMap<String, usize>,
    scenes: Vec<Scene>,
    claims: Claims,
    /// Counts layers as they come, to settle ties of priority.
    layers_made: u64,
    /// Counts the times that a cascade was told to start its breaths.
    breath_runs: u64,
    is_suspended: bool,
    surroundings: Surroundings,
    agenda: Agenda,
    pub journal: Journal,
}

/// A checked change, waiting until the rest of its call is known to be good.
struct Staged {
    light: usize,
    state: State,
    patch: Patch,
}

impl Engine {
    pub fn new(setup: Setup, system: Box<dyn System>, now: Millis) -> Self {
        let mut engine = Self {
            chips: Vec::new(),
            budgets: Vec::new(),
            lights: Vec::new(),
            light_by_name: HashMap::new(),
            scenes: Vec::new(),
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

    pub fn chips(&self) -> &[Chip] {
        &self.chips
    }

    pub fn lights(&self) -> &[Light] {
        &self.lights
    }

    pub fn light_index(&self, name: &str) -> Option<usize> {
        self.light_by_name.get(name).copied()
    }

    /// As [`Self::light_index`], with an error that names the nearest light.
    pub fn find_light(&self, name: &str) -> Result<usize, Refusal> {
        self.light_index(name).ok_or_else(|| {
            let hint = suggestion(name, self.lights.iter().map(|light| light.spec.name.as_str()));
            let message =
                format!("there is no light {}{hint}; `lumenctl list` shows them", quoted(name));
            Refusal::new(ErrorKind::NoSuchLed, message)
        })
    }

    /// Changes the base state of some lights: all of them, or if any part is wrong, none.
    pub fn apply(&mut self, patches: Patches, now: Millis) -> Result<(), Refusal> {
        let staged = self.check(&Slot::Base, patches, now)?;
        self.commit(&Slot::Base, staged, now);
        Ok(())
    }

    /// Fires the `oneshot` that is showing, or else the base's.
    pub fn shoot(&mut self, index: usize, now: Millis) -> Result<(), Refusal> {
        let light = &mut self.lights[index];
        if !light.shoot(now) {
            let effect = quoted(&light.base().effect.to_string());
            return Err(Refusal::invalid(format!(
                "Shot needs the oneshot effect, not {effect}; set Effect first"
            )));
        }
        self.agenda.light_requested(index, light);
        Ok(())
    }

    pub fn set_chip(&mut self, index: usize, setting: Setting) -> Result<(), Refusal> {
        let Chip { spec, frame, lights, .. } = &mut self.chips[index];
        let settings = spec.allow(frame.settings, setting)?;
        let wakes = settings.enabled && !frame.settings.enabled;
        if settings != frame.settings {
            self.journal.note(Subject::Chip(index), Field::of_setting(setting).into());
        }
        let was_running = frame.is_running();
        frame.settings = settings;
        if frame.is_running() != was_running {
            lights.iter().for_each(|&light| self.agenda.needs_paint(light));
        }
        self.agenda.chip_changed(index);
        self.agenda.owed_chips.insert(index);
        if wakes {
            self.restart_cascade(index);
        }
        Ok(())
    }

    /// Changes several settings: all of them, or if any is wrong, none.
    pub fn configure_chip(&mut self, index: usize, settings: &[Setting]) -> Result<(), Refusal> {
        let chip = &self.chips[index];
        settings.iter().try_fold(chip.settings(), |all, &setting| chip.spec.allow(all, setting))?;
        settings.iter().try_for_each(|&setting| self.set_chip(index, setting))
    }

    /// Asks for the chip to be reset before its next frame.
    pub fn reset_chip(&mut self, index: usize) {
        self.agenda.chip_needs_reset(index);
    }

    /// Shuts every chip down, or wakes them. No state is touched.
    pub fn set_suspended(&mut self, is_suspended: bool) {
        self.is_suspended = is_suspended;
        self.agenda.is_sweeping = true;
        (0..self.chips.len()).for_each(|chip| self.agenda.chip_changed(chip));
    }

    fn check(
        &mut self,
        slot: &Slot,
        patches: Patches,
        now: Millis,
    ) -> Result<Vec<Staged>, Refusal> {
        for (index, patch) in &patches {
            let light = &mut self.lights[*index];
            if let Some(changed) = light.catch_up(slot, patch, now) {
                self.journal.note_finished(*index, light, changed);
                self.agenda.light_changed(*index, light);
            }
        }
        let staged = self.stage(slot, patches)?;
        self.check_demands(slot, &staged).map(|()| staged)
    }

    fn stage(&self, slot: &Slot, patches: Patches) -> Result<Vec<Staged>, Refusal> {
        let stage = |(index, patch): (usize, Patch)| {
            let light = &self.lights[index];
            let state =
                light.patched(slot, &patch).map_err(|refusal| refusal.about(&light.spec.name))?;
            Ok(Staged { light: index, state, patch })
        };
        patches.into_iter().map(stage).collect()
    }

    fn commit(&mut self, slot: &Slot, staged: Vec<Staged>, now: Millis) {
        for Staged { light: index, state, patch } in staged {
            let light = &mut self.lights[index];
            let changed = light.update(slot, state, &patch, now, &self.surroundings);
            self.journal.note_light(index, light, changed);
            self.agenda.light_requested(index, light);
        }
    }

    fn new_slot(&mut self, id: LayerId, priority: i32) -> Slot {
        self.layers_made += 1;
        Slot::Layer { id, rank: (priority, self.layers_made) }
    }

    fn remove_layer(&mut self, slot: &Slot, lights: impl IntoIterator<Item = usize>) {
        for index in lights {
            let light = &mut self.lights[index];
            let changed = light.remove_layer(slot);
            self.journal.note_light(index, light, changed);
            self.agenda.light_requested(index, light);
        }
    }
}
