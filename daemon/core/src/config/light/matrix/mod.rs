//! Reads a `[matrix.NAME]` table, which has one of three forms: `tiles` places rectangles of LEDs,
//! `outputs` lists PWM outputs row by row, and `segments` describes seven-segment digits.
//!
//! Tiles and digits are made either of PWM outputs, or of a *chip's matrix*: a grid of on/off LEDs
//! that counts as one output, and that a `source` key names.

mod segments;
mod tiles;

use std::collections::BTreeSet;

use lumend_hardware::frame::MatrixMode;

use super::outputs::{OutputAllocator, OutputKind};
use super::{DeviceOutput, colors};
use crate::config::{Node, Result, light};
use crate::light::{Geometry, LightSpec, MatrixLayout, Orientation, PixelFormat};
use crate::limits::MATRIX_SIDE;

/// The keys that a `[board.NAME]` table also takes, if its light is a matrix.
pub const SHARED_KEYS: &[&str] = &["rotate", "mirror", "digits"];
/// For each form, the key that selects it, and then the keys that go with it.
const FORMS: [&[&str]; 3] =
    [&["tiles", "digits", "serpentine"], &["outputs", "width", "serpentine"], &["segments"]];

struct MatrixReader<'r, 'a> {
    table: &'r Node,
    allocator: &'r mut OutputAllocator<'a>,
    orientation: Orientation,
    /// The length of the `colors` key, or 1 without it.
    color_count: usize,
    /// The outputs that the matrix has been given so far.
    taken: Vec<DeviceOutput<'a>>,
}

pub fn read(table: &Node, allocator: &mut OutputAllocator<'_>) -> Result<LightSpec> {
    let check_keys = |own: &[&str]| {
        table.check_keys(&[own, &["rotate", "mirror", "colors"], light::KEYS, light::STATE_KEYS])
    };
    let given: Vec<_> = FORMS.iter().filter_map(|keys| Some((keys, table.get(keys[0])?))).collect();
    let [(form_keys, list)] = given[..] else {
        // A misspelt key is the likelier cause, so the error for an unknown key comes first.
        check_keys(&Vec::from_iter(BTreeSet::from_iter(FORMS.concat())))?;
        return table.fail("give it one of tiles, outputs and segments, such as tiles = [{ source = \"panel:1\" }]");
    };
    check_keys(form_keys)?;
    let quarter_turns = table.read_or("rotate", 0, quarter_turns)?;
    let orientation = Orientation { quarter_turns, mirror: table.flag("mirror")? };
    let color_count = table.read_or("colors", Vec::new(), colors::read)?.len().max(1);
    let mut reader = MatrixReader { table, allocator, orientation, color_count, taken: Vec::new() };
    let geometry = match form_keys[0] {
        "tiles" => Geometry::Grid(reader.read_tiles(list)?.into()),
        "outputs" => Geometry::Grid(reader.read_rows(list)?.into()),
        _ => Geometry::Segments(reader.read_segments(list)?.into()),
    };
    let format = if reader.taken.iter().any(|(device, _)| device.matrix_mode().is_some()) {
        let message = "the LEDs of this matrix are only on or off; this key needs PWM outputs";
        table.refuse(&["colors", "balance"], message)?;
        PixelFormat::OnOff
    } else {
        PixelFormat::of_colors(colors::of_light(table, &reader.taken)?)
    };
    light::read(table, &reader.taken, geometry, format)
}

impl MatrixReader<'_, '_> {
    fn read_rows(&mut self, list: &Node) -> Result<MatrixLayout> {
        self.taken = self.allocator.take_channels(list, self.table)?;
        let count = self.count_pixels(0, list)?;
        let example = "6";
        let width = self.table.require("width", example)?.integer(1..=MATRIX_SIDE)?;
        if count == 0 || count % width != 0 {
            return list
                .fail(format!("{count} pixels do not make whole rows; give {width} for each"));
        }
        if self.table.flag("serpentine")? {
            self.undo_serpentine(0, width);
        }
        MatrixLayout::of_rows(width, count / width, self.orientation)
            .map_err(|reason| list.error(reason))
    }

    /// Takes the chip's matrix that the `source` key of `item` names, and returns its size.
    fn take_source(&mut self, item: &Node) -> Result<MatrixMode> {
        let source = item.require("source", "\"panel:1\"")?;
        let taken = self.allocator.take(source, self.table, OutputKind::Matrix)?;
        if let [(device, _)] = taken[..]
            && let Some(mode) = device.matrix_mode()
        {
            self.taken.extend(taken);
            return Ok(mode);
        }
        source.expected("one matrix")
    }

    /// The number of outputs in the pixel that starts at `self.taken[first]`. A strip knows that.
    /// On other devices, the `colors` key decides.
    fn outputs_per_pixel(&self, first: usize) -> usize {
        match self.taken.get(first) {
            Some((device, _)) if !device.pixel_colors().is_empty() => device.pixel_colors().len(),
            _ => self.color_count,
        }
    }

    /// Counts the pixels in `self.taken[first..]`. An error is reported at `list`.
    fn count_pixels(&self, first: usize, list: &Node) -> Result<usize> {
        let (count, per_pixel) = (self.taken.len() - first, self.outputs_per_pixel(first));
        count.is_multiple_of(per_pixel).then_some(count / per_pixel).ok_or_else(|| {
            list.error(format!(
                "{count} outputs do not make whole pixels; give {per_pixel} for each"
            ))
        })
    }

    /// Reverses every second row of `width` pixels in `self.taken[first..]`, since serpentine
    /// wiring runs back and forth. The colors within each pixel keep their order.
    fn undo_serpentine(&mut self, first: usize, width: usize) {
        let per_pixel = self.outputs_per_pixel(first);
        for row in self.taken[first..].chunks_mut(width * per_pixel).skip(1).step_by(2) {
            row.reverse();
            row.chunks_mut(per_pixel).for_each(|pixel| pixel.reverse());
        }
    }
}

fn quarter_turns(node: &Node) -> Result<u8> {
    match node.count() {
        Ok(degrees @ (0 | 90 | 180 | 270)) => Ok((degrees / 90) as u8),
        _ => node.expected("0, 90, 180 or 270"),
    }
}
