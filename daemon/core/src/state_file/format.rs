//! The contents of the state file, and how they are copied from the engine and back to it.
//!
//! The file has an entry for each light, scene and input with `restore = true`. Every later release
//! must be able to open what this one writes.

use std::collections::{BTreeMap, HashSet};

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::light::SavedLight;
use crate::engine::{Engine, LastGood, OwnerRecord, SavedScenes, Setup};

/// The newest format. Format 4 lacks `mixed-by-srgb`, and format 3 also lacks `last-good`. Format 2
/// also lacks the inputs, and each light's configured keys. Format 1 also stores every key of a
/// light, and none of the units that give them their meaning.
const VERSION: u32 = 5;
/// The oldest format that is still written. A newer one is used only if the state needs it, so that
/// earlier releases can open the file too.
const USUAL_VERSION: u32 = 3;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Saved {
    version: u32,
    #[serde(default)]
    lights: BTreeMap<String, SavedLight>,
    /// In the order in which they were switched on, which decides between equal priorities.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    scenes: Vec<SavedScene>,
    /// Each input's raw reading, before its `map` and `step` keys are applied.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    inputs: BTreeMap<String, String>,
    /// A scene's placeholder keeps its last valid text while its input's value does not suit it.
    /// Such texts are saved here by scene, since the saved input could not bring them back.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    last_good: BTreeMap<String, LastGood>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedScene {
    name: String,
    active: bool,
}

impl Default for Saved {
    fn default() -> Self {
        Self {
            version: USUAL_VERSION,
            last_good: BTreeMap::new(),
            lights: BTreeMap::new(),
            scenes: Vec::new(),
            inputs: BTreeMap::new(),
        }
    }
}

impl Saved {
    /// Parses a state file of any known format. The error completes the sentence "The file ...".
    pub fn parse(text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let damaged = |error: toml::de::Error| format!("is damaged ({})", error.message());
        match toml::from_str::<Versioned>(text).map_err(damaged)?.version {
            1..=VERSION => toml::from_str(text).map_err(damaged),
            other => Err(format!(
                "has format {other}, probably from a newer lumend; this one reads 1 to {VERSION}"
            )),
        }
    }

    /// Copies in the state of each light, input and scene that has `restore = true`. Entries
    /// for other names are kept, in case those come back to the configuration.
    pub fn capture(&mut self, engine: &Engine) {
        for light in engine.lights().filter(|light| light.spec.restore) {
            store(&mut self.lights, &light.spec.name, SavedLight::of(light));
        }
        for input in engine.inputs().filter(|input| input.spec.restore) {
            store(&mut self.inputs, &input.spec.name, input.reading_to_save().map(Into::into));
        }
        // A start counts as a reload too, and until it is finished the engine has no scenes.
        if !engine.is_reloading() {
            self.last_good.clear();
            for scene in engine.scenes() {
                let texts = engine.texts_to_save(scene);
                if !texts.is_empty() {
                    self.last_good.insert(scene.spec.name.clone(), texts);
                }
            }
        }
        let mut scenes: Vec<_> = engine.scenes().filter(|scene| scene.spec.restore).collect();
        scenes.sort_by_key(|scene| engine.record(scene.as_owner()).map(OwnerRecord::arrival));
        let current: HashSet<_> = scenes.iter().map(|scene| &scene.spec.name).collect();
        self.scenes.retain(|saved| !current.contains(&saved.name));
        self.scenes.extend(scenes.iter().map(|scene| SavedScene {
            name: scene.spec.name.clone(),
            active: engine.is_active(scene),
        }));
        self.version = self.oldest_version();
    }

    /// The oldest format that can hold this state. See [`VERSION`] for what each one lacks.
    fn oldest_version(&self) -> u32 {
        if self.lights.values().any(|light| light.mixed_by_srgb) {
            VERSION
        } else if self.last_good.is_empty() {
            USUAL_VERSION
        } else {
            4
        }
    }

    /// Returns the entries whose light, input or scene is gone, or no longer has `restore = true`.
    pub fn unused(&self, engine: &Engine) -> Self {
        let mut lights = self.lights.clone();
        lights.retain(|name, _| !engine.light_named(name).is_some_and(|light| light.spec.restore));
        let mut inputs = self.inputs.clone();
        inputs.retain(|name, _| !engine.input_named(name).is_some_and(|input| input.spec.restore));
        // A start counts as a reload too, and until it is finished the engine has no scenes.
        let mut scenes = if engine.is_reloading() { Vec::new() } else { self.scenes.clone() };
        scenes.retain(|saved| !engine.scene_named(&saved.name).is_some_and(|own| own.spec.restore));
        let unused = Self { lights, inputs, scenes, ..Self::default() };
        Self { version: unused.oldest_version(), ..unused }
    }

    /// Removes each entry that the `other` state has too, with the same value.
    pub fn remove(&mut self, other: &Self) {
        self.lights.retain(|name, saved| other.lights.get(name) != Some(saved));
        self.inputs.retain(|name, saved| other.inputs.get(name) != Some(saved));
        let scenes: HashSet<_> = other.scenes.iter().collect();
        self.scenes.retain(|saved| !scenes.contains(saved));
    }

    /// Restores the lights and inputs that are new, which means not in the configuration `before`.
    pub fn restore(&self, engine: &mut Engine, before: &Setup, now: Millis) {
        let running: HashSet<_> = before.lights.iter().map(|light| &light.name).collect();
        for (name, saved) in self.lights.iter().filter(|(name, _)| !running.contains(name)) {
            engine.restore_light(name, |spec| (saved.snapshot(spec), saved.edited_keys(spec)), now);
        }
        for (name, reading) in &self.inputs {
            let is_new = before.inputs.iter().all(|input| input.name != *name);
            // A D-Bus string cannot hold a NUL, so such a reading could not be sent to clients.
            if is_new && !reading.contains('\0') {
                engine.restore_input(name, reading, now);
            }
        }
    }

    pub fn scenes(&self) -> SavedScenes {
        SavedScenes {
            switches: self.scenes.iter().map(|scene| (scene.name.clone(), scene.active)).collect(),
            last_good: self.last_good.clone(),
        }
    }
}

/// Sets an entry, or removes it if there is no `value`.
fn store<T>(entries: &mut BTreeMap<String, T>, name: &str, value: Option<T>) {
    match value {
        Some(value) => entries.insert(name.into(), value),
        None => entries.remove(name),
    };
}
