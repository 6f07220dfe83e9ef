//! Reads a matrix's `tiles` key. A tile is a rectangle of the picture, with its corner at `x` and
//! `y`. It is either a chip's on/off matrix, as in `{ source = "panel:1", x = 8 }`, or a block of
//! PWM outputs, as in `{ outputs = "strip:1-64", width = 8 }`.

use lumend_hardware::frame::MatrixMode;

use super::MatrixReader;
use crate::config::{Node, Result};
use crate::light::{MatrixLayout, Output, Tile};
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

/// The longest side of a tile, since a [`Cell`](crate::light::Cell) has a byte for its column or
/// row.
const TILE_SIDE: usize = 256;

impl MatrixReader<'_, '_> {
    pub(super) fn read_tiles(&mut self, list: &Node) -> Result<MatrixLayout> {
        let Some(first_item) = list.items().first() else {
            return list.fail("the list is empty; add a tile such as { source = \"panel:1\" }");
        };
        let has_pwm = first_item.get("outputs").is_some();
        let mut tiles = Vec::<Tile>::new();
        // An error calls a tile by its first output.
        let mut names = Vec::<Output>::new();
        for item in list.items() {
            item.check_keys(&[TILE_KEYS])?;
            let first_output = self.taken.len();
            let serpentine = item.get("serpentine").or(self.table.get("serpentine"));
            if item.get("outputs").is_some() != has_pwm {
                return item
                    .fail("outputs and a chip's matrix cannot share a picture; make it two");
            }
            let tile = match (item.get("outputs"), serpentine) {
                (Some(outputs), _) => self.tile_of_outputs(item, outputs, serpentine)?,
                (None, None) => tile_of_matrix(item, self.take_source(item)?)?,
                (None, Some(key)) => {
                    return key.fail("only a tile of outputs has this setting; remove it");
                }
            };
            let (_, name) = &self.taken[first_output];
            if let Some(at) = tiles.iter().position(|other| other.overlaps(&tile)) {
                let (other, Tile { x, y, width, height, .. }) = (&names[at], tiles[at]);
                return item.fail(format!(
                    "{name} overlaps {other}, which is {width} x {height} at x = {x}, y = {y}; move it to x = {} or y = {}",
                    x + width,
                    y + height
                ));
            }
            names.push(name.clone());
            tiles.push(tile);
        }
        let layout = MatrixLayout::new(&tiles, self.orientation, self.table.flag("digits")?)
            .map_err(|reason| list.error(reason))?;
        // `new` takes each tile for one output. `on_outputs` gives each pixel its own instead.
        Ok(if has_pwm { layout.on_outputs(&tiles) } else { layout })
    }

    fn tile_of_outputs(
        &mut self,
        item: &Node,
        list: &Node,
        serpentine: Option<&Node>,
    ) -> Result<Tile> {
        let first = self.taken.len();
        self.taken.extend(self.allocator.take_channels(list, self.table)?);
        let count = self.count_pixels(first, list)?;
        let message = "a tile of outputs has no such setting; remove it";
        item.refuse(&["source", "height", "dot"], message)?;
        let example = "16";
        let width_key = item.require("width", example)?;
        let width = width_key.integer(1..=TILE_SIDE)?;
        if count == 0 || !count.is_multiple_of(width) || count / width > TILE_SIDE {
            return width_key.fail(format!(
                "{count} pixels do not make 1 to {TILE_SIDE} whole rows of {width}"
            ));
        }
        let tile = place_tile(item, width, count / width)?;
        if serpentine.map_or(Ok(false), Node::boolean)? {
            // The wiring of a transposed tile runs along its columns.
            self.undo_serpentine(first, if tile.transpose { tile.height } else { tile.width });
        }
        Ok(tile)
    }
}

/// Makes a tile of this size, with the position and the direction that `item` gives it.
fn place_tile(item: &Node, width: usize, height: usize) -> Result<Tile> {
    let coordinate = |node: &Node| node.integer(0..=MATRIX_SIDE - 1);
    Ok(Tile {
        x: item.read_or("x", 0, coordinate)?,
        y: item.read_or("y", 0, coordinate)?,
        width,
        height,
        transpose: item.flag("transpose")?,
        flip_x: item.flag("flip-x")?,
        flip_y: item.flag("flip-y")?,
        dot: None,
    })
}

fn tile_of_matrix(item: &Node, mode: MatrixMode) -> Result<Tile> {
    let transpose = item.flag("transpose")?;
    let swap_if_transposed = |a, b| if transpose { (b, a) } else { (a, b) };
    let (max_width, max_height) = swap_if_transposed(mode.columns(), mode.rows());
    let width = item.read_or("width", max_width, |node| node.integer(1..=max_width))?;
    let height = item.read_or("height", max_height, |node| node.integer(1..=max_height))?;
    let (columns_used, rows_used) = swap_if_transposed(width, height);
    let dot = item.read("dot", |node| dot(node, mode, columns_used, rows_used))?;
    Ok(Tile { dot, ..place_tile(item, width, height)? })
}

/// Reads the LED of the tile's decimal point. Returns its column and its row, counted from 0.
fn dot(node: &Node, mode: MatrixMode, columns_used: usize, rows_used: usize) -> Result<(u8, u8)> {
    node.check_keys(&[&["column", "row"]])?;
    // "8" and "7" are examples, for the error about a missing key.
    let column = node.require("column", "8")?.integer(1..=mode.columns())?;
    let row = node.require("row", "7")?.integer(1..=mode.rows())?;
    if column <= columns_used && row <= rows_used {
        return node.fail(format!(
            "C{column} R{row} is one of the tile's pixels; give the tile a smaller width or height"
        ));
    }
    Ok((column as u8 - 1, row as u8 - 1))
}
