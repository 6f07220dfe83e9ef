//! Takes a new configuration into the stacks.

use std::collections::HashSet;

use super::layer::Layer;
use super::light::EffectRunner;
use super::{LayerOwner, Lifetime, Light, Stacks};
use crate::common::clock::Millis;
use crate::device::DeviceId;
use crate::effect::{Animations, Effect};
use crate::engine::{ChangeLog, ChangedObject, Fields, LightId};
use crate::light::{ConfiguredState, LightSpec, Patch};

/// What a reload makes of one layer.
pub enum LayerEdit<'a> {
    Keep,
    Remove,
    Change { configured: &'a ConfiguredState, has_same_effect: bool },
}

impl Stacks {
    /// Replaces the lights and the animations. Returns the lights that were edited, or
    /// whose animations may have been.
    pub fn reload(
        &mut self,
        specs: Vec<LightSpec>,
        animations: Animations,
        device_named: impl Fn(&str) -> DeviceId,
        now: Millis,
        changes: &mut ChangeLog,
    ) -> HashSet<LightId> {
        changes
            .note(ChangedObject::Manager, Fields::ANIMATIONS.when(animations != self.animations));
        self.animations = animations;
        let mut edited = HashSet::new();
        let build = |id, spec: LightSpec, old: Option<Light>| {
            let devices = spec.outputs.iter().map(|output| device_named(&output.device)).collect();
            match old {
                None => Light::new(id, spec, devices, now),
                Some(old) if old.spec == spec && !old.has_effect(Effect::plays_animation) => {
                    Light { devices, ..old }
                }
                Some(old) => {
                    edited.insert(id);
                    // A light that was edited is announced as a new object, so only another
                    // needs its changes noted.
                    let before = (old.spec == spec).then(|| old.base().clone());
                    let light = old.edited(spec, devices, &self.animations, now);
                    if let Some(before) = before {
                        changes.note_light(&light, Fields::between(&before, light.base()));
                    }
                    light
                }
            }
        };
        self.lights.rebuild(specs, |spec| spec.name.clone(), build);
        for (_, record) in self.owners.iter_mut() {
            record.lights.retain(|&id| self.lights.get(id).is_some());
            record.dimmed.retain(|&id| self.lights.get(id).is_some());
        }
        edited
    }

    /// Takes an edit of an owner. [`Self::revise_layers`] then moves its layers.
    pub fn amend(&mut self, owner: LayerOwner, priority: i32, lifetime: Lifetime) {
        self.owners.amend(owner, priority, lifetime);
    }

    /// Forgets an owner that a reload has removed. [`Self::revise_layers`] then takes its layers
    /// away, with no fade.
    pub fn forget(&mut self, owner: LayerOwner) {
        self.owners.remove(owner);
    }

    /// Gives each layer its owner's rank, and does to it what `edit_of` says.
    pub fn revise_layers<'a>(
        &mut self,
        edit_of: impl Fn(LayerOwner, LightId, &LightSpec) -> LayerEdit<'a>,
        now: Millis,
    ) {
        for light in self.lights.iter_mut() {
            let old_owner = light.layer();
            let old_effect = light.top().state().effect.clone();
            let revise = |layer: &mut Layer| {
                let Some(record) = self.owners.get_mut(layer.owner) else { return false };
                layer.rank = record.rank();
                match edit_of(layer.owner, light.id, &light.spec) {
                    LayerEdit::Keep => {}
                    LayerEdit::Remove => {
                        record.lights.remove(&light.id);
                        return false;
                    }
                    LayerEdit::Change { configured, has_same_effect } => {
                        let state = match has_same_effect {
                            true => layer.revised_state(configured, &light.spec, now),
                            false => configured.state().clone(),
                        };
                        let patch =
                            Patch { fade_ms: configured.patch().fade_ms, ..Patch::default() };
                        layer.playback.update(state, &patch, &light.spec, now, &self.context);
                        if !has_same_effect {
                            layer.playback.forget_finished_effect();
                        }
                    }
                }
                true
            };
            light.layers.retain_mut(revise);
            light.layers.sort_by_key(|layer| layer.rank);
            light.follow_top_layer(None, now);
            if light.layer() != old_owner {
                light.offload.runner = EffectRunner::Software;
            } else if light.top().state().effect != old_effect {
                light.offload.runner = EffectRunner::Undecided;
            }
        }
    }

    /// Takes away each dim that fails `is_kept`. That of an owner which has ended may still be
    /// fading out.
    pub fn retain_dims(&mut self, is_kept: impl Fn(LayerOwner, &LightSpec) -> bool) {
        for light in self.lights.iter_mut() {
            light.dimmer.retain(|owner| is_kept(owner, &light.spec));
        }
        for (owner, record) in self.owners.iter_mut() {
            record.dimmed.retain(|&id| is_kept(owner, &self.lights[id].spec));
        }
    }
}
