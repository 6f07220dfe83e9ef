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
        let (first, last) = parse_range(numbers)?;
        Some((chip?, first, last))
    });
    let ranges = ranges.collect::<Option<_>>();
    ranges.ok_or_else(|| {
        format!(
            "{} is not a list of outputs; write \"CHIP:N\" or \"CHIP:FIRST-LAST\"",
            quoted(text)
        )
    })
}

/// Reads `7` or `36-7`.
pub fn parse_range(text: &str) -> Option<(u32, u32)> {
    let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
    Some((first.trim().parse().ok()?, last.trim().parse().ok()?))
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
            let fitted = chip.outputs();
            let index =
                |number| index_of(chip, &fitted, number).map_err(|reason| node.error(reason));
            // The ends first, since a mistake there has the better message.
            index(first).and(index(last))?;
            for step in 0..=first.abs_diff(last) {
                let index = index(if first < last { first + step } else { first - step })?;
                let output = Output { chip: chip.name.clone(), index };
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

    /// Channels that nothing else can have named yet, each with the index of its chip.
    pub fn take_wired(
        &mut self,
        wired: &[(usize, u8)],
        list: &Node,
        light: &str,
    ) -> Vec<(&'a ChipSpec, Output)> {
        let take = |&(chip, index): &(usize, u8)| {
            let output = Output { chip: self.chips[chip].name.clone(), index };
            self.users.insert(output.clone(), format!("{} ({})", quoted(light), list.origin));
            (&self.chips[chip], output)
        };
        wired.iter().map(take).collect()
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
        if chip.capabilities.is_some() {
            return Err(format!(
                "{} is an LED of the kernel's, which has its light already",
                quoted(name)
            ));
        }
        match (chip.abilities().layout == Layout::Matrices, wants_matrices) {
            (true, false) => Err(format!(
                "{} drives matrices; use it as the source of a tile, or of segments, in a [matrix.NAME]",
                quoted(name)
            )),
            (false, true) => Err(format!(
                "{} has no matrices; list its outputs in an [led.NAME], or as the outputs or segments of a [matrix.NAME], or give the tile outputs and a width",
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

fn index_of(chip: &ChipSpec, outputs: &[u8], number: u32) -> std::result::Result<u8, String> {
    outputs.iter().copied().find(|&index| u32::from(index) + 1 == number).ok_or_else(|| {
        let (name, count) = (quoted(&chip.name), chip.abilities().channels());
        if chip.abilities().layout == Layout::Matrices {
            let enabled = either(outputs.iter().map(|index| index + 1));
            format!(
                "{name} has no matrix {number}; use {enabled}, or change the chip's matrices key"
            )
        } else if (1..=count).contains(&(number as usize)) {
            format!("{name} has no LED on output {number}, as its outputs key or its board says")
        } else {
            format!(
                "{name} has no output {number}; use 1 to {count}, as the datasheet numbers them"
            )
        }
    })
}
