//! Reads an `[led.NAME]` table. It lists outputs, which are grouped into pixels with one output for
//! each of the light's `colors`. One pixel makes a single LED, and several make a line or a ring.

use lumend_dbus::text::quoted;

use super::colors;
use super::outputs::OutputAllocator;
use crate::config::device::{OwnOutputs, gpio_leds, kernel_leds};
use crate::config::{Node, Result, light};
use crate::light::{Geometry, LightSpec, PixelFormat};

/// The keys that a `[board.NAME]` table also takes, if its light is a strip.
pub const SHARED_KEYS: &[&str] = &["offset", "reverse", "shape"];
const OWN_KEYS: &[&str] =
    &["outputs", kernel_leds::KEY, gpio_leds::KEY, "active-low", "on-exit", "colors"];
const SHAPES: [(&str, Geometry); 2] = [("line", Geometry::Line), ("ring", Geometry::Ring)];

/// `own_outputs` are those of the table's `kernel-leds` or `gpio` key, if it has one.
pub fn read(
    table: &Node,
    own_outputs: Option<&OwnOutputs<'_>>,
    allocator: &mut OutputAllocator<'_>,
) -> Result<LightSpec> {
    table.check_keys(&[OWN_KEYS, SHARED_KEYS, light::KEYS, light::STATE_KEYS])?;
    if table.get(gpio_leds::KEY).is_none() {
        table.refuse(&["active-low"], "only a light with gpio has this key; remove it")?;
    }
    let (list, mut taken, colors) = if let Some(own) = own_outputs {
        (own.list, allocator.take_own_outputs(&own.outputs), own.colors.clone())
    } else {
        table.refuse(
            &["on-exit"],
            "only a light of kernel-leds or gpio has this key; put it on the chip",
        )?;
        // If `outputs` is missing, the error suggests the chip that has the light's name, if any.
        let example = match allocator.has_chip(&table.key) {
            true => quoted(&table.key),
            false => "\"front:1\", or kernel-leds = \"ACT\"".into(),
        };
        let list = table.require("outputs", &example)?;
        let taken = allocator.take_channels(list, table)?;
        let colors = colors::of_light(table, &taken)?;
        (list, taken, colors)
    };
    let (count, width) = (taken.len(), colors.len().max(1));
    if count == 0 || count % width != 0 {
        return list
            .fail(format!("{count} outputs do not make whole pixels; give {width} for each"));
    }

    // `offset` names the pixel that comes first. A negative one counts from the end.
    let pixels = (count / width) as i64;
    let offset = table.read("offset", |node| node.integer(1 - pixels..=pixels - 1))?;
    taken.rotate_left(offset.unwrap_or(0).rem_euclid(pixels) as usize * width);
    if table.flag("reverse")? {
        taken = taken.rchunks(width).flatten().cloned().collect();
        // The pixel that `offset` names stays the first one when the strip is reversed.
        taken.rotate_right(if offset.is_some() { width } else { 0 });
    }

    let likely_shape = if offset.is_some() { Geometry::Ring } else { shape_by_name(&table.key) };
    let shape = table.read_or("shape", likely_shape, |node| node.word(&SHAPES))?;
    let geometry = if pixels == 1 { Geometry::One } else { shape };
    light::read(table, &taken, geometry, PixelFormat::of_colors(colors))
}

/// Guesses the shape of a light that has several pixels and no `shape` key.
pub fn shape_by_name(name: &str) -> Geometry {
    if name.to_lowercase().contains("ring") { Geometry::Ring } else { Geometry::Line }
}
