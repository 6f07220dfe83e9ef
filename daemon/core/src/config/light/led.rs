//! Reads an `[led.NAME]` table, which describes a single LED, a multicolor LED or a strip.

use lumend_dbus::text::quoted;
use lumend_hardware::device::DeviceSpec;
use lumend_hardware::drivers::kernel_led::KnownLeds;

use super::colors;
use super::outputs::OutputAllocator;
use crate::config::device::kernel_leds::{self, KernelLedOutputs};
use crate::config::syntax::node::Node;
use crate::config::syntax::section::Section;
use crate::config::{Result, light};
use crate::light::{Geometry, LightSpec, PixelFormat};

/// The keys that a `[board.NAME]` table also takes, if its light is a strip.
pub const SHARED_KEYS: &[&str] = &["offset", "reverse", "shape"];
const OWN_KEYS: &[&str] = &["outputs", kernel_leds::KEY, "on-exit", "colors"];

/// Adds the devices that the table's `kernel-leds` key names. The result is `None` if it has no
/// such key.
pub fn add_kernel_leds(
    node: &Node,
    devices: &mut Vec<DeviceSpec>,
    known_leds: &mut KnownLeds,
) -> Result<Option<KernelLedOutputs>> {
    let Some(list) = node.get(kernel_leds::KEY) else { return Ok(None) };
    if let Some(outputs) = node.get("outputs") {
        return Err(
            outputs.error("a light has outputs or kernel-leds, and not both; make it two lights")
        );
    }
    let colors = node.get("colors").map(colors::read).transpose()?;
    kernel_leds::add_devices(node, list, colors, devices, known_leds).map(Some)
}

pub fn read(
    node: &Node,
    kernel_outputs: Option<&KernelLedOutputs>,
    allocator: &mut OutputAllocator<'_>,
) -> Result<LightSpec> {
    let section = Section::new(node, &[OWN_KEYS, SHARED_KEYS, light::KEYS, light::STATE_KEYS])?;
    let (outputs, mut taken, colors) = match section.get(kernel_leds::KEY).zip(kernel_outputs) {
        Some((list, kernel_outputs)) => (
            list,
            allocator.take_kernel_outputs(&kernel_outputs.outputs, list, &node.key),
            kernel_outputs.colors.clone(),
        ),
        None => {
            if let Some(key) = section.get("on-exit") {
                return Err(
                    key.error("only a light of kernel-leds has this key; put it on the chip")
                );
            }
            let example = match allocator.has_chip(&node.key) {
                true => quoted(&node.key),
                false => "\"front:1\", or kernel-leds = \"ACT\"".into(),
            };
            let list = section.require("outputs", &example)?;
            let taken = allocator.take_channels(list, &node.key)?;
            let colors = colors::of_light(&section, &taken)?;
            (list, taken, colors)
        }
    };
    let width = colors.len().max(1);
    if taken.is_empty() || taken.len() % width != 0 {
        return Err(outputs.error(format!(
            "{} outputs do not make whole pixels; give {width} for each",
            taken.len()
        )));
    }

    let pixels = (taken.len() / width) as i64;
    let offset = section.read("offset", |node| node.integer(1 - pixels..=pixels - 1))?;
    taken.rotate_left(offset.unwrap_or(0).rem_euclid(pixels) as usize * width);
    if section.flag("reverse")? {
        taken = taken.rchunks(width).flatten().cloned().collect();
        // The pixel that `offset` names stays the first one when the strip is reversed.
        taken.rotate_right(offset.map_or(0, |_| width));
    }

    let looks_like_ring = offset.is_some() || is_called_ring(&node.key);
    let is_ring = section
        .read("shape", |node| node.word(&[("line", false), ("ring", true)]))?
        .unwrap_or(looks_like_ring);
    let geometry = geometry(pixels as usize, is_ring);
    light::read(&section, &taken, geometry, PixelFormat::of_colors(colors))
}

pub fn is_called_ring(name: &str) -> bool {
    name.to_lowercase().contains("ring")
}

pub fn geometry(pixels: usize, is_ring: bool) -> Geometry {
    match (pixels, is_ring) {
        (1, _) => Geometry::One,
        (_, false) => Geometry::Line,
        (_, true) => Geometry::Ring,
    }
}
