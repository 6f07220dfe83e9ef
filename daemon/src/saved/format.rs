//! The contents of the state file. Every later release must open what this one writes.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde::{Deserialize, Serialize};

use crate::clock::Millis;
use crate::engine::{Engine, Light, Setup};
use crate::light::Patch;

const VERSION: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Saved {
    version: u32,
    #[serde(default)]
    lights: BTreeMap<String, SavedLight>,
    /// In the order in which they were switched on, which settles ties of priority.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    scenes: Vec<SavedScene>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedLight {
    brightness: u32,
    scale: f64,
    effect: String,
    intensity: Option<Vec<u32>>,
    pixels: Option<Vec<u8>>,
    text: Option<String>,
    dots: Option<Vec<u8>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedScene {
    name: String,
    active: bool,
}

impl Default for Saved {
    fn default() -> Self {
        Self { version: VERSION, lights: BTreeMap::new(), scenes: Vec::new() }
    }
}

impl Saved {
    /// The error completes the sentence "The file ...".
    pub fn parse(text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let damaged = |error: toml::de::Error| format!("is damaged ({})", error.message());
        match toml::from_str::<Versioned>(text).map_err(damaged)?.version {
            VERSION => toml::from_str(text).map_err(damaged),
            other => Err(format!(
                "has format {other}, probably from a newer lumend; this one reads {VERSION}"
            )),
        }
    }

    pub fn capture(&mut self, engine: &Engine) {
        let lights = engine.lights().iter().filter(|light| light.spec.restore);
        self.lights.extend(lights.map(|light| (light.spec.name.clone(), SavedLight::of(light))));

        let mut scenes: Vec<_> =
            engine.scenes().iter().filter(|scene| scene.spec.restore).collect();
        scenes.sort_by_key(|scene| scene.arrival());
        let current: HashSet<_> = scenes.iter().map(|scene| &scene.spec.name).collect();
        self.scenes.retain(|saved| !current.contains(&saved.name));
        self.scenes.extend(
            scenes.iter().map(|scene| SavedScene {
                name: scene.spec.name.clone(),
                active: scene.is_active(),
            }),
        );
    }

    pub fn restore(&self, engine: &mut Engine, before: &Setup, now: Millis) {
        let running: HashSet<_> = before.lights.iter().map(|light| &light.name).collect();
        for (name, saved) in self.lights.iter().filter(|(name, _)| !running.contains(name)) {
            let Some(index) =
                engine.light_index(name).filter(|&index| engine.lights()[index].spec.restore)
            else {
                continue;
            };
            let patch = saved.patch(engine.lights()[index].spec.max_scale);
            if let Err(refusal) = engine.restore(index, patch, now) {
                tracing::warn!(
                    "a saved state no longer suits its light, and is not used: {refusal}"
                );
            }
        }
        let running: HashSet<_> = before.scenes.iter().map(|scene| &scene.name).collect();
        let restoring = (0..).zip(engine.scenes()).filter(|(_, scene)| scene.spec.restore);
        let indices: HashMap<_, _> =
            restoring.map(|(n, scene)| (scene.spec.name.clone(), n)).collect();
        for saved in self.scenes.iter().filter(|saved| !running.contains(&saved.name)) {
            if let Some(&index) = indices.get(&saved.name) {
                // Off first, so that a scene that starts active takes its saved place in the order.
                engine.set_scene(index, false, now);
                engine.set_scene(index, saved.active, now);
            }
        }
    }
}

impl SavedLight {
    fn of(light: &Light) -> Self {
        let (spec, state) = (&light.spec, light.base());
        let is_matrix = spec.panel().is_some();
        Self {
            brightness: state.brightness,
            scale: state.scale,
            effect: state.effect.to_string(),
            intensity: (!spec.colors().is_empty())
                .then(|| state.intensity.iter().map(|&byte| byte.into()).collect()),
            pixels: (is_matrix || spec.pixels() > 1).then(|| state.pixels.clone()),
            text: is_matrix.then(|| state.text.clone()),
            dots: is_matrix.then(|| state.dots.clone()),
        }
    }

    fn patch(&self, max_scale: f64) -> Patch {
        let Self { brightness, scale, effect, intensity, pixels, text, dots } = self.clone();
        // A lower `max-current` should dim the saved state, not throw it away.
        let scale = Some(scale.min(max_scale));
        Patch {
            brightness: Some(brightness),
            scale,
            effect: Some(effect),
            intensity,
            pixels,
            text,
            dots,
            ..Patch::default()
        }
    }
}
