//! Reads a `[matrix.NAME]` table.

mod segments;
mod tiles;

use lumend_hardware::device::DeviceSpec;

use super::outputs::OutputAllocator;
use super::{AllocatedOutputs, colors};
use crate::config::syntax::node::Node;
use crate::config::syntax::section::Section;
use crate::config::{Result, light};
use crate::light::{Geometry, LightSpec, MatrixLayout, Orientation, Output, PixelFormat};
use crate::limits::MATRIX_SIDE;

/// The keys that a `[board.NAME]` table also takes, if its light is a matrix.
pub const SHARED_KEYS: &[&str] = &["rotate", "mirror", "digits"];

/// The keys that every way of describing a matrix takes into account.
#[derive(Clone, Copy)]
struct CommonKeys {
    orientation: Orientation,
    /// The length of the `colors` key, or 1 without it.
    colors: usize,
}

impl CommonKeys {
    fn outputs_per_pixel(self, outputs: &[(&DeviceSpec, Output)]) -> usize {
        let of_strip = outputs.first().map(|(device, _)| device.pixel_colors().len());
        of_strip.filter(|&colors| colors > 0).unwrap_or(self.colors)
    }

    /// How many pixels the `outputs` in the `list` make.
    fn pixels_of(self, outputs: &[(&DeviceSpec, Output)], list: &Node) -> Result<usize> {
        let (count, width) = (outputs.len(), self.outputs_per_pixel(outputs));
        count.is_multiple_of(width).then_some(count / width).ok_or_else(|| {
            list.error(format!("{count} outputs do not make whole pixels; give {width} for each"))
        })
    }

    /// Reverses every second row of `width` pixels, which undoes a serpentine wiring.
    fn straighten(self, outputs: &mut [(&DeviceSpec, Output)], width: usize) {
        let per_pixel = self.outputs_per_pixel(outputs);
        for row in outputs.chunks_mut(width * per_pixel).skip(1).step_by(2) {
            row.reverse();
            row.chunks_mut(per_pixel).for_each(<[_]>::reverse);
        }
    }
}

type Reader = for<'a> fn(
    &Node,
    &Section<'_>,
    CommonKeys,
    &mut OutputAllocator<'a>,
) -> Result<(AllocatedOutputs<'a>, Geometry, PixelFormat)>;

/// One way to describe a matrix.
struct Form {
    /// The key that selects this form, and then any keys that go only with that one.
    keys: &'static [&'static str],
    read: Reader,
}

const FORMS: [Form; 3] = [
    Form { keys: &["tiles", "digits", "serpentine"], read: tiles::read },
    Form { keys: &["outputs", "width", "serpentine"], read: rows_of_outputs },
    Form { keys: &["segments"], read: segments::read },
];

pub fn read(node: &Node, allocator: &mut OutputAllocator<'_>) -> Result<LightSpec> {
    let section_with = |own| {
        Section::new(node, &[own, &["rotate", "mirror", "colors"], light::KEYS, light::STATE_KEYS])
    };
    let all_keys = FORMS.map(|form| form.keys).concat();
    let given = FORMS.iter().filter_map(|form| node.get(form.keys[0]).map(|list| (form, list)));
    let [(form, list)] = given.collect::<Vec<_>>()[..] else {
        // A misspelt key is the likelier cause, so the error for an unknown key comes first.
        section_with(&all_keys)?;
        return Err(node.error("give it one of tiles, outputs and segments, such as tiles = [{ source = \"panel:1\" }]"));
    };
    let section = section_with(form.keys)?;
    let orientation = Orientation {
        quarter_turns: section.read("rotate", quarter_turns)?.unwrap_or(0),
        mirror: section.flag("mirror")?,
    };
    let colors = section.read("colors", colors::read)?.map_or(1, |colors| colors.len().max(1));
    let common = CommonKeys { orientation, colors };
    let (taken, geometry, format) = (form.read)(list, &section, common, allocator)?;
    let format = match (format, section.get("colors").or(section.get("balance"))) {
        (PixelFormat::OnOff, Some(key)) => {
            return Err(
                key.error("the LEDs of this matrix are only on or off; this key needs PWM outputs")
            );
        }
        (PixelFormat::OnOff, None) => PixelFormat::OnOff,
        _ => PixelFormat::of_colors(colors::of_light(&section, &taken)?),
    };
    light::read(&section, &taken, geometry, format)
}

fn rows_of_outputs<'a>(
    list: &Node,
    section: &Section<'_>,
    common: CommonKeys,
    allocator: &mut OutputAllocator<'a>,
) -> Result<(AllocatedOutputs<'a>, Geometry, PixelFormat)> {
    let mut taken = allocator.take_channels(list, &section.node.key)?;
    let count = common.pixels_of(&taken, list)?;
    let width = section.require("width", "6")?.integer(1..=MATRIX_SIDE)?;
    if count == 0 || count % width != 0 {
        return Err(
            list.error(format!("{count} pixels do not make whole rows; give {width} for each"))
        );
    }
    if section.flag("serpentine")? {
        common.straighten(&mut taken, width);
    }
    let layout = MatrixLayout::of_rows(width, count / width, common.orientation)
        .map_err(|reason| list.error(reason))?;
    Ok((taken, Geometry::Grid(layout.into()), PixelFormat::Gray))
}

fn quarter_turns(node: &Node) -> Result<u8> {
    match node.count() {
        Ok(degrees @ (0 | 90 | 180 | 270)) => Ok((degrees / 90) as u8),
        _ => Err(node.expected("0, 90, 180 or 270")),
    }
}
