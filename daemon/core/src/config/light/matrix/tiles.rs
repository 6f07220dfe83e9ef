//! Reads a matrix's `tiles` key, which builds a picture from chips' matrices or from blocks of PWM
//! outputs.

use lumend_hardware::frame::MatrixMode;

use super::CommonKeys;
use crate::config::Result;
use crate::config::light::AllocatedOutputs;
use crate::config::light::outputs::OutputAllocator;
use crate::config::syntax::node::Node;
use crate::config::syntax::section::Section;
use crate::light::{Geometry, MatrixLayout, PixelFormat, Tile};
use crate::limits::MATRIX_SIDE;

const TILE_KEYS: &[&str] = &[
    "source",
    "outputs",
    "x",
    "y",
    "transpose",
    "flip-x",
    "flip-y",
    "width",
    "height",
    "dot",
    "serpentine",
];

/// The longest side of a tile, since a [`Cell`](crate::light::Cell) holds its column and its row in
/// one byte each.
const TILE_SIDE: usize = 256;

pub fn read<'a>(
    list: &Node,
    section: &Section<'_>,
    common: CommonKeys,
    allocator: &mut OutputAllocator<'a>,
) -> Result<(AllocatedOutputs<'a>, Geometry, PixelFormat)> {
    let mut taken = AllocatedOutputs::new();
    let mut tiles = Vec::<Tile>::new();
    // This holds the position of each tile's first output among the light's outputs.
    let mut firsts = Vec::new();
    let has_outputs = |item: &Node| item.get("outputs").is_some();
    let is_gray = list.items().first().is_some_and(has_outputs);
    for item in list.items() {
        let keys = Section::new(item, &[TILE_KEYS])?;
        let light = &section.node.key;
        let first = taken.len();
        let serpentine = keys.get("serpentine").or(section.get("serpentine"));
        let tile = match (is_gray, keys.get("outputs")) {
            (true, Some(outputs)) => {
                taken.extend(allocator.take_channels(outputs, light)?);
                let tile = of_outputs(&keys, common.pixels_of(&taken[first..], outputs)?)?;
                if serpentine.map(Node::boolean).transpose()? == Some(true) {
                    let row = if tile.transpose { tile.height } else { tile.width };
                    common.straighten(&mut taken[first..], row);
                }
                tile
            }
            (false, None) => {
                if let Some(key) = serpentine {
                    return Err(key.error("only a tile of outputs has this setting; remove it"));
                }
                let (matrix, mode) =
                    allocator.take_matrix(keys.require("source", "\"panel:1\"")?, light)?;
                taken.push(matrix);
                of_matrix(&keys, mode)?
            }
            _ => {
                return Err(
                    item.error("outputs and a chip's matrix cannot share a picture; make it two")
                );
            }
        };
        if let Some(at) = tiles.iter().position(|other| other.overlaps(&tile)) {
            let Tile { x, y, width, height, .. } = tiles[at];
            let [(_, own), (_, other)] = [first, firsts[at]].map(|position| &taken[position]);
            return Err(item.error(format!(
                "{own} overlaps {other}, which is {width} x {height} at x = {x}, y = {y}; move it to x = {} or y = {}",
                x + width,
                y + height
            )));
        }
        firsts.push(first);
        tiles.push(tile);
    }
    if tiles.is_empty() {
        return Err(list.error("the list is empty; add a tile such as { source = \"panel:1\" }"));
    }
    let layout = MatrixLayout::new(&tiles, common.orientation, section.flag("digits")?)
        .map_err(|reason| list.error(reason))?;
    Ok(match is_gray {
        true => (taken, Geometry::Grid(layout.on_outputs(&tiles).into()), PixelFormat::Gray),
        false => (taken, Geometry::Grid(layout.into()), PixelFormat::OnOff),
    })
}

fn placed(keys: &Section<'_>, width: usize, height: usize) -> Result<Tile> {
    let corner = |key| Ok(keys.read(key, |node| node.integer(0..=MATRIX_SIDE - 1))?.unwrap_or(0));
    Ok(Tile {
        x: corner("x")?,
        y: corner("y")?,
        width,
        height,
        transpose: keys.flag("transpose")?,
        flip_x: keys.flag("flip-x")?,
        flip_y: keys.flag("flip-y")?,
        dot: None,
    })
}

fn of_outputs(keys: &Section<'_>, count: usize) -> Result<Tile> {
    if let Some(key) = ["source", "height", "dot"].into_iter().find_map(|key| keys.get(key)) {
        return Err(key.error("a tile of outputs has no such setting; remove it"));
    }
    let given = keys.require("width", "16")?;
    let width = given.integer(1..=TILE_SIDE)?;
    if count == 0 || !count.is_multiple_of(width) || count / width > TILE_SIDE {
        return Err(given
            .error(format!("{count} pixels do not make 1 to {TILE_SIDE} whole rows of {width}")));
    }
    placed(keys, width, count / width)
}

fn of_matrix(keys: &Section<'_>, mode: MatrixMode) -> Result<Tile> {
    let transpose = keys.flag("transpose")?;
    let turned = |(columns, rows)| if transpose { (rows, columns) } else { (columns, rows) };
    let (widest, tallest) = turned((mode.columns(), mode.rows()));
    let side = |key, max| Ok(keys.read(key, |node| node.integer(1..=max))?.unwrap_or(max));
    let (width, height) = (side("width", widest)?, side("height", tallest)?);
    let (columns_used, rows_used) = turned((width, height));
    let dot = keys.read("dot", |node| dot(node, mode, columns_used, rows_used))?;
    Ok(Tile { dot, ..placed(keys, width, height)? })
}

fn dot(node: &Node, mode: MatrixMode, columns_used: usize, rows_used: usize) -> Result<(u8, u8)> {
    let keys = Section::new(node, &[&["column", "row"]])?;
    let column = keys.require("column", "8")?.integer(1..=mode.columns())?;
    let row = keys.require("row", "7")?.integer(1..=mode.rows())?;
    if column <= columns_used && row <= rows_used {
        return Err(node.error(format!(
            "C{column} R{row} is one of the tile's pixels; give the tile a smaller width or height"
        )));
    }
    Ok((column as u8 - 1, row as u8 - 1))
}
