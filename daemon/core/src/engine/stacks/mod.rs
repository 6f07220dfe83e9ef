//! Holds every light, with the layers that scenes and claims have put on it.
//!
//! A light's *stack* is its base state with any number of *layers* above it. A layer is the state
//! that one *owner*, which is a scene or a claim, gives one light. An owner can also *dim* a light,
//! which scales down whatever the light shows. A *finite* effect is one that ends by itself.
//! A *height* is an index into a stack: 0 is the base, and 1 the lowest layer.

mod carry_over;
mod compose;
mod dimmer;
mod fade_out;
mod light;
mod owners;
mod progress;
mod reload;
mod scale_fader;

use std::collections::BTreeSet;

use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

pub use self::compose::NextChange;
pub use self::light::{EffectRunner, Light, StackPosition, Stretch};
use self::owners::Owners;
pub use self::owners::{LayerOwner, Lifetime, OwnerProgress, OwnerRecord, Rank};
pub use self::progress::LightProgress;
pub use self::reload::LayerEdit;
use super::table::Table;
use super::{ChangeLog, LightId, Patches, removed};
use crate::effect::{Animations, EffectContext};
use crate::light::{ConfiguredState, LightState, Patch, Playback, StateKeys, StateRole};

pub struct Stacks {
    pub lights: Table<LightId, String, Light>,
    pub owners: Owners,
    pub animations: Animations,
    pub context: EffectContext,
}

/// A patch to one light that has passed its checks, with the state that it results in.
pub struct CheckedChange {
    pub light: LightId,
    pub state: LightState,
    pub patch: Patch,
}

impl Stacks {
    pub fn new(context: EffectContext) -> Self {
        Self {
            lights: Table::default(),
            owners: Owners::default(),
            animations: Animations::default(),
            context,
        }
    }

    /// Each light on which an owner has a layer, with that layer's playback.
    pub fn layers_of(&self, owner: LayerOwner) -> impl Iterator<Item = (&Light, &Playback)> {
        self.owners.get(owner).into_iter().flat_map(|record| {
            let lights = record.lights.iter().map(|&id| &self.lights[id]);
            lights.filter_map(|light| Some((light, light.layer_at(record.rank)?)))
        })
    }

    /// Works out the state that each patch would leave at this `position`, for [`Self::commit`].
    /// If any patch is wrong, all are refused.
    pub fn check(
        &mut self,
        position: StackPosition,
        patches: Patches,
        now: Millis,
        changes: &mut ChangeLog,
    ) -> Result<Vec<CheckedChange>, Refusal> {
        // An effect may have ended since the last render. The patch must then apply to the state
        // that the effect leaves, unless it sets only Scale, which no effect touches.
        for (id, patch) in &patches {
            let light = self.lights.get_mut(*id).ok_or_else(|| removed("light"))?;
            if patch.keys() != StateKeys::SCALE
                && let Some(height) = light.height_of(position)
            {
                light.finish_effects(height..=height, now, changes);
            }
        }
        let check = |(id, patch): (LightId, Patch)| match self.patched(id, position, &patch) {
            Ok(state) => Ok(CheckedChange { light: id, state, patch }),
            Err(refusal) => Err(refusal.about(&self.lights[id].spec.name)),
        };
        patches.into_iter().map(check).collect()
    }

    fn patched(
        &self,
        id: LightId,
        position: StackPosition,
        patch: &Patch,
    ) -> Result<LightState, Refusal> {
        let light = &self.lights[id];
        let (before, role) = match position {
            StackPosition::Base => (light.base(), StateRole::Base),
            StackPosition::Layer { rank, .. } => match light.layer_at(rank) {
                Some(playback) => (playback.state(), StateRole::Layer),
                None => (&LightState::for_layer(&light.spec), StateRole::Layer),
            },
        };
        let state = patch.applied(before, &light.spec, role, &self.animations)?;
        // A kernel LED that is absent has no list of triggers, so any trigger is accepted for it.
        if patch.effect.is_some()
            && let Some(trigger) = state.effect.kernel_trigger()
            && let Some(folder) = &light.spec.kernel_led
            && let Some(available) = self.context.led_triggers(folder)
        {
            trigger.check_among(&available).map_err(Refusal::invalid)?;
        }
        Ok(state)
    }

    /// Stores each new state at this `position` of its light.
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
        for change in checked {
            let light = &mut self.lights[change.light];
            let changed = light.update(position, change, now, &self.context);
            changes.note_light(light, changed);
            changes.schedule.light_requested(light);
        }
    }

    /// Gives an owner's layer on one light a new state, without starting its effect again.
    pub fn retune(&mut self, owner: LayerOwner, id: LightId, state: &ConfiguredState, now: Millis) {
        let light = &mut self.lights[id];
        if let Some(position) = self.owners.position(owner)
            && let Some(height) = light.height_of(position)
        {
            let (playback, spec) = light.playback_at(height);
            playback.retune(state, spec, now, &self.context);
        }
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
            // A factor close to one of the chip's current dividers, such as 0.33, snaps to it.
            let factor = light.spec.effective_scale(factor);
            // A light that has never been rendered has nothing to fade from.
            let fade_ms = fade_ms.filter(|_| light.has_shown);
            light.dimmer.set_dim(owner, record.priority(), factor, fade_ms, now);
            changes.schedule.light_requested(light);
        }
    }

    /// Removes an owner, and takes away its layers and dims.
    pub fn end(&mut self, owner: LayerOwner, now: Millis, changes: &mut ChangeLog) {
        let Some(record) = self.owners.get(owner) else { return };
        let fade_ms = record.lifetime.fade_out_ms;
        // A layer that has never been seen has nothing to fade out from.
        let layer_fade_ms = fade_ms.filter(|_| self.owners.has_rendered(record));
        for &id in &record.lights {
            let light = &mut self.lights[id];
            let changed = light.remove_layer(record.rank, layer_fade_ms, now, &self.context);
            changes.note_light(light, changed);
            changes.schedule.light_requested(light);
        }
        let undimmed = record.dimmed.iter().map(|&id| (id, 1.0)).collect();
        self.dim(owner, undimmed, fade_ms, now, changes);
        self.owners.remove(owner);
    }

    /// An owner with `once` ends with its last finite effect. Returns that time, or 0 if it has no
    /// such effect left. Returns `None` for an owner without `once`.
    pub fn once_end(&self, owner: LayerOwner) -> Option<Millis> {
        let ends = self.layers_of(owner).filter_map(|(_, playback)| playback.ends_at());
        self.owners.get(owner)?.lifetime.once.then(|| ends.max().unwrap_or(0))
    }

    /// Prepares the lights that are scheduled for this render. Returns the owners that have a finite
    /// effect which is over on one of those lights.
    pub fn begin_tick(&mut self, now: Millis, changes: &mut ChangeLog) -> BTreeSet<LayerOwner> {
        let mut finished = BTreeSet::new();
        // An iterator would keep `changes` borrowed, and the loop adds to it.
        for index in 0..changes.schedule.lights.len() {
            let light = &mut self.lights[changes.schedule.lights[index]];
            light.begin_tick(now, changes);
            let over = light.layers.iter().filter(|layer| layer.playback.is_over(now));
            finished.extend(over.map(|layer| layer.owner));
        }
        finished
    }

    /// Ends the finite effects that are over on the lights that are scheduled for this render.
    pub fn finish_effects(&mut self, now: Millis, changes: &mut ChangeLog) {
        for index in 0..changes.schedule.lights.len() {
            let light = &mut self.lights[changes.schedule.lights[index]];
            light.finish_effects(0..=light.layers.len(), now, changes);
        }
    }
}
