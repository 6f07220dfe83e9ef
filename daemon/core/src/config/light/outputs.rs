//! Parses lists of outputs such as `front:2-4`, and makes sure that no two lights use the same
//! output.

use std::collections::HashMap;

use lumend_dbus::text::{quoted, suggestion};
use lumend_hardware::device::DeviceSpec;
use lumend_hardware::drivers::kernel_led::KernelLedSpec;
use lumend_hardware::frame::MatrixMode;

use super::AllocatedOutputs;
use crate::config::Result;
use crate::config::syntax::node::Node;
use crate::light::Output;
use crate::limits;

/// Parses `front:1`, `front:36-7` or `front:1,3,back:2-4`. Each range in the result is a chip's
/// name, a first number and a last number.
pub fn parse_ranges(text: &str) -> std::result::Result<Vec<(&str, u32, u32)>, String> {
    let mistake = || {
        format!(
            "{} is not a list of outputs; write \"CHIP:N\" or \"CHIP:FIRST-LAST\", or a chip's name for all",
            quoted(text)
        )
    };
    let mut chip = None;
    let mut ranges = Vec::new();
    for mut part in text.split(',') {
        if let Some((name, numbers)) = part.split_once(':') {
            chip = Some(name.trim());
            part = numbers;
        }
        let (first, last) = parse_range(part).ok_or_else(mistake)?;
        ranges.push((chip.ok_or_else(mistake)?, first, last));
    }
    Ok(ranges)
}

/// Parses `7` or `36-7` as a first and a last number.
pub fn parse_range(text: &str) -> Option<(u32, u32)> {
    let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
    Some((first.trim().parse().ok()?, last.trim().parse().ok()?))
}

/// Gives the devices' outputs to lights, each output to one light at most.
pub struct OutputAllocator<'a> {
    devices: &'a [DeviceSpec],
    /// The light that has each output, with the place in the configuration that gave it.
    users: HashMap<Output, String>,
}

impl<'a> OutputAllocator<'a> {
    pub fn new(devices: &'a [DeviceSpec]) -> Self {
        Self { devices, users: HashMap::new() }
    }

    /// Gives `light` the outputs that `node` lists. They must be matrices if `wants_matrices`, and
    /// PWM channels otherwise.
    fn take(
        &mut self,
        node: &Node,
        light: &str,
        wants_matrices: bool,
    ) -> Result<AllocatedOutputs<'a>> {
        let taken =
            self.find(&node.text()?, wants_matrices).map_err(|reason| node.error(reason))?;
        let user = format!("{} ({})", quoted(light), node.origin);
        for (_, output) in &taken {
            if let Some(other) = self.users.insert(output.clone(), user.clone()) {
                return Err(node.error(format!(
                    "{output} is used by both {other} and {}; an output belongs to one light, once",
                    quoted(light)
                )));
            }
        }
        Ok(taken)
    }

    /// The outputs that a `text` lists. A chip's name alone stands for all that it has.
    fn find(
        &self,
        text: &str,
        wants_matrices: bool,
    ) -> std::result::Result<AllocatedOutputs<'a>, String> {
        let output = |device, index| (device, Output::new(device, index));
        if self.has_chip(text.trim()) {
            let device = self.device(text.trim(), wants_matrices)?;
            return Ok(device.outputs().into_iter().map(|index| output(device, index)).collect());
        }
        let mut found = Vec::new();
        for (name, first, last) in parse_ranges(text)? {
            let device = self.device(name, wants_matrices)?;
            let fitted = device.outputs();
            let indexes = |number| indexes_of(device, &fitted, number);
            // The ends of the range are checked first, so that an error names a number that the
            // user wrote.
            indexes(first).and(indexes(last))?;
            for step in 0..=first.abs_diff(last) {
                let number = if first < last { first + step } else { first - step };
                found.extend(indexes(number)?.iter().map(|&index| output(device, index)));
            }
            if found.len() > limits::PIXELS {
                return Err("the list is too long".into());
            }
        }
        Ok(found)
    }

    /// Gives `light` the PWM channels in a `list` such as its `outputs` key.
    pub fn take_channels(&mut self, list: &Node, light: &str) -> Result<AllocatedOutputs<'a>> {
        let mut taken = Vec::new();
        for item in list.items() {
            taken.extend(self.take(item, light, false)?);
        }
        Ok(taken)
    }

    /// Gives `light` the channels of its own kernel LEDs. That cannot fail, since no other light
    /// can name those.
    pub fn take_kernel_outputs(
        &mut self,
        kernel_outputs: &[(usize, u16)],
        list: &Node,
        light: &str,
    ) -> Vec<(&'a DeviceSpec, Output)> {
        let mut taken = Vec::new();
        for &(device, index) in kernel_outputs {
            let output = Output::new(&self.devices[device], index);
            self.users.insert(output.clone(), format!("{} ({})", quoted(light), list.origin));
            taken.push((&self.devices[device], output));
        }
        taken
    }

    /// Gives `light` the one on/off matrix that a `source` key names, and tells the matrix's shape.
    pub fn take_matrix(
        &mut self,
        source: &Node,
        light: &str,
    ) -> Result<((&'a DeviceSpec, Output), MatrixMode)> {
        if let [(device, output)] = &self.take(source, light, true)?[..]
            && let Some(mode) = device.matrix_mode()
        {
            return Ok(((*device, output.clone()), mode));
        }
        Err(source.expected("one matrix"))
    }

    pub fn has_chip(&self, name: &str) -> bool {
        self.devices.iter().any(|device| device.name() == name)
    }

    pub fn unused(&self, device: &DeviceSpec) -> Vec<Output> {
        let outputs = device.outputs().into_iter().map(|index| Output::new(device, index));
        outputs.filter(|output| !self.users.contains_key(output)).collect()
    }

    fn device(
        &self,
        name: &str,
        wants_matrices: bool,
    ) -> std::result::Result<&'a DeviceSpec, String> {
        let device = find_by_name(self.devices, name, |device| device.name())?;
        if device.of_kind::<KernelLedSpec>().is_some() {
            return Err(format!(
                "{} is an LED of the kernel's, which has its light already",
                quoted(name)
            ));
        }
        match (device.matrix_mode().is_some(), wants_matrices) {
            (true, false) => Err(format!(
                "{} drives matrices; use it as the source of a tile, or of segments, in a [matrix.NAME]",
                quoted(name)
            )),
            (false, true) => Err(format!(
                "{} has no matrices; list its outputs in an [led.NAME], or as the outputs or segments of a [matrix.NAME], or give the tile outputs and a width",
                quoted(name)
            )),
            _ => Ok(device),
        }
    }
}

/// The chip with this name. The error suggests the nearest name.
pub fn find_by_name<T>(
    chips: impl IntoIterator<Item = T>,
    name: &str,
    name_of: fn(&T) -> &str,
) -> std::result::Result<T, String> {
    let mut chips = Vec::from_iter(chips);
    let position = chips.iter().position(|chip| name_of(chip) == name).ok_or_else(|| {
        let hint = suggestion(name, chips.iter().map(name_of));
        format!("there is no chip {}{hint}; name one from a [chip.NAME] heading", quoted(name))
    })?;
    Ok(chips.swap_remove(position))
}

/// Those of the device's `outputs` that a `number` names, which is one output or those of a pixel.
fn indexes_of<'a>(
    device: &DeviceSpec,
    outputs: &'a [u16],
    number: u32,
) -> std::result::Result<&'a [u16], String> {
    let width = device.pixel_colors().len().max(1);
    let number_of = |index: u16| u32::from(index) / width as u32 + 1;
    let first = outputs.partition_point(|&index| number_of(index) < number);
    let indexes = outputs.get(first..first + width).filter(|found| number_of(found[0]) == number);
    indexes.ok_or_else(|| {
        format!("{} {}", quoted(device.name()), device.explain_missing_output(number))
    })
}
