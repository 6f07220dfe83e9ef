//! The lights, each a stack of a base and layers, and the record of who owns each layer.
//!
//! Scenes and claims are alike here. Each is a [`LayerOwner`] that begins, lays states and dims
//! over lights, and ends.

mod carry_over;
mod compose;
mod dimmer;
mod fade_out;
mod layer;
mod light;
mod owners;
mod reload;
mod scale_fader;
mod succession;
mod wiring;

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};

use lumend_hardware::clock::{Millis, earliest};
use lumend_hardware::refusal::Refusal;

pub use self::compose::NextChange;
pub use self::layer::StackPosition;
pub use self::light::{EffectRunner, Light};
use self::owners::Owners;
pub use self::owners::{LayerOwner, Lifetime, OwnerProgress, OwnerRecord};
pub use self::reload::LayerEdit;
pub use self::succession::LightProgress;
pub use self::wiring::Stretch;
use super::table::Table;
use super::{ChangeLog, LightId, Patches, removed};
use crate::effect::{Animations, EffectContext};
use crate::light::{ConfiguredState, LightState, Patch, Playback};

pub struct Stacks {
    lights: Table<LightId, String, Light>,
    owners: Owners,
    animations: Animations,
    context: EffectContext,
}

/// A change to one light that has been checked. It takes effect once the rest of its call has
/// passed too.
pub struct CheckedChange {
    pub light: LightId,
    pub state: LightState,
    pub patch: Patch,
}

impl Stacks {
    pub fn new(context: EffectContext) -> Self {
        Self {
            lights: Table::new(),
            owners: Owners::default(),
            animations: Animations::default(),
            context,
        }
    }

    pub fn lights(&self) -> &Table<LightId, String, Light> {
        &self.lights
    }

    pub fn animations(&self) -> &Animations {
        &self.animations
    }

    pub fn context(&self) -> &EffectContext {
        &self.context
    }

    /// A light, and what its effects need to move on.
    pub fn light_to_play(&mut self, id: LightId) -> (&mut Light, &EffectContext) {
        (&mut self.lights[id], &self.context)
    }

    /// The record of a scene that is on, or of a claim that has not ended.
    pub fn record(&self, owner: LayerOwner) -> Option<&OwnerRecord> {
        self.owners.get(owner)
    }

    pub fn position(&self, owner: LayerOwner) -> Option<StackPosition> {
        Some(StackPosition::Layer { owner, rank: self.record(owner)?.rank() })
    }

    /// The position that [`Self::begin`] would give an owner now.
    pub fn next_position(&self, owner: LayerOwner, priority: i32) -> StackPosition {
        StackPosition::Layer { owner, rank: self.owners.next_rank(priority) }
    }

    /// Each light on which an owner has a layer, with that layer as it plays.
    pub fn layers_of(&self, owner: LayerOwner) -> impl Iterator<Item = (&Light, &Playback)> {
        self.record(owner).into_iter().flat_map(|record| {
            let lights = record.lights.iter().map(|&id| &self.lights[id]);
            lights.filter_map(|light| Some((light, light.layer_at(record.rank())?)))
        })
    }

    /// Works out the state that each patch would leave at this `position`. If any patch is wrong,
    /// all are refused.
    pub fn check(
        &mut self,
        position: StackPosition,
        patches: Patches,
        now: Millis,
        changes: &mut ChangeLog,
    ) -> Result<Vec<CheckedChange>, Refusal> {
        for &(id, ref patch) in &patches {
            let light = self.lights.get_mut(id).ok_or_else(|| removed("light"))?;
            if let Some(changed) = light.catch_up(position, patch, now) {
                changes.note_finished(light, changed);
                changes.schedule.light_changed(light);
            }
        }
        let check = |(id, patch): (LightId, Patch)| {
            let light = &self.lights[id];
            match light.patched(position, &patch, &self.animations, &self.context) {
                Ok(state) => Ok(CheckedChange { light: id, state, patch }),
                Err(refusal) => Err(refusal.about(&light.spec.name)),
            }
        };
        patches.into_iter().map(check).collect()
    }

    pub fn commit(
        &mut self,
        position: StackPosition,
        checked: Vec<CheckedChange>,
        now: Millis,
        changes: &mut ChangeLog,
    ) {
        if let StackPosition::Layer { owner, .. } = position
            && let Some(record) = self.owners.get_mut(owner)
        {
            record.lights.extend(checked.iter().map(|change| change.light));
        }
        for CheckedChange { light: id, state, patch } in checked {
            let light = &mut self.lights[id];
            let changed = light.update(position, state, &patch, now, &self.context);
            changes.note_light(light, changed);
            changes.schedule.light_requested(light);
        }
    }

    /// Gives an owner its place in the stacks, with no layer yet.
    pub fn begin(&mut self, owner: LayerOwner, priority: i32, lifetime: Lifetime, now: Millis) {
        self.owners.add(owner, priority, lifetime, now);
    }

    pub fn restart_timeout(&mut self, owner: LayerOwner, now: Millis) {
        self.owners.restart_timeout(owner, now);
    }

    /// Gives an owner's layer on one light a new state. Its effect does not start again.
    pub fn retune(
        &mut self,
        owner: LayerOwner,
        light: LightId,
        configured: &ConfiguredState,
        now: Millis,
        changes: &mut ChangeLog,
    ) {
        let Some(record) = self.owners.get(owner) else { return };
        let light = &mut self.lights[light];
        light.retune_layer(record.rank(), configured, now, &self.context);
        changes.schedule.light_requested(light);
    }

    /// Sets the factor by which an owner dims each of some lights.
    pub fn dim(
        &mut self,
        owner: LayerOwner,
        factors: Vec<(LightId, f64)>,
        fade_ms: Option<u32>,
        now: Millis,
        changes: &mut ChangeLog,
    ) {
        let Some(record) = self.owners.get_mut(owner) else { return };
        for (id, factor) in factors {
            record.dimmed.insert(id);
            let light = &mut self.lights[id];
            light.set_dim(owner, record.priority(), factor, fade_ms, now);
            changes.schedule.light_requested(light);
        }
    }

    /// Takes away an owner's layers and dims.
    pub fn end(&mut self, owner: LayerOwner, now: Millis, changes: &mut ChangeLog) {
        let Some(record) = self.owners.remove(owner) else { return };
        let fade_ms = record.lifetime().fade_out_ms;
        let layer_fade_ms = fade_ms.filter(|_| self.owners.has_rendered(&record));
        for &id in &record.lights {
            let light = &mut self.lights[id];
            let changed = light.remove_layer(record.rank(), layer_fade_ms, now, &self.context);
            changes.note_light(light, changed);
            changes.schedule.light_requested(light);
        }
        for &id in &record.dimmed {
            let light = &mut self.lights[id];
            light.set_dim(owner, record.priority(), 1.0, fade_ms, now);
            changes.schedule.light_requested(light);
        }
    }

    /// The time at which an owner will end by itself, if it will.
    pub fn end_time(&self, owner: LayerOwner) -> Option<Millis> {
        earliest(self.record(owner)?.expiry(), self.once_end(owner))
    }

    /// The time at which the last finite effect of an owner with `once` is over. It is 0 if none is
    /// left.
    pub fn once_end(&self, owner: LayerOwner) -> Option<Millis> {
        let ends = self.layers_of(owner).filter_map(|(_, playback)| playback.ends_at());
        self.record(owner)?.lifetime().once.then(|| ends.max().unwrap_or(0))
    }

    pub fn next_timeout(&self) -> Option<Millis> {
        self.owners.next_expiry()
    }

    pub fn timed_out(&self, now: Millis) -> Option<LayerOwner> {
        self.owners.timed_out(now)
    }

    /// Ends the fades that are over on the lights that this render visits. Returns the owners whose
    /// finite effect is over on one of those lights.
    pub fn begin_tick(&mut self, now: Millis, changes: &mut ChangeLog) -> BTreeSet<LayerOwner> {
        let mut finished = BTreeSet::new();
        for position in 0..changes.schedule.lights.members().len() {
            let light = &mut self.lights[changes.schedule.lights.members()[position]];
            let may_be_offloaded_now = light.begin_tick(now);
            if may_be_offloaded_now {
                changes.schedule.light_changed(light);
            }
            for layer in light.layers.iter().filter(|layer| layer.playback.is_over(now)) {
                finished.insert(layer.owner);
            }
        }
        finished
    }

    /// Replaces each finite effect that is over, on the lights that this render visits, with the
    /// state that it leaves.
    pub fn finish_effects(&mut self, now: Millis, changes: &mut ChangeLog) {
        for position in 0..changes.schedule.lights.members().len() {
            let light = &mut self.lights[changes.schedule.lights.members()[position]];
            if let Some(changed) = light.finish_effects(now) {
                changes.note_finished(light, changed);
                changes.schedule.light_changed(light);
            }
        }
    }

    /// Notes that every layer has now been in a frame.
    pub fn end_tick(&mut self) {
        self.owners.note_render();
    }
}

impl Index<LightId> for Stacks {
    type Output = Light;

    fn index(&self, id: LightId) -> &Light {
        &self.lights[id]
    }
}

impl IndexMut<LightId> for Stacks {
    fn index_mut(&mut self, id: LightId) -> &mut Light {
        &mut self.lights[id]
    }
}
