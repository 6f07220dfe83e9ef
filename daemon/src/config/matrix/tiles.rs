//! `tiles`: a picture made of chips' matrices.

use crate::chip::MatrixMode;
use crate::config::Result;
use crate::config::light::Taken;
use crate::config::node::Node;
use crate::config::outputs::Wiring;
use crate::config::section::Section;
use crate::light::{Orientation, Panel, Tile};
use crate::limits::MATRIX_SIDE;

const TILE_KEYS: &[&str] =
    &["source", "x", "y", "transpose", "flip-x", "flip-y", "width", "height", "dot"];

pub fn read<'a>(
    list: &Node,
    section: &Section<'_>,
    orientation: Orientation,
    wiring: &mut Wiring<'a>,
) -> Result<(Taken<'a>, Panel)> {
    let (mut taken, mut tiles) = (Taken::new(), Vec::<Tile>::new());
    for item in list.items() {
        let keys = Section::new(item, &[TILE_KEYS])?;
        let (chip, output) =
            wiring.take_matrix(keys.require("source", "\"panel:1\"")?, &section.node.key)?;
        let tile = tile(&keys, chip.fitting.mode)?;
        if let Some(at) = tiles.iter().position(|other| other.overlaps(&tile)) {
            let Tile { x, y, width, height, .. } = tiles[at];
            return Err(item.error(format!(
                "{output} overlaps {}, which is {width} x {height} at x = {x}, y = {y}; move it to x = {} or y = {}",
                taken[at].1,
                x + width,
                y + height
            )));
        }
        taken.push((chip, output));
        tiles.push(tile);
    }
    if tiles.is_empty() {
        return Err(list.error("the list is empty; add a tile such as { source = \"panel:1\" }"));
    }
    let panel = Panel::new(&tiles, orientation, section.flag("digits")?);
    Ok((taken, panel.map_err(|reason| list.error(reason))?))
}

fn tile(keys: &Section<'_>, mode: MatrixMode) -> Result<Tile> {
    let transpose = keys.flag("transpose")?;
    let turned = |(columns, rows)| if transpose { (rows, columns) } else { (columns, rows) };
    let (widest, tallest) = turned((mode.columns(), mode.rows()));
    let number =
        |key, range, default| Ok(keys.read(key, |node| node.integer(range))?.unwrap_or(default));
    let (width, height) =
        (number("width", 1..=widest, widest)?, number("height", 1..=tallest, tallest)?);
    Ok(Tile {
        x: number("x", 0..=MATRIX_SIDE - 1, 0)?,
        y: number("y", 0..=MATRIX_SIDE - 1, 0)?,
        width,
        height,
        transpose,
        flip_x: keys.flag("flip-x")?,
        flip_y: keys.flag("flip-y")?,
        dot: keys.read("dot", |node| dot(node, mode, turned((width, height))))?,
    })
}

fn dot(
    node: &Node,
    mode: MatrixMode,
    (columns_used, rows_used): (usize, usize),
) -> Result<(u8, u8)> {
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
