//! Takes out of the configuration each table that has `enabled = false`, and what depends on it.

use std::collections::BTreeSet;

use super::Result;
use super::syntax::node::{Node, Value};
use crate::engine::SceneSpec;
use crate::input::InputSpec;

const KEY: &str = "enabled";

/// What other tables may still name, though it has been taken out.
#[derive(Clone, Default)]
pub struct LeftOut {
    /// The names of chips, and of boards.
    chips: BTreeSet<String>,
    lights: BTreeSet<String>,
    inputs: BTreeSet<String>,
}

impl LeftOut {
    /// Removes the tables that are not enabled from `root`, and the key from the others.
    pub fn take_from(root: &mut Node) -> Result<Self> {
        let names = |tables: Vec<Node>| tables.into_iter().map(|table| table.key.to_string());
        let boards: Vec<_> = names(take_disabled(root, "board")?).collect();
        let mut left_out = Self {
            chips: names(take_disabled(root, "chip")?).chain(boards.clone()).collect(),
            lights: boards.into_iter().collect(),
            inputs: names(take_disabled(root, "input")?).collect(),
        };
        for kind in ["led", "matrix"] {
            let mut gone = take_disabled(root, kind)?;
            gone.extend(take_tables(root, kind, |light| left_out.has_every_chip_of(light)));
            left_out.lights.extend(names(gone));
        }
        take_disabled(root, "supply")?;
        take_tables(root, "supply", |supply| left_out.has_every_chip_on(supply));
        take_disabled(root, "scene")?;
        Ok(left_out)
    }

    /// Scenes are read as if these inputs were there, since `{heat}` would otherwise pass for plain
    /// text. [`Self::refuse_inputs_of`] then finds a scene that names one.
    pub fn stand_ins_for_inputs(&self) -> Vec<InputSpec> {
        self.inputs
            .iter()
            .map(|name| InputSpec { name: name.clone(), ..InputSpec::default() })
            .collect()
    }

    pub fn refuse_inputs_of(&self, scene: &SceneSpec, table: &Node) -> Result<()> {
        match scene.input_names().into_iter().find(|name| self.inputs.contains(*name)) {
            Some(name) => Err(table.error(format!(
                "this scene needs the input {name}, which has enabled = false; give the scene that line too"
            ))),
            None => Ok(()),
        }
    }

    /// Whether a name in a scene is that of a light which is left out, or a glob that matches one.
    pub fn has_light(&self, name: &str) -> bool {
        let glob = wildmatch::WildMatch::new(name);
        let is_output_of_chip = name.rsplit_once('_').is_some_and(|(chip, _)| self.has_chip(chip));
        is_output_of_chip
            || self.has_chip(name)
            || self.lights.iter().any(|light| light == name || glob.matches(light))
    }

    /// The chips of a board are called `BOARD_N`.
    pub fn has_chip(&self, name: &str) -> bool {
        let board = name.rsplit_once('_').map(|(board, _)| board);
        self.chips.contains(name)
            || board.is_some_and(|board| self.chips.contains(board) && self.lights.contains(board))
    }

    fn has_every_chip_of(&self, light: &Node) -> bool {
        let wiring = ["outputs", "tiles", "segments"].into_iter().filter_map(|key| light.get(key));
        let texts: Vec<_> = wiring.flat_map(texts_in).collect();
        let mut chips =
            texts.iter().map(|text| text.rsplit_once(':').map_or(*text, |(chip, _)| chip));
        !texts.is_empty() && chips.all(|chip| self.has_chip(chip.trim()))
    }

    fn has_every_chip_on(&self, supply: &Node) -> bool {
        let chips = supply.get("chips").map(texts_in).unwrap_or_default();
        !chips.is_empty() && chips.iter().all(|chip| self.has_chip(chip))
    }
}

/// Removes the key `enabled` from a `table`, and returns its value.
pub fn take_enabled(table: &mut Node) -> Result<bool> {
    table.remove(KEY).map_or(Ok(true), |key| key.boolean())
}

fn take_disabled(root: &mut Node, kind: &str) -> Result<Vec<Node>> {
    let mut disabled = BTreeSet::new();
    if let Some(Value::Table(tables)) = root.get_mut(kind).map(|node| &mut node.value) {
        for table in tables {
            if !take_enabled(table)? {
                disabled.insert(table.key.clone());
            }
        }
    }
    Ok(take_tables(root, kind, |table| disabled.contains(&table.key)))
}

/// Removes the tables `[kind.NAME]` that `is_gone` picks, and returns them.
fn take_tables(root: &mut Node, kind: &str, is_gone: impl Fn(&Node) -> bool) -> Vec<Node> {
    match root.get_mut(kind).map(|node| &mut node.value) {
        Some(Value::Table(tables)) => tables.extract_if(.., |table| is_gone(table)).collect(),
        _ => Vec::new(),
    }
}

fn texts_in(node: &Node) -> Vec<&str> {
    match &node.value {
        Value::Text(text) => vec![text],
        Value::List(nodes) | Value::Table(nodes) => nodes.iter().flat_map(texts_in).collect(),
        _ => Vec::new(),
    }
}
