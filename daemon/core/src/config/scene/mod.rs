//! Reads the `[scene.NAME]` tables. A scene gives some lights a state (`leds`) or dims them (`dim`)
//! while it is on. Lights are chosen by name or by glob. A value may be a *placeholder* such as
//! `{heat}`, which follows an input; it is recorded, and a *stand-in* is checked in its place.

mod effect;
mod known_values;
pub mod placeholders;
mod when;

use std::collections::BTreeMap;
use std::ops::Bound::{Included, Unbounded};
use std::sync::Arc;

use lumend_dbus::text::suggestion;
use wildmatch::WildMatch;

use super::{ConfigTree, Node, Result, check_names, input, light};
use crate::engine::{Lifetime, NO_FINITE_EFFECT, Placeholder, PlaceholderKey, SceneSpec};
use crate::input::{InputSpec, Template};
use crate::light::{ConfiguredState, LightSpec, Patch, StateRole};
use crate::limits::SCENE_BYTES;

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

/// Estimates of the memory for one light's state without pixels, text or effect, and for one dim.
const LAYER_BYTES: usize = 512;
const DIM_BYTES: usize = 128;

pub fn read_all(
    tree: &ConfigTree,
    lights: &[LightSpec],
    inputs: &[InputSpec],
) -> Result<Vec<Arc<SceneSpec>>> {
    let tables = tree.root.tables("scene")?;
    check_names(tables)?;
    let inherit = |input| input::with_inherited_values(input, inputs);
    let mut inputs: Vec<_> = inputs.iter().map(inherit).collect();
    // Disabled inputs are added by name, since `{heat}` would otherwise pass for plain text. A
    // scene that uses one is then refused.
    for name in &tree.left_out.inputs {
        inputs.push(InputSpec { name: name.clone(), ..InputSpec::default() });
    }
    let mut reader = SceneReader {
        tree,
        lights: lights.iter().map(|light| (light.name.as_str(), light)).collect(),
        inputs: &inputs,
        has_skipped_light: false,
        placeholders: Vec::new(),
        spent_bytes: 0,
    };
    tables.iter().map(|table| reader.read(table).map(Arc::new)).collect()
}

struct SceneReader<'a> {
    tree: &'a ConfigTree,
    lights: BTreeMap<&'a str, &'a LightSpec>,
    inputs: &'a [InputSpec],
    /// Whether the current scene names a light that has `enabled = false`. It may then be empty.
    has_skipped_light: bool,
    /// The placeholders of the current scene.
    placeholders: Vec<Placeholder>,
    /// The cost of all scenes so far. A few globs, or colors that each fill a matrix, could
    /// otherwise take any amount of memory and time.
    spent_bytes: usize,
}

impl<'a> SceneReader<'a> {
    fn read(&mut self, table: &Node) -> Result<SceneSpec> {
        self.has_skipped_light = false;
        table.refuse(&["transparent"], "this key belongs to each light, as in leds.ring = { color = \"red\", transparent = true }")?;
        table.check_keys(&[KEYS])?;
        let fade_ms = table.read("fade", Node::duration)?;
        let dims = table.get("dim").map_or(Ok(Vec::new()), |dim| self.dims(dim))?;
        let states = table.get("leds").map_or(Ok(Vec::new()), |leds| self.states(leds, fade_ms))?;
        if states.is_empty() && dims.is_empty() && !self.has_skipped_light {
            return table.place_of("leds").fail(
                "the scene names no light; add a line such as leds.ring = { color = \"red\" }, or dim = 0.1",
            );
        }
        let lifetime = self.lifetime(table)?;
        let may_finish = states.iter().any(|(_, configured)| configured.state().effect.is_finite())
            || self.has_placeholder(&PlaceholderKey::Effect);
        if lifetime.once && !may_finish && !self.has_skipped_light {
            return table.place_of("once").fail(format!("this {NO_FINITE_EFFECT}"));
        }
        let can_end = lifetime.ends_by_itself() || self.has_placeholder(&PlaceholderKey::Timeout);
        let when = table.read("when", |node| when::read(node, self.inputs, can_end))?;
        let scene = SceneSpec {
            name: table.key.to_string(),
            description: table.description()?,
            priority: table.read_or("priority", 0, |node| node.integer(i32::MIN..=i32::MAX))?,
            starts_active: start_flag(table, "active")?,
            restore: start_flag(table, "restore")?,
            when,
            placeholders: std::mem::take(&mut self.placeholders),
            lifetime,
            dims,
            fade_ms: fade_ms.filter(|&millis| millis > 0),
            states,
        };
        let disabled = &self.tree.left_out.inputs;
        if let Some(name) = scene.input_names().into_iter().find(|name| disabled.contains(*name)) {
            return table.fail(format!(
                "this scene needs the input {name}, which has enabled = false; give the scene that line too"
            ));
        }
        // Each placeholder is tried with the values that the configuration lists for its input.
        self.try_known_values(&scene, table)?;
        Ok(scene)
    }

    fn lifetime(&mut self, table: &Node) -> Result<Lifetime> {
        let mut timeout_ms = None;
        match table.read_or("timeout", None, |node| self.whole_placeholder(node))? {
            Some(template) => self.add_placeholder(None, PlaceholderKey::Timeout, template),
            None => timeout_ms = table.nonzero_duration("timeout")?,
        }
        let once = table.flag("once")?;
        Ok(Lifetime { timeout_ms, once, fade_out_ms: table.nonzero_duration("fade-out")? })
    }

    /// Reads the `leds` table. `fade_ms` is for each light that gives no fade of its own.
    fn states(
        &mut self,
        leds: &Node,
        fade_ms: Option<u32>,
    ) -> Result<Vec<(String, Arc<ConfiguredState>)>> {
        let mut states = Vec::new();
        let mut previous: Option<(&LightSpec, Arc<ConfiguredState>)> = None;
        for (light, entry) in self.match_lights(leds.entries()?)? {
            if !entry.read_or("enabled", true, Node::boolean)? {
                self.has_skipped_light = true;
                continue;
            }
            let mut table = entry.clone();
            table.remove("enabled");
            let message =
                "this key belongs to the scene as a whole; move it out of the light's table";
            table.refuse(WHOLE_SCENE_KEYS, message)?;
            table.check_keys(&[light::STATE_KEYS, &["fade", "transparent"]])?;
            let patch = Patch {
                fade_ms: table.read("fade", Node::duration)?.or(fade_ms),
                transparent: table.read("transparent", Node::boolean)?,
                ..Patch::default()
            };
            let count_before = self.placeholders.len();
            // This records the table's placeholders, and leaves their stand-ins in it.
            self.replace_placeholders(&mut table, light)?;
            let configured =
                light::state::read(&table, light, StateRole::Layer, patch, &self.tree.animations)?;
            let mut bytes =
                LAYER_BYTES + configured.patch().memory_bytes() + configured.state().memory_bytes();
            for placeholder in &self.placeholders[count_before..] {
                bytes += LAYER_BYTES + placeholder.template.memory_bytes();
            }
            self.spend(bytes, entry)?;
            // Alike lights share one state, as a reload compares and frees them all on the main
            // loop. Effects are equal by their text, but are parsed for one shape of light.
            let shared = match previous {
                Some((other, state)) if *state == configured && other.info() == light.info() => {
                    state
                }
                _ => Arc::new(configured),
            };
            states.push((light.name.clone(), shared.clone()));
            previous = Some((light, shared));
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
            let factor = if let Some(template) = self.whole_placeholder(node)? {
                self.spend(LAYER_BYTES, node)?;
                self.add_placeholder(Some(light), PlaceholderKey::Dim, template);
                1.0
            } else if let Ok(factor @ 0.0..=1.0) = node.number() {
                factor
            } else {
                return node.expected("a factor from 0 to 1");
            };
            dims.push((light.name.clone(), factor));
        }
        Ok(dims)
    }

    /// Pairs each light that any of the `entries` names with its best entry. A light's own name
    /// wins, and then the longest glob, or the later of two that are as long.
    fn match_lights<'n>(&mut self, entries: &'n [Node]) -> Result<Vec<(&'a LightSpec, &'n Node)>> {
        // A name that no light has counts as a glob too, and is refused or skipped below.
        let (named, mut globs): (Vec<_>, Vec<_>) =
            entries.iter().partition(|entry| self.lights.contains_key(&*entry.key));
        // A later entry replaces an earlier one in `chosen`, so the longest glob goes last.
        globs.sort_by_key(|entry| entry.key.chars().count());
        let mut chosen = BTreeMap::<&str, _>::new();
        for entry in globs {
            let candidates = self.lights_with_prefix_of(&entry.key);
            // Matching takes time for each light, which is counted as one byte.
            self.spend(candidates.len(), entry)?;
            let glob = WildMatch::new(&entry.key);
            let matching: Vec<_> =
                candidates.into_iter().filter(|name| glob.matches(name)).collect();
            if self.tree.left_out.has_light(&entry.key) {
                self.has_skipped_light = true;
            } else if matching.is_empty() {
                let hint = suggestion(&entry.key, self.lights.keys().copied());
                return entry.fail(format!(
                    "there is no such light{hint}; name an led, a matrix, a board or an output as CHIP_N"
                ));
            }
            chosen.extend(matching.into_iter().map(|name| (name, entry)));
        }
        chosen.extend(named.into_iter().map(|entry| (&*entry.key, entry)));
        Ok(chosen.into_iter().map(|(name, entry)| (self.lights[name], entry)).collect())
    }

    /// The names of the lights that begin with what comes before the first wildcard of a `glob`.
    fn lights_with_prefix_of(&self, glob: &str) -> Vec<&'a str> {
        let prefix = glob.split(['*', '?']).next().unwrap_or_default();
        let names =
            self.lights.range::<str, _>((Included(prefix), Unbounded)).map(|(&name, _)| name);
        names.take_while(|name| name.starts_with(prefix)).collect()
    }

    fn add_placeholder(
        &mut self,
        light: Option<&LightSpec>,
        key: PlaceholderKey,
        template: Template,
    ) {
        let light = light.map(|light| light.name.clone());
        self.placeholders.push(Placeholder { light, key, template });
    }

    fn has_placeholder(&self, key: &PlaceholderKey) -> bool {
        self.placeholders.iter().any(|placeholder| placeholder.key == *key)
    }

    fn spend(&mut self, bytes: usize, node: &Node) -> Result<()> {
        self.spent_bytes += bytes;
        if self.spent_bytes > SCENE_BYTES {
            return node.fail(format!(
                "the scenes come to more than {} MiB, which is the most; give them fewer lights, or smaller pictures",
                SCENE_BYTES >> 20
            ));
        }
        Ok(())
    }
}

/// Reads `active` or `restore`, which count only in a scene that has no `when`.
fn start_flag(table: &Node, key: &str) -> Result<bool> {
    let flag = table.flag(key)?;
    if flag && table.get("when").is_some() {
        let message =
            "this has no effect, since the scene's `when` decides whether it is on at start";
        table.place_of(key).warn(message);
        return Ok(false);
    }
    Ok(flag)
}
