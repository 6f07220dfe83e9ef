//! Lists of outputs such as `front:2-4`, and which light has each output.

use std::collections::HashMap;

use lumend_dbus::text::{either, quoted, suggestion};

use super::Result;
use super::node::Node;
use crate::chip::{ChipSpec, Layout};
use crate::light::Output;

/// Reads `front:1`, `front:36-7` or `front:1,3,back:2-4` as chips with a first and last number.
pub fn parse_ranges(text: &str) -> std::result::Result<Vec<(&str, u32, u32)>, String> {
    let mut chip = None;
    let ranges = text.split(',').map(|part| {
        let numbers = part.split_once(':').map_or(part, |(name, numbers)| {
            chip = Some(name.trim());
            numbers
        });
        let (first, last) = numbers.split_once(['-', '–']).unwrap_or((numbers, numbers));
        Some((chip?, first.trim().parse().ok()?, last.trim().parse().ok()?))
    });
    let ranges = ranges.collect::<Option<_>>();
    ranges.ok_or_else(|| {
        format!(
            "{} is not a list of outputs; write \"CHIP:N\" or \"CHIP:FIRST-LAST\"",
            quoted(text)
        )
    })
}

/// Hands each output to one light at most.
pub struct Wiring<'a> {
    chips: &'a [ChipSpec],
    users: HashMap<Output, String>,
}

impl<'a> Wiring<'a> {
    pub fn new(chips: &'a [ChipSpec]) -> Self {
        Self { chips, users: HashMap::new() }
    }

    /// Gives the outputs that `node` lists to `light`: matrices, or else channels.
    fn take(
        &mut self,
        node: &Node,
        light: &str,
        wants_matrices: bool,
    ) -> Result<Vec<(&'a ChipSpec, Output)>> {
        let mut taken = Vec::new();
        for (name, first, last) in
            parse_ranges(&node.text()?).map_err(|reason| node.error(reason))?
        {
            let chip = self.chip(name, wants_matrices).map_err(|reason| node.error(reason))?;
            let index = |number| index_of(chip, number).map_err(|reason| node.error(reason));
            let (first, last) = (index(first)?, index(last)?);
            for step in 0..=first.abs_diff(last) {
                let output = Output {
                    chip: chip.name.clone(),
                    index: if first < last { first + step } else { first - step },
                };
                let user = format!("{} ({})", quoted(light), node.origin);
                if let Some(other) = self.users.insert(output.clone(), user) {
                    return Err(node.error(format!(
                        "{output} is used by both {other} and {}; an output belongs to one light, once",
                        quoted(light)
                    )));
                }
                taken.push((chip, output));
            }
        }
        Ok(taken)
    }

    /// The channels of a list such as `outputs`.
    pub fn take_channels(
        &mut self,
        list: &Node,
        light: &str,
    ) -> Result<Vec<(&'a ChipSpec, Output)>> {
        let mut taken = Vec::new();
        for item in list.items() {
            taken.extend(self.take(item, light, false)?);
        }
        Ok(taken)
    }

    /// The one matrix that a `source` names.
    pub fn take_matrix(&mut self, source: &Node, light: &str) -> Result<(&'a ChipSpec, Output)> {
        let taken = <[_; 1]>::try_from(self.take(source, light, true)?);
        taken.map(|[matrix]| matrix).map_err(|_| source.expected("one matrix"))
    }

    pub fn unused(&self) -> impl Iterator<Item = (&'a ChipSpec, Output)> {
        let of = |chip: &'a ChipSpec| {
            chip.outputs()
                .into_iter()
                .map(move |index| (chip, Output { chip: chip.name.clone(), index }))
        };
        self.chips.iter().flat_map(of).filter(|(_, output)| !self.users.contains_key(output))
    }

    fn chip(&self, name: &str, wants_matrices: bool) -> std::result::Result<&'a ChipSpec, String> {
        let chip = find_chip(self.chips, name)?;
        match (chip.abilities().layout == Layout::Matrices, wants_matrices) {
            (true, false) => Err(format!(
                "{} drives matrices; use it as the source of a tile, or of segments, in a [matrix.NAME]",
                quoted(name)
            )),
            (false, true) => Err(format!(
                "{} has no matrices; list its outputs in an [led.NAME], or as the outputs or segments of a [matrix.NAME]",
                quoted(name)
            )),
            _ => Ok(chip),
        }
    }
}

pub fn find_chip<'a>(
    chips: &'a [ChipSpec],
    name: &str,
) -> std::result::Result<&'a ChipSpec, String> {
    chips.iter().find(|chip| chip.name == name).ok_or_else(|| {
        let hint = suggestion(name, chips.iter().map(|chip| chip.name.as_str()));
        format!("there is no chip {}{hint}; name one from a [chip.NAME] heading", quoted(name))
    })
}

fn index_of(chip: &ChipSpec, number: u32) -> std::result::Result<u8, String> {
    let outputs = chip.outputs();
    outputs.iter().copied().find(|&index| u32::from(index) + 1 == number).ok_or_else(|| {
        let name = quoted(&chip.name);
        if chip.abilities().layout == Layout::Matrices {
            let enabled = either(outputs.iter().map(|index| index + 1));
            format!(
                "{name} has no matrix {number}; use {enabled}, or change the chip's matrices key"
            )
        } else {
            format!(
                "{name} has no output {number}; use 1 to {}, as the datasheet numbers them",
                outputs.len()
            )
        }
    })
}
