//! Maps each pixel of a matrix's picture to the LED that shows it, which is called its *cell*.
//!
//! A matrix may be built from several *tiles*, such as 5x7 modules side by side. Each tile may be
//! wired flipped or transposed, and the whole picture may be mirrored and rotated.

use crate::limits::{MATRIX_PIXELS, MATRIX_SIDE};

/// The row that holds the decimal point of a seven-segment digit.
pub const POINT: usize = 7;

/// An LED: its output, and its column and row if that output is a chip's on/off matrix. For a PWM
/// channel, both are 0. All numbers count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    /// An index into the light's outputs, in which the colors of one pixel count as one output.
    pub output: u16,
    pub column: u8,
    pub row: u8,
}

impl Cell {
    pub fn of_channel(output: usize) -> Self {
        Self { output: output as u16, column: 0, row: 0 }
    }
}

/// A rectangle of the picture that is one chip matrix or one block of PWM outputs. Unless it is
/// transposed, its columns run along x.
#[derive(Clone, Copy, Debug)]
pub struct Tile {
    pub x: usize,
    pub y: usize,
    /// The width of the part that has LEDs, after any transposing.
    pub width: usize,
    pub height: usize,
    pub transpose: bool,
    pub flip_x: bool,
    pub flip_y: bool,
    /// The column and the row of the tile's decimal point, if it has one.
    pub dot: Option<(u8, u8)>,
}

impl Tile {
    pub fn overlaps(&self, other: &Self) -> bool {
        self.x < other.x + other.width
            && other.x < self.x + self.width
            && self.y < other.y + other.height
            && other.y < self.y + self.height
    }

    /// Returns the tile's LED at this point of the matrix, or `None` if the tile is elsewhere.
    fn cell_at(&self, output: u16, x: usize, y: usize) -> Option<Cell> {
        let x = x.checked_sub(self.x).filter(|&x| x < self.width)?;
        let y = y.checked_sub(self.y).filter(|&y| y < self.height)?;
        let x = if self.flip_x { self.width - 1 - x } else { x };
        let y = if self.flip_y { self.height - 1 - y } else { y };
        let (column, row) = if self.transpose { (y, x) } else { (x, y) };
        Some(Cell { output, column: column as u8, row: row as u8 })
    }
}

/// How the picture is put on the LEDs: first mirrored left to right, and then turned clockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Orientation {
    pub quarter_turns: u8,
    pub mirror: bool,
}

impl Orientation {
    pub fn is_sideways(self) -> bool {
        self.quarter_turns % 2 == 1
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct MatrixLayout {
    pub width: usize,
    pub height: usize,
    /// The LED of each pixel, row by row. It is `None` where no tile lies.
    pub cells: Vec<Option<Cell>>,
    /// The decimal points from left to right, each with the leftmost column of its tile.
    pub dots: Vec<(usize, Cell)>,
    /// The first column and the width of each digit, if the tiles are digits.
    pub digits: Vec<(usize, usize)>,
    /// False if the tiles are turned or mirrored, which moves their decimal points out of place.
    pub is_upright: bool,
}

impl MatrixLayout {
    /// Builds a layout by calling `cell_at(x, y)` for each pixel of the picture.
    fn from_fn(
        width: usize,
        height: usize,
        cell_at: impl Fn(usize, usize) -> Option<Cell>,
    ) -> Self {
        let cells = (0..width * height).map(|n| cell_at(n % width, n / width)).collect();
        Self { width, height, cells, dots: Vec::new(), digits: Vec::new(), is_upright: true }
    }

    /// As [`Self::from_fn`], but `across`, `down` and the arguments of `cell_at` describe the LEDs
    /// as they are mounted. The picture is mirrored and turned onto them.
    fn oriented(
        (across, down): (usize, usize),
        orientation: Orientation,
        cell_at: impl Fn(usize, usize) -> Option<Cell>,
    ) -> Result<Self, String> {
        check_size(across, down)?;
        let (width, height) =
            if orientation.is_sideways() { (down, across) } else { (across, down) };
        Ok(Self::from_fn(width, height, |x, y| {
            let x = if orientation.mirror { width - 1 - x } else { x };
            match orientation.quarter_turns {
                0 => cell_at(x, y),
                1 => cell_at(across - 1 - y, x),
                2 => cell_at(across - 1 - x, down - 1 - y),
                _ => cell_at(y, down - 1 - x),
            }
        }))
    }

    /// The layout of one whole matrix of a chip, just as it is wired.
    pub fn plain(width: usize, height: usize) -> Self {
        Self::from_fn(width, height, |x, y| Some(Cell { output: 0, column: x as u8, row: y as u8 }))
    }

    /// The layout of a matrix whose pixels are the light's PWM outputs, row by row.
    pub fn of_rows(across: usize, down: usize, orientation: Orientation) -> Result<Self, String> {
        Self::oriented((across, down), orientation, |x, y| Some(Cell::of_channel(y * across + x)))
    }

    /// The layout of seven-segment `digits`, listed from the left. Each digit is one column, whose
    /// rows are the segments a to g and the point. The `orientation` must not be sideways.
    pub fn segments(
        digits: &[[Option<Cell>; 8]],
        orientation: Orientation,
    ) -> Result<Self, String> {
        // For each of the segments a to g, the one that takes its place in a mirror image.
        const LEFT_FOR_RIGHT: [usize; 7] = [0, 5, 4, 3, 2, 1, 6];
        const TOP_FOR_BOTTOM: [usize; 7] = [3, 2, 1, 0, 5, 4, 6];
        let width = digits.len();
        check_size(width, 8)?;
        let is_upside_down = orientation.quarter_turns == 2;
        let is_reversed = is_upside_down != orientation.mirror;
        Ok(Self::from_fn(width, 8, |x, row| {
            let digit = if is_reversed { width - 1 - x } else { x };
            if row == POINT {
                // A point is wired to the digit on its left. In a reversed display, the point that
                // appears after a digit therefore belongs to the next one.
                let owner = if is_reversed { digit.checked_sub(1)? } else { digit };
                return digits[owner][POINT];
            }
            let row = if is_reversed { LEFT_FOR_RIGHT[row] } else { row };
            digits[digit][if is_upside_down { TOP_FOR_BOTTOM[row] } else { row }]
        }))
    }

    /// Whether this digit of a seven-segment display has a decimal point.
    pub fn has_point(&self, digit: usize) -> bool {
        digit < self.width && self.cells[POINT * self.width + digit].is_some()
    }

    /// The layout of a matrix that is made of `tiles`. Tile n is on the light's output n.
    pub fn new(
        tiles: &[Tile],
        orientation: Orientation,
        tiles_are_digits: bool,
    ) -> Result<Self, String> {
        let across = tiles.iter().map(|tile| tile.x + tile.width).max().unwrap_or(0);
        let down = tiles.iter().map(|tile| tile.y + tile.height).max().unwrap_or(0);
        let mut layout = Self::oriented((across, down), orientation, |x, y| {
            (0..).zip(tiles).find_map(|(output, tile)| tile.cell_at(output, x, y))
        })?;
        layout.is_upright = orientation == Orientation::default();

        // The leftmost column of the picture that each tile covers.
        let mut lefts = vec![layout.width; tiles.len()];
        for (index, cell) in layout.cells.iter().enumerate() {
            let Some(cell) = cell else { continue };
            let left = &mut lefts[usize::from(cell.output)];
            *left = (*left).min(index % layout.width);
        }
        for (output, (tile, left)) in (0..).zip(tiles.iter().zip(lefts)) {
            if let Some((column, row)) = tile.dot {
                layout.dots.push((left, Cell { output, column, row }));
            }
            if tiles_are_digits && !orientation.is_sideways() {
                layout.digits.push((left, tile.width));
            }
        }
        // Both lists run from left to right, whatever the order of the tiles.
        layout.dots.sort_by_key(|&(column, _)| column);
        layout.digits.sort();
        Ok(layout)
    }

    /// Converts a layout of `tiles` to one in which each tile is a block of PWM outputs. The
    /// outputs of a tile are in rows, before any transposing.
    pub fn on_outputs(mut self, tiles: &[Tile]) -> Self {
        let mut first_outputs = Vec::new();
        let mut next_output = 0;
        for tile in tiles {
            first_outputs.push(next_output);
            next_output += tile.width * tile.height;
        }
        for cell in self.cells.iter_mut().flatten() {
            let tile = tiles[usize::from(cell.output)];
            let first = first_outputs[usize::from(cell.output)];
            let columns = if tile.transpose { tile.height } else { tile.width };
            let offset = usize::from(cell.row) * columns + usize::from(cell.column);
            *cell = Cell::of_channel(first + offset);
        }
        self
    }

    /// Returns the LED of each pixel, row by row, and then that of each decimal point.
    pub fn cells_and_dots(&self) -> impl Iterator<Item = Option<Cell>> + '_ {
        self.cells.iter().copied().chain(self.dots.iter().map(|&(_, cell)| Some(cell)))
    }
}

fn check_size(across: usize, down: usize) -> Result<(), String> {
    if across.max(down) <= MATRIX_SIDE && across * down <= MATRIX_PIXELS {
        return Ok(());
    }
    Err(format!(
        "these span {across} x {down} pixels; the most is {MATRIX_SIDE} on a side and {MATRIX_PIXELS} in all"
    ))
}
