//! Applies a new configuration to the lights, and to the layers and dims that scenes have put on
//! them. The lights are replaced first. The scenes then say what becomes of each layer and dim.

use std::collections::HashSet;

use lumend_hardware::clock::Millis;
use lumend_hardware::device::DeviceId;

use super::light::Wiring;
use super::{EffectRunner, LayerOwner, Light, Stacks, Stretch};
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
    /// Replaces the lights and the animations. Returns the lights that count as edited: those whose
    /// spec differs, and those that play an animation, since its frames may have changed.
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

        let mut edited = HashSet::new();
        let build = |id, spec: LightSpec, old: Option<Light>| {
            let wiring = wiring_of(&spec, &device_named);
            let Some(mut light) = old else { return Light::new(id, spec, wiring, now) };
            light.wiring = wiring;
            if light.spec != spec || light.has_effect(Effect::plays_animation) {
                light.edit(spec, &self.animations, now, changes);
                edited.insert(id);
            }
            light
        };
        self.lights.rebuild(specs, |spec| spec.name.clone(), build);

        for (_, record) in self.owners.iter_mut() {
            record.lights.retain(|&id| self.lights.get(id).is_some());
            record.dimmed.retain(|&id| self.lights.get(id).is_some());
        }
        edited
    }

    /// Keeps, changes or removes each layer of each light, as `edit_of` says. A layer whose owner
    /// is gone is removed too, with no fade. The rest are sorted again, since their owners may have
    /// new ranks.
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
                        let spec = &light.spec;
                        layer.playback.edit(configured, has_same_effect, spec, now, &self.context);
                    }
                    LayerEdit::Remove => {
                        record.lights.remove(&light.id);
                        continue;
                    }
                }
                layer.rank = record.rank;
                light.layers.push(layer);
            }
            light.layers.sort_by_key(|layer| layer.rank);
            // Whether a dim applies depends on the top layer's priority.
            let fade_ms = None;
            light.dimmer.follow_top_layer(light.layers.last(), fade_ms, now);

            // A chip can take over an effect from software only at its beginning. A layer that has
            // come to the top is in mid-effect, but an edited effect starts again.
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
            light.dimmer.dims.retain(|&(owner, _)| is_kept(owner, &light.spec));
        }
        for (owner, record) in self.owners.iter_mut() {
            record.dimmed.retain(|&id| is_kept(owner, &self.lights[id].spec));
        }
    }
}

/// Splits a light's outputs into stretches of consecutive ones on the same device.
fn wiring_of(spec: &LightSpec, device_named: impl Fn(&str) -> DeviceId) -> Wiring {
    let mut wiring = Wiring::new();
    for outputs in spec.outputs.chunk_by(|one, next| one.device == next.device) {
        let start = wiring.last().map_or(0, |previous| previous.outputs.end);
        wiring.push(Stretch {
            device: device_named(&outputs[0].device),
            outputs: start..start + outputs.len(),
            indexes: outputs.iter().map(|output| output.index).collect(),
        });
    }
    wiring
}
