//! Taking on a new configuration, while keeping whatever it leaves alone.

use std::collections::HashMap;
use std::mem::take;

use super::agenda::Agenda;
use super::stack::{PerOutput, Runner, Slot};
use super::supply::Budget;
use super::{Chip, Engine, Field, LayerId, Light, Scene, SceneSpec, Setup, Subject};
use crate::clock::Millis;
use crate::light::{LightSpec, Patch, Playback, Role, State};

impl Engine {
    /// The setup that is in force.
    pub fn setup(&self) -> Setup {
        Setup {
            chips: self.chips.iter().map(|chip| chip.spec.clone()).collect(),
            lights: self.lights.iter().map(|light| light.spec.clone()).collect(),
            scenes: self.scenes.iter().map(|scene| scene.spec.clone()).collect(),
        }
    }

    /// Indices change, so the caller must have rendered, and dealt with the journal.
    pub fn reload(&mut self, setup: Setup, now: Millis) {
        let layers_before: HashMap<_, _> = self
            .lights
            .iter()
            .map(|light| (light.spec.name.clone(), light.layer().cloned()))
            .collect();
        self.chips = Chip::all(&setup.chips, &self.chips);
        self.budgets = Budget::all(&self.chips);
        let edited = self.reload_lights(setup.lights, now);

        self.agenda = Agenda::new(self.lights.len(), self.chips.len());
        self.recount_claims();
        for (index, light) in self.lights.iter().enumerate() {
            self.agenda.light_changed(index, light);
        }
        self.reload_scenes(setup.scenes, &edited, now);
        self.agenda.owed_chips.retain(|_| false);

        for (index, light) in self.lights.iter().enumerate() {
            let differs = layers_before
                .get(&light.spec.name)
                .is_some_and(|layer| layer.as_ref() != light.layer());
            self.journal.note(Subject::Light(index), Field::Layer.when(differs));
        }
    }

    /// Says of each light whether it was edited.
    fn reload_lights(&mut self, specs: Vec<LightSpec>, now: Millis) -> Vec<bool> {
        let mut edited = vec![false; specs.len()];
        let mut old: HashMap<_, _> = take(&mut self.lights)
            .into_iter()
            .map(|light| (light.spec.name.clone(), light))
            .collect();
        let chip_by_name: HashMap<_, _> =
            (0..).zip(&self.chips).map(|(index, chip)| (chip.spec.name.clone(), index)).collect();
        self.light_by_name.clear();
        self.lights.reserve_exact(specs.len());
        for (index, spec) in specs.into_iter().enumerate() {
            let chips: PerOutput<usize> =
                spec.outputs.iter().map(|output| chip_by_name[&output.chip]).collect();
            for &chip in &chips {
                let Chip { lights, frame, .. } = &mut self.chips[chip];
                frame.guard.least_ceiling = frame.guard.least_ceiling.min(spec.max_scale);
                lights.extend((lights.last() != Some(&index)).then_some(index));
            }
            self.light_by_name.insert(spec.name.clone(), index);
            self.lights.push(match old.remove(&spec.name) {
                Some(old) if old.spec == spec => Light { chips, ..old },
                Some(old) => {
                    edited[index] = true;
                    old.edited(spec, chips, now)
                }
                None => Light::new(spec, chips, now),
            });
        }
        edited
    }

    /// Scenes stay on or off, and one that is on keeps its place in the order of arrival.
    fn reload_scenes(&mut self, specs: Vec<SceneSpec>, edited: &[bool], now: Millis) {
        let old = take(&mut self.scenes);
        let by_name: HashMap<_, _> = old.iter().map(|scene| (&scene.spec.name, scene)).collect();
        let carry = |spec: SceneSpec| {
            let active = by_name.get(&spec.name).filter(|scene| scene.is_active());
            let id = LayerId::Scene(spec.name.clone());
            let slot =
                active.map(|scene| Slot::Layer { id, rank: (spec.priority, scene.arrival()) });
            Scene { spec, slot }
        };
        self.scenes = specs.into_iter().map(carry).collect();
        self.revise_scene_layers(&old, edited, now);
        for index in 0..self.scenes.len() {
            self.lay_scene(index, now);
            let spec = &self.scenes[index].spec;
            if spec.starts_active && !by_name.contains_key(&spec.name) {
                self.set_scene(index, true, now);
            }
        }
    }

    /// Brings the layers that are there already into line with their scenes.
    fn revise_scene_layers(&mut self, old: &[Scene], edited: &[bool], now: Millis) {
        let (old, new) = (active_patches(old), active_patches(&self.scenes));
        for (light, &is_edited) in self.lights.iter_mut().zip(edited) {
            let showing =
                |light: &Light| (light.layer().cloned(), light.showing().state().effect.clone());
            let (before, spec) = (showing(light), &light.spec);
            light.layers.retain_mut(|layer| {
                let LayerId::Scene(scene) = &layer.id else { return true };
                let key = (scene.as_str(), spec.name.as_str());
                let Some((&(_, old), &(priority, new))) = old.get(&key).zip(new.get(&key)) else {
                    return false;
                };
                layer.rank.0 = priority;
                if old == new && !is_edited {
                    return true;
                }
                // The configuration has checked this patch.
                let Ok(state) = new.applied(&State::for_layer(spec), spec, Role::Layer) else {
                    return false;
                };
                let mut goal = Playback::new(state, spec, now);
                if old.effect == new.effect && layer.state().effect.is_none() {
                    goal.finish(spec, now);
                }
                let change = Patch { fade_ms: new.fade_ms, ..Patch::default() };
                layer.playback.update(goal.state().clone(), &change, spec, now, &self.surroundings);
                true
            });
            light.layers.sort_by_key(|layer| layer.rank);
            match showing(light) {
                (layer, _) if layer != before.0 => light.runner = Runner::Software,
                (_, effect) if effect != before.1 => light.runner = Runner::Undecided,
                _ => {}
            }
        }
    }
}

/// By the names of the scene and the light, each with the scene's priority.
fn active_patches(scenes: &[Scene]) -> HashMap<(&str, &str), (i32, &Patch)> {
    let active = scenes.iter().filter(|scene| scene.is_active()).map(|scene| &scene.spec);
    let patches = active.flat_map(|spec| {
        spec.patches
            .iter()
            .map(move |(light, patch)| ((&*spec.name, &**light), (spec.priority, patch)))
    });
    patches.collect()
}
