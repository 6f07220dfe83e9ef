//! Reads a matrix's `segments` key, which describes seven-segment digits on PWM outputs or on a
//! chip's matrices.

use super::CommonKeys;
use crate::config::Result;
use crate::config::light::AllocatedOutputs;
use crate::config::light::outputs::OutputAllocator;
use crate::config::syntax::node::{Node, Value};
use crate::config::syntax::section::Section;
use crate::light::{Cell, Geometry, MatrixLayout, PixelFormat};

/// The LEDs of the segments a to g and of the decimal point, where a digit has them.
type Digit = [Option<Cell>; 8];

pub fn read<'a>(
    list: &Node,
    section: &Section<'_>,
    common: CommonKeys,
    allocator: &mut OutputAllocator<'a>,
) -> Result<(AllocatedOutputs<'a>, Geometry, PixelFormat)> {
    let orientation = common.orientation;
    if orientation.is_sideways() {
        let rotate = section.get("rotate").unwrap_or(list);
        return Err(rotate.error("digits cannot lie on their side; use 0 or 180"));
    }
    let is_on_outputs = |item: &Node| !matches!(item.value, Value::Table(_));
    let is_gray = list.items().first().map(is_on_outputs).ok_or_else(|| {
        list.error("the list is empty; give each digit's outputs, such as \"front:1-8\"")
    })?;
    let mut taken = AllocatedOutputs::new();
    let mut digits = Vec::new();
    let light = &*section.node.key;
    for item in list.items() {
        match (is_gray, is_on_outputs(item)) {
            (true, true) => digits.push(on_outputs(item, light, common, &mut taken, allocator)?),
            (false, false) => digits.extend(on_matrix(item, light, &mut taken, allocator)?),
            _ => {
                return Err(
                    item.error("outputs and a chip's matrix cannot share a display; make it two")
                );
            }
        }
    }
    let layout =
        MatrixLayout::segments(&digits, orientation).map_err(|reason| list.error(reason))?;
    let format = if is_gray { PixelFormat::Gray } else { PixelFormat::OnOff };
    Ok((taken, Geometry::Segments(layout.into()), format))
}

fn on_outputs<'a>(
    item: &Node,
    light: &str,
    common: CommonKeys,
    taken: &mut AllocatedOutputs<'a>,
    allocator: &mut OutputAllocator<'a>,
) -> Result<Digit> {
    let first = common.pixels_of(taken, item)?;
    taken.extend(allocator.take_channels(item, light)?);
    match common.pixels_of(taken, item)? - first {
        count @ (7 | 8) => {
            Ok(std::array::from_fn(|row| (row < count).then(|| Cell::of_channel(first + row))))
        }
        count => Err(item.error(format!(
            "this digit has {count} outputs; give each digit 7, for a to g, or 8 with the point"
        ))),
    }
}

fn on_matrix<'a>(
    item: &Node,
    light: &str,
    taken: &mut AllocatedOutputs<'a>,
    allocator: &mut OutputAllocator<'a>,
) -> Result<Vec<Digit>> {
    let keys = Section::new(item, &[&["source", "digits"]])?;
    let source = keys.require("source", "\"panel:1\"")?;
    let (matrix, mode) = allocator.take_matrix(source, light)?;
    let (columns, rows) = (mode.columns(), mode.rows());
    if rows < 7 {
        return Err(source.error(format!(
            "a digit needs 7 rows, and this chip has {rows}; give it mode = \"8x8\" or \"7x9\""
        )));
    }
    let count = keys.read("digits", |node| node.integer(1..=columns))?.unwrap_or(columns);
    let output = taken.len() as u16;
    taken.push(matrix);
    let digit = |column| {
        std::array::from_fn(|row| (row < rows).then_some(Cell { output, column, row: row as u8 }))
    };
    Ok((0..count as u8).map(digit).collect())
}
