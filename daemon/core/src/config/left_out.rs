//! Removes each table that has `enabled = false` from the configuration, before anything reads it.
//! A light or a supply goes too if all of its chips have gone. Such a table is *left out*. Its name
//! is remembered, so that a scene or a supply that still mentions it gets no "no such ..." error.

use std::collections::BTreeSet;

use super::{Node, Result, Value};

/// The names of the tables that are left out. A board's name is in both `chips` and `lights`.
pub struct LeftOut {
    chips: BTreeSet<String>,
    lights: BTreeSet<String>,
    pub inputs: BTreeSet<String>,
}

impl LeftOut {
    /// Removes the tables that are left out from `root`, and the key `enabled` from the others.
    pub fn take_from(root: &mut Node) -> Result<Self> {
        // Only lights and supplies can lose their chips.
        let never = |_: &Node| false;
        let boards = remove_tables(root, "board", never)?;
        let mut chips = remove_tables(root, "chip", never)?;
        chips.extend(boards.clone());
        let inputs = remove_tables(root, "input", never)?;
        let mut left_out = Self { chips, lights: boards, inputs };
        for kind in ["led", "matrix"] {
            let lights = remove_tables(root, kind, |light| left_out.has_all_chips_of_light(light))?;
            left_out.lights.extend(lights);
        }
        remove_tables(root, "supply", |supply| left_out.has_all_chips_of_supply(supply))?;
        remove_tables(root, "scene", never)?;
        Ok(left_out)
    }

    /// Whether a name or a glob in a scene refers to a light that is left out. A chip's name is
    /// also that of its strip, and `CHIP_N` is one of its outputs.
    pub fn has_light(&self, name: &str) -> bool {
        let glob = wildmatch::WildMatch::new(name);
        let is_output_of_chip = name.rsplit_once('_').is_some_and(|(chip, _)| self.has_chip(chip));
        is_output_of_chip
            || self.has_chip(name)
            || self.lights.contains(name)
            || (name.contains(['*', '?']) && self.lights.iter().any(|light| glob.matches(light)))
    }

    /// Whether this chip is left out, by itself or as the chip `BOARD_N` of a board.
    pub fn has_chip(&self, name: &str) -> bool {
        let is_board = |name: &str| self.chips.contains(name) && self.lights.contains(name);
        self.chips.contains(name) || name.rsplit_once('_').is_some_and(|(stem, _)| is_board(stem))
    }

    fn has_all_chips_of_light(&self, light: &Node) -> bool {
        let wiring = ["outputs", "tiles", "segments"].into_iter().filter_map(|key| light.get(key));
        // Each text is `CHIP:NUMBERS`, or a chip's name alone.
        let texts: Vec<_> = wiring.flat_map(texts_in).collect();
        let mut chips =
            texts.iter().map(|text| text.rsplit_once(':').map_or(*text, |(chip, _)| chip));
        !texts.is_empty() && chips.all(|chip| self.has_chip(chip.trim()))
    }

    fn has_all_chips_of_supply(&self, supply: &Node) -> bool {
        let chips = supply.get("chips").map(texts_in).unwrap_or_default();
        !chips.is_empty() && chips.iter().all(|chip| self.has_chip(chip))
    }
}

/// Removes the key `enabled` from a `table`, and returns its value, which is true by default.
fn take_enabled(table: &mut Node) -> Result<bool> {
    table.remove("enabled").map_or(Ok(true), |key| key.boolean())
}

/// Removes each table `[kind.NAME]` that is disabled or has lost its chips, and returns their
/// names.
fn remove_tables(
    root: &mut Node,
    kind: &str,
    has_lost_chips: impl Fn(&Node) -> bool,
) -> Result<BTreeSet<String>> {
    let mut removed = BTreeSet::new();
    if let Some(Node { value: Value::Table(tables), .. }) = root.get_mut(kind) {
        for mut table in std::mem::take(tables) {
            if take_enabled(&mut table)? && !has_lost_chips(&table) {
                tables.push(table);
            } else {
                removed.insert(table.key.to_string());
            }
        }
    }
    Ok(removed)
}

fn texts_in(node: &Node) -> Vec<&str> {
    match &node.value {
        Value::Text(text) => vec![text],
        Value::List(nodes) | Value::Table(nodes) => nodes.iter().flat_map(texts_in).collect(),
        _ => Vec::new(),
    }
}
