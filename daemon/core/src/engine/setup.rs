//! The *setup* that the engine is built from, which is a configuration that has passed every check.
//! Its parts are called *specs*, and that of a scene is defined here.
//!
//! A *placeholder* is a value in a scene that comes from inputs, as in `color = "{mood}"`.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use lumend_hardware::device::DeviceSpec;

use super::Lifetime;
use crate::effect::Animations;
use crate::input::condition::{Clause, Condition};
use crate::input::{InputSpec, Template};
use crate::light::{ConfiguredState, LightSpec};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Setup {
    pub devices: Vec<DeviceSpec>,
    pub lights: Vec<LightSpec>,
    pub inputs: Vec<InputSpec>,
    /// Shared between copies of the setup, since a scene whose globs match many lights is large.
    pub scenes: Vec<Arc<SceneSpec>>,
    pub animations: Animations,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SceneSpec {
    pub name: String,
    pub description: String,
    pub priority: i32,
    pub starts_active: bool,
    pub restore: bool,
    pub lifetime: Lifetime,
    /// Each light that the scene dims, with the factor, sorted by name.
    pub dims: Vec<(String, f64)>,
    /// How long the dims take to fade in.
    pub fade_ms: Option<u32>,
    /// Each light on which the scene puts a layer, with the state, sorted by name.
    pub states: Vec<(String, Arc<ConfiguredState>)>,
    /// Without this, only clients switch the scene.
    pub when: Option<When>,
    /// In `states`, the key of a placeholder is left out or has a sample, which never shows. Those of
    /// the dims come first, then those of the states, each sorted by light, and last the timeout's.
    pub placeholders: Vec<Placeholder>,
}

/// The condition that switches a scene on while it holds.
#[derive(Clone, Debug, PartialEq)]
pub struct When {
    /// The items of the list, as the configuration has them.
    pub texts: Vec<String>,
    /// An `And`, with one part for each text.
    pub condition: Condition,
}

impl fmt::Display for When {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.texts[..] {
            [text] => f.write_str(&text.split_whitespace().collect::<Vec<_>>().join(" ")),
            _ => self.condition.fmt(f),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Placeholder {
    /// This is `None` for the timeout, which belongs to the scene as a whole.
    pub light: Option<String>,
    pub key: PlaceholderKey,
    pub template: Template,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PlaceholderKey {
    Text,
    Color,
    Brightness,
    Dim,
    Timeout,
    /// The whole effect, as in `"{look}"`, or some of its words, as in `"play {clip}"`.
    Effect,
    /// One key of the effect, such as `period` in `"blink period={rate}"`.
    OfEffect(String),
}

impl Placeholder {
    /// Names the placeholder within its scene, as in `dim={dusk}`. The state file stores this.
    pub fn label(&self) -> String {
        let key = match &self.key {
            PlaceholderKey::Text => "text",
            PlaceholderKey::Color => "color",
            PlaceholderKey::Brightness => "brightness",
            PlaceholderKey::Dim => "dim",
            PlaceholderKey::Timeout => "timeout",
            PlaceholderKey::Effect => "effect",
            PlaceholderKey::OfEffect(key) => return format!("effect {key}={}", self.template),
        };
        format!("{key}={}", self.template)
    }
}

impl Setup {
    pub fn light(&self, name: &str) -> Option<&LightSpec> {
        self.lights.iter().find(|light| light.name == name)
    }

    pub fn input(&self, name: &str) -> Option<&InputSpec> {
        self.inputs.iter().find(|input| input.name == name)
    }

    /// The input with this `name`, or if that has `from`, the first input of its chain.
    pub fn head_of_chain(&self, name: &str) -> Option<&InputSpec> {
        let input = self.input(name)?;
        input.leader().map_or(Some(input), |leader| self.head_of_chain(leader))
    }

    /// Whether anything has `restore = true`.
    pub fn has_saved_state(&self) -> bool {
        self.lights.iter().any(|light| light.restore)
            || self.scenes.iter().any(|scene| scene.restore)
            || self.inputs.iter().any(|input| input.restore)
    }
}

impl SceneSpec {
    /// The state that the scene lays over a light, before any placeholder is filled in.
    pub fn state_on(&self, light: &str) -> Option<&ConfiguredState> {
        let at = self.states.binary_search_by_key(&light, |(name, _)| name).ok()?;
        Some(&self.states[at].1)
    }

    pub fn placeholders_on(&self, light: &str) -> impl Iterator<Item = &Placeholder> {
        let dims = self.placeholders.partition_point(|own| own.key == PlaceholderKey::Dim);
        let (of_dims, others) = self.placeholders.split_at(dims);
        [of_dims, others].into_iter().flat_map(move |sorted| {
            let first =
                sorted.partition_point(|own| own.light.as_deref().is_some_and(|name| name < light));
            sorted[first..].iter().take_while(move |own| own.light.as_deref() == Some(light))
        })
    }

    pub fn clauses(&self) -> Vec<&Clause> {
        self.when.as_ref().map(|when| when.condition.clauses()).unwrap_or_default()
    }

    /// Whether the scene's `when` has a clause `NAME changes`, which holds only for an instant.
    pub fn has_event(&self) -> bool {
        self.when.as_ref().is_some_and(|when| when.condition.has_event())
    }

    /// The factor by which the scene dims a light, before any placeholder is filled in.
    pub fn dim_on(&self, light: &str) -> Option<f64> {
        let at = self.dims.binary_search_by_key(&light, |(name, _)| name).ok()?;
        Some(self.dims[at].1)
    }

    pub fn dims_light(&self, light: &str) -> bool {
        self.dim_on(light).is_some()
    }

    /// The names of the inputs in the scene's condition and placeholders, each once.
    pub fn input_names(&self) -> Vec<&str> {
        let of_clauses = self.clauses().into_iter().flat_map(Clause::inputs);
        let of_placeholders =
            self.placeholders.iter().flat_map(|placeholder| placeholder.template.inputs());
        let mut seen = HashSet::new();
        of_clauses.chain(of_placeholders).filter(|name| seen.insert(*name)).collect()
    }
}
