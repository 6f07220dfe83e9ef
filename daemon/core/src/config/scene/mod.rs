//! Reads a `[scene.NAME]` table.

mod effect;
mod known_values;
pub mod placeholders;
mod state;
mod when;

use std::collections::BTreeMap;

use lumend_dbus::text::suggestion;
use wildmatch::WildMatch;

use super::left_out::{LeftOut, take_enabled};
use super::syntax::node::Node;
use super::syntax::section::Section;
use super::{Result, light};
use crate::effect::Animations;
use crate::engine::{Lifetime, NO_FINITE_EFFECT, Placeholder, PlaceholderKey, SceneSpec};
use crate::input::InputSpec;
use crate::light::{ConfiguredState, LightSpec, Patch, StateRole};
use crate::limits::SCENE_GLOB_BYTES;

const KEYS: &[&str] = &[
    "priority",
    "active",
    "restore",
    "leds",
    "once",
    "timeout",
    "fade",
    "fade-out",
    "dim",
    "when",
    "description",
];
/// The keys that are easily put in a light's table by mistake.
const WHOLE_SCENE_KEYS: &[&str] =
    &["fade-out", "timeout", "once", "dim", "when", "priority", "description"];

/// The memory that a scene takes for each light that a glob gives it, without any pixels, text or
/// effect.
const LAYER_BYTES: usize = 512;
const DIM_BYTES: usize = 128;

pub struct SceneReader<'a> {
    lights: BTreeMap<&'a str, &'a LightSpec>,
    animations: &'a Animations,
    inputs: &'a [InputSpec],
    left_out: &'a LeftOut,
    /// Whether the scene that is being read has passed over a light that is left out.
    has_passed_over: bool,
    /// The placeholders of the scene that is being read.
    placeholders: Vec<Placeholder>,
    /// What the globs of all scenes so far have cost. A few lines with globs could otherwise take
    /// any amount of memory and time.
    glob_bytes: usize,
}

impl<'a> SceneReader<'a> {
    pub fn new(
        lights: &'a [LightSpec],
        inputs: &'a [InputSpec],
        animations: &'a Animations,
        left_out: &'a LeftOut,
    ) -> Self {
        Self {
            lights: lights.iter().map(|light| (light.name.as_str(), light)).collect(),
            animations,
            inputs,
            left_out,
            has_passed_over: false,
            placeholders: Vec::new(),
            glob_bytes: 0,
        }
    }

    pub fn read(&mut self, node: &Node) -> Result<SceneSpec> {
        if let Some(key) = node.get("transparent") {
            return Err(key.error("this key belongs to each light, as in leds.ring = { color = \"red\", transparent = true }"));
        }
        let section = Section::new(node, &[KEYS])?;
        let fade_ms = section.read("fade", Node::duration)?;
        let dims = section.read("dim", |dim| self.dims(dim))?.unwrap_or_default();
        let states = match section.get("leds") {
            None => Vec::new(),
            Some(leds) => self.states(leds, fade_ms)?,
        };
        let has_passed_over = std::mem::take(&mut self.has_passed_over);
        if states.is_empty() && dims.is_empty() && !has_passed_over {
            let leds = section.get("leds").unwrap_or(node);
            return Err(leds.error(
                "the scene names no light; add a line such as leds.ring = { color = \"red\" }, or dim = 0.1",
            ));
        }
        let timeout_from =
            section.read("timeout", |node| placeholders::lone(node, self.inputs))?.flatten();
        let has_timeout_from_input = timeout_from.is_some();
        if let Some(template) = timeout_from {
            let key = PlaceholderKey::Timeout;
            self.placeholders.push(Placeholder { light: None, key, template });
        }
        let timeout = section.get("timeout").filter(|_| !has_timeout_from_input);
        let lifetime = Lifetime {
            timeout_ms: timeout.map(Node::duration).transpose()?.filter(|&millis| millis > 0),
            once: section.flag("once")?,
            fade_out_ms: section.read("fade-out", Node::duration)?.filter(|&millis| millis > 0),
        };
        let placeholders = std::mem::take(&mut self.placeholders);
        let may_end = states.iter().any(|(_, configured)| configured.state().effect.is_finite())
            || placeholders.iter().any(|placeholder| placeholder.key == PlaceholderKey::Effect);
        if lifetime.once && !may_end && !has_passed_over {
            let once = section.get("once").unwrap_or(node);
            return Err(once.error(format!("this {NO_FINITE_EFFECT}")));
        }
        let ends_by_itself = lifetime.ends_by_itself() || has_timeout_from_input;
        let when = section.read("when", |node| when::read(node, self.inputs, ends_by_itself))?;
        let start_flag = |key| match (section.get(key), section.flag(key)?) {
            (Some(node), true) if when.is_some() => {
                node.warn("this has no effect, since the scene's `when` decides whether it is on at start");
                Ok(false)
            }
            (_, flag) => Ok(flag),
        };
        let scene = SceneSpec {
            name: node.key.to_string(),
            description: section.description()?,
            priority: section
                .read("priority", |node| node.integer(i32::MIN..=i32::MAX))?
                .unwrap_or(0),
            starts_active: start_flag("active")?,
            restore: start_flag("restore")?,
            when,
            placeholders,
            lifetime,
            dims,
            fade_ms: fade_ms.filter(|&millis| millis > 0),
            states,
        };
        self.left_out.refuse_inputs_of(&scene, node)?;
        self.try_known_values(&scene, node)?;
        Ok(scene)
    }

    /// Reads the `leds` table. `fade_ms` is for each light that gives no fade of its own.
    fn states(
        &mut self,
        leds: &Node,
        fade_ms: Option<u32>,
    ) -> Result<Vec<(String, ConfiguredState)>> {
        let mut states = Vec::new();
        for (light, node) in self.match_lights(leds.entries()?)? {
            let node = &mut node.clone();
            if !take_enabled(node)? {
                self.has_passed_over = true;
                continue;
            }
            if let Some(key) = WHOLE_SCENE_KEYS.iter().find_map(|key| node.get(key)) {
                return Err(key.error(
                    "this key belongs to the scene as a whole; move it out of the light's table",
                ));
            }
            let section = Section::new(node, &[light::STATE_KEYS, &["fade", "transparent"]])?;
            let patch = Patch {
                fade_ms: section.read("fade", Node::duration)?.or(fade_ms),
                transparent: section.read("transparent", Node::boolean)?,
                ..Patch::default()
            };
            let (table, found) = state::extract(node, light, self.inputs, self.animations)?;
            let configured =
                light::state::read(&table, light, StateRole::Layer, patch, self.animations)?;
            self.spend(LAYER_BYTES * found.len(), node)?;
            self.placeholders.extend(found);
            if *node.key != light.name {
                self.spend(LAYER_BYTES + configured.state().memory_bytes(), node)?;
            }
            states.push((light.name.clone(), configured));
        }
        Ok(states)
    }

    /// Reads `dim`, which is one factor for every light, or a table of factors by light.
    fn dims(&mut self, dim: &Node) -> Result<Vec<(String, f64)>> {
        let entries = match dim.entries() {
            Ok(entries) => self.match_lights(entries)?,
            Err(_) => self.lights.values().map(|&light| (light, dim)).collect(),
        };
        self.spend(DIM_BYTES * entries.len(), dim)?;
        let mut dims = Vec::new();
        for (light, node) in entries {
            let factor = if let Some(template) = placeholders::lone(node, self.inputs)? {
                self.spend(LAYER_BYTES, node)?;
                let light = Some(light.name.clone());
                self.placeholders.push(Placeholder { light, key: PlaceholderKey::Dim, template });
                1.0
            } else if let Ok(factor @ 0.0..=1.0) = node.number() {
                factor
            } else {
                return Err(node.expected("a factor from 0 to 1"));
            };
            dims.push((light.name.clone(), factor));
        }
        Ok(dims)
    }

    /// Pairs each light with the one of `entries` that is for it. A light's own name wins, and then
    /// the longest glob, or the later of two that are as long.
    fn match_lights<'n>(&mut self, entries: &'n [Node]) -> Result<Vec<(&'a LightSpec, &'n Node)>> {
        let (named, mut globs): (Vec<_>, Vec<_>) =
            entries.iter().partition(|entry| self.lights.contains_key(&*entry.key));
        // A later entry replaces an earlier one in `chosen`, so the longest glob goes last.
        globs.sort_by_key(|entry| entry.key.chars().count());
        let mut chosen = BTreeMap::new();
        for entry in globs {
            self.spend(self.lights.len(), entry)?;
            let glob = WildMatch::new(&entry.key);
            let mut matching = self.lights.keys().filter(|name| glob.matches(name)).peekable();
            let is_left_out = self.left_out.has_light(&entry.key);
            self.has_passed_over |= is_left_out;
            if matching.peek().is_none() && !is_left_out {
                let hint = suggestion(&entry.key, self.lights.keys().copied());
                return Err(entry.error(format!(
                    "there is no such light{hint}; name an led, a matrix, a board or an output as CHIP_N"
                )));
            }
            chosen.extend(matching.map(|&name| (name, entry)));
        }
        chosen
            .extend(named.into_iter().map(|entry| (self.lights[&*entry.key].name.as_str(), entry)));
        Ok(chosen.into_iter().map(|(name, entry)| (self.lights[name], entry)).collect())
    }

    fn spend(&mut self, bytes: usize, node: &Node) -> Result<()> {
        self.glob_bytes += bytes;
        if self.glob_bytes > SCENE_GLOB_BYTES {
            return Err(node.error(format!(
                "the globs and dims of the scenes come to more than {} MiB, which is the most",
                SCENE_GLOB_BYTES >> 20
            )));
        }
        Ok(())
    }
}
