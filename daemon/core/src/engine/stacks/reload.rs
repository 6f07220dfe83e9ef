//! Takes a new configuration into the stacks.

use std::collections::HashSet;

use lumend_hardware::clock::Millis;
use lumend_hardware::device::DeviceId;

use super::light::EffectRunner;
use super::wiring::{Stretch, Wiring};
use super::{LayerOwner, Lifetime, Light, Stacks};
use crate::effect::{Animations, Effect};
use crate::engine::{ChangeLog, ChangedObject, Fields, LightId};
use crate::light::{ConfiguredState, LightSpec};

/// What a reload makes of one layer.
pub enum LayerEdit<'a> {
    Keep,
    Remove,
    Change { configured: &'a ConfiguredState, has_same_effect: bool },
}

impl Stacks {
    /// Replaces the lights and the animations. Returns the lights that were edited, or whose
    /// animations may have been.
    pub fn reload(
        &mut self,
        specs: Vec<LightSpec>,
        animations: Animations,
        device_named: impl Fn(&str) -> DeviceId,
        now: Millis,
        changes: &mut ChangeLog,
    ) -> HashSet<LightId> {
        let has_new_animations = animations != self.animations;
        changes.note(ChangedObject::Manager, Fields::ANIMATIONS.when(has_new_animations));
        self.animations = animations;

        let edited: HashSet<_> = specs.iter().filter_map(|spec| self.edited_light(spec)).collect();
        let build = |id, spec: LightSpec, old: Option<Light>| {
            let wiring = Stretch::all(&spec, &device_named);
            match old {
                None => Light::new(id, spec, wiring, now),
                Some(old) if edited.contains(&id) => {
                    edit_light(old, spec, wiring, &self.animations, now, changes)
                }
                Some(old) => Light { wiring, ..old },
            }
        };
        self.lights.rebuild(specs, |spec| spec.name.clone(), build);

        for (_, record) in self.owners.iter_mut() {
            record.lights.retain(|&id| self.lights.get(id).is_some());
            record.dimmed.retain(|&id| self.lights.get(id).is_some());
        }
        edited
    }

    /// The light that this `spec` replaces, unless the light can go on as it is.
    fn edited_light(&self, spec: &LightSpec) -> Option<LightId> {
        let old = self.lights.named(&spec.name)?;
        (old.spec != *spec || old.has_effect(Effect::plays_animation)).then_some(old.id)
    }

    /// Updates a scene's priority and lifetime after a reload has changed them. Its layers stay where
    /// they are until [`Self::revise_layers`].
    pub fn amend(&mut self, owner: LayerOwner, priority: i32, lifetime: Lifetime) {
        self.owners.amend(owner, priority, lifetime);
    }

    /// Forgets a scene that a reload has removed. [`Self::revise_layers`] then takes its layers
    /// away, with no fade.
    pub fn forget(&mut self, owner: LayerOwner) {
        self.owners.remove(owner);
    }

    /// Keeps, changes or removes each layer of each light, as `edit_of` says. The layers that stay are
    /// sorted again, since their owners may have new priorities.
    pub fn revise_layers<'a>(
        &mut self,
        edit_of: impl Fn(LayerOwner, LightId, &LightSpec) -> LayerEdit<'a>,
        now: Millis,
    ) {
        for light in self.lights.iter_mut() {
            let old_top = light.layer();
            let old_effect = light.top_state().effect.clone();
            for mut layer in std::mem::take(&mut light.layers) {
                let Some(record) = self.owners.get_mut(layer.owner) else { continue };
                match edit_of(layer.owner, light.id, &light.spec) {
                    LayerEdit::Keep => {}
                    LayerEdit::Change { configured, has_same_effect } => {
                        layer.edit(configured, has_same_effect, &light.spec, now, &self.context);
                    }
                    LayerEdit::Remove => {
                        record.lights.remove(&light.id);
                        continue;
                    }
                }
                layer.rank = record.rank();
                light.layers.push(layer);
            }
            light.layers.sort_by_key(|layer| layer.rank);
            light.follow_top_layer(None, now);

            // A chip can take an effect only at its beginning. A layer that has come to the top is
            // in the middle of its effect, and an effect that was edited starts again.
            if light.layer() != old_top {
                light.offload.runner = EffectRunner::Software;
            } else if light.top_state().effect != old_effect {
                light.offload.runner = EffectRunner::Undecided;
            }
        }
    }

    /// Takes away each dim that fails `is_kept`. The lights are searched too, and not only the owners'
    /// records, since the dim of a scene that has ended may still be fading out.
    pub fn retain_dims(&mut self, is_kept: impl Fn(LayerOwner, &LightSpec) -> bool) {
        for light in self.lights.iter_mut() {
            light.dimmer.retain(|owner| is_kept(owner, &light.spec));
        }
        for (owner, record) in self.owners.iter_mut() {
            record.dimmed.retain(|&id| is_kept(owner, &self.lights[id].spec));
        }
    }
}

/// Gives a light its new spec, wiring and animations.
fn edit_light(
    old: Light,
    spec: LightSpec,
    wiring: Wiring,
    animations: &Animations,
    now: Millis,
    changes: &mut ChangeLog,
) -> Light {
    let has_same_spec = old.spec == spec;
    let old_base = old.base().clone();
    let light = old.edited(spec, wiring, animations, now);
    // A light with another spec is announced as a new object, with all of its properties.
    if has_same_spec {
        changes.note_light(&light, Fields::between(&old_base, light.base()));
    }
    light
}
