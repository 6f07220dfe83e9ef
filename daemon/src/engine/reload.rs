//! Taking on a new configuration, while keeping whatever it leaves alone.

use std::collections::HashMap;
use std::mem::take;

use super::agenda::Agenda;
use super::supply::Budget;
use super::{Chip, Engine, Field, Light, Scene, SceneSpec, Setup, Subject};
use crate::clock::Millis;
use crate::light::LightSpec;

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
        self.reload_lights(setup.lights, now);

        self.agenda = Agenda::new(self.lights.len(), self.chips.len());
        self.recount_claims();
        for (index, light) in self.lights.iter().enumerate() {
            self.agenda.light_requested(index, light);
        }
        self.reload_scenes(setup.scenes, now);

        for (index, light) in self.lights.iter().enumerate() {
            let differs = layers_before
                .get(&light.spec.name)
                .is_some_and(|layer| layer.as_ref() != light.layer());
            self.journal.note(Subject::Light(index), Field::Layer.when(differs));
        }
    }

    fn reload_lights(&mut self, specs: Vec<LightSpec>, now: Millis) {
        let mut old: HashMap<_, _> = take(&mut self.lights)
            .into_iter()
            .map(|light| (light.spec.name.clone(), light))
            .collect();
        let chip_by_name: HashMap<_, _> =
            (0..).zip(&self.chips).map(|(index, chip)| (chip.spec.name.clone(), index)).collect();
        self.light_by_name.clear();
        self.lights.reserve_exact(specs.len());
        for (index, spec) in specs.into_iter().enumerate() {
            let chips: Vec<usize> =
                spec.outputs.iter().map(|output| chip_by_name[&output.chip]).collect();
            for &chip in &chips {
                let Chip { lights, frame, .. } = &mut self.chips[chip];
                frame.guard.least_ceiling = frame.guard.least_ceiling.min(spec.max_scale);
                lights.extend((lights.last() != Some(&index)).then_some(index));
            }
            self.light_by_name.insert(spec.name.clone(), index);
            self.lights.push(match old.remove(&spec.name) {
                Some(old) if old.spec == spec => Light { chips, ..old },
                Some(old) if old.spec.has_shape_of(&spec) => {
                    inherit(Light::new(spec, chips, now), old)
                }
                _ => Light::new(spec, chips, now),
            });
        }
    }

    fn reload_scenes(&mut self, specs: Vec<SceneSpec>, now: Millis) {
        let old = take(&mut self.scenes);
        let new: HashMap<_, _> = specs.iter().map(|spec| (&spec.name, spec)).collect();
        for stale in old.iter().filter(|scene| new.get(&scene.spec.name) != Some(&&scene.spec)) {
            let lights =
                stale.spec.patches.iter().filter_map(|(name, _)| self.light_by_name.get(name));
            for (&light, slot) in lights.zip(stale.slot.iter().cycle()) {
                self.lights[light].remove_layer(slot);
            }
        }
        let old: HashMap<_, _> = old.iter().map(|scene| (&scene.spec.name, scene)).collect();
        for (index, spec) in specs.into_iter().enumerate() {
            let namesake = old.get(&spec.name).copied();
            let is_active = namesake.map_or(spec.starts_active, Scene::is_active);
            let slot =
                namesake.filter(|scene| scene.spec == spec).and_then(|scene| scene.slot.clone());
            self.scenes.push(Scene { spec, slot });
            self.lay_scene(index, now);
            self.set_scene(index, is_active, now);
        }
    }
}

/// A light that kept its shape keeps its layers, and its base too unless it was given a new one.
fn inherit(mut light: Light, old: Light) -> Light {
    light.layers = old.layers;
    light.is_offloaded = old.is_offloaded;
    if light.spec.start == old.spec.start && light.spec.max_scale == old.spec.max_scale {
        light.base = old.base;
        light.runner = old.runner;
    }
    light
}
