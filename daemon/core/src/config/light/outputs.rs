//! Parses lists of outputs such as `front:2-4`, and gives each output to one light at most.
//!
//! The user writes *numbers*, which count from 1. On a strip, a number names a whole pixel, which
//! has an output for each color. An output's *index* is its place in the device, counted from 0.

use std::collections::HashMap;

use lumend_dbus::text::quoted;
use lumend_hardware::device::DeviceSpec;
use lumend_hardware::drivers::gpio_led::GpioLedSpec;
use lumend_hardware::drivers::kernel_led::KernelLedSpec;

use super::DeviceOutput;
use crate::config::device::find_chip;
use crate::config::{Node, Result};
use crate::light::Output;
use crate::limits;

/// Parses `front:1`, `front:36-7` or `front:1,3,back:2-4`. Each range in the result is a chip's
/// name, a first number and a last number.
pub fn parse_ranges(text: &str) -> Result<Vec<(&str, u32, u32)>, String> {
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

#[derive(Clone, Copy)]
pub enum OutputKind {
    Pwm,
    /// A whole on/off matrix of a chip.
    Matrix,
}

pub struct OutputAllocator<'a> {
    devices: &'a [DeviceSpec],
    /// For each output that is taken, the name and the line of its light, for error messages.
    users: HashMap<Output, String>,
}

impl<'a> OutputAllocator<'a> {
    pub fn new(devices: &'a [DeviceSpec]) -> Self {
        Self { devices, users: HashMap::new() }
    }

    /// Gives the table `light` the PWM outputs in a `list` of texts, such as its `outputs` key.
    pub fn take_channels(&mut self, list: &Node, light: &Node) -> Result<Vec<DeviceOutput<'a>>> {
        let mut taken = Vec::new();
        for item in list.items() {
            taken.extend(self.take(item, light, OutputKind::Pwm)?);
        }
        Ok(taken)
    }

    /// Gives the table `light` the outputs in one text, which must be of this `kind`.
    pub fn take(
        &mut self,
        node: &Node,
        light: &Node,
        kind: OutputKind,
    ) -> Result<Vec<DeviceOutput<'a>>> {
        let taken = node.parsed(|text| self.find(text, kind))?;
        let light = quoted(&light.key);
        for (_, output) in &taken {
            let user = format!("{light} ({})", node.origin);
            if let Some(other) = self.users.insert(output.clone(), user) {
                return node.fail(format!(
                    "{output} is used by both {other} and {light}; an output belongs to one light, once"
                ));
            }
        }
        Ok(taken)
    }

    /// Takes the outputs of a light's kernel LEDs or GPIO lines, each given as a device's position
    /// and an index. No other light can name them, so their entries in `users` need no text.
    pub fn take_own_outputs(&mut self, outputs: &[(usize, u16)]) -> Vec<DeviceOutput<'a>> {
        let devices = self.devices;
        let taken: Vec<_> =
            outputs.iter().map(|&(at, index)| output(&devices[at], index)).collect();
        self.users.extend(taken.iter().map(|(_, output)| (output.clone(), String::new())));
        taken
    }

    pub fn has_chip(&self, name: &str) -> bool {
        self.devices.iter().any(|device| device.name() == name)
    }

    pub fn unused(&self, device: &'a DeviceSpec) -> Vec<DeviceOutput<'a>> {
        let all = device.outputs().into_iter().map(|index| output(device, index));
        all.filter(|(_, output)| !self.users.contains_key(output)).collect()
    }

    /// Returns the outputs that a `text` lists. A chip's name alone stands for all of its outputs.
    fn find(&self, text: &str, kind: OutputKind) -> Result<Vec<DeviceOutput<'a>>, String> {
        if self.has_chip(text.trim()) {
            let device = self.device(text.trim(), kind)?;
            return Ok(device.outputs().into_iter().map(|index| output(device, index)).collect());
        }
        let mut found = Vec::new();
        for (name, first, last) in parse_ranges(text)? {
            let device = self.device(name, kind)?;
            let all_indexes = device.outputs();
            let indexes = |number| indexes_of(device, &all_indexes, number);
            // The ends are checked first, so that an error names a number that the user wrote.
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

    /// Finds a chip or a strip by its `name`, and checks that its outputs are of this `kind`.
    fn device(&self, name: &str, kind: OutputKind) -> Result<&'a DeviceSpec, String> {
        let device = &self.devices[find_chip(self.devices, name, |device| device.name())?];
        let name = quoted(name);
        if device.of_kind::<KernelLedSpec>().is_some() {
            return Err(format!("{name} is an LED of the kernel's, which has its light already"));
        }
        if device.of_kind::<GpioLedSpec>().is_some() {
            return Err(format!("{name} is an LED on a GPIO line, which has its light already"));
        }
        match (kind, device.matrix_mode()) {
            (OutputKind::Pwm, Some(_)) => Err(format!(
                "{name} drives matrices; use it as the source of a tile, or of segments, in a [matrix.NAME]"
            )),
            (OutputKind::Matrix, None) => Err(format!(
                "{name} has no matrices; list its outputs in an [led.NAME], or as the outputs or segments of a [matrix.NAME], or give the tile outputs and a width"
            )),
            _ => Ok(device),
        }
    }
}

fn output(device: &DeviceSpec, index: u16) -> DeviceOutput<'_> {
    (device, Output::new(device, index))
}

/// Returns the indexes that a `number` names, out of `all` that the device has, in rising order.
fn indexes_of<'a>(device: &DeviceSpec, all: &'a [u16], number: u32) -> Result<&'a [u16], String> {
    let width = device.pixel_colors().len().max(1);
    let number_of = |index: u16| u32::from(index) / width as u32 + 1;
    let first = all.partition_point(|&index| number_of(index) < number);
    match all.get(first..first + width) {
        Some(found) if number_of(found[0]) == number => Ok(found),
        _ => Err(format!("{} {}", quoted(device.name()), device.explain_missing_output(number))),
    }
}
