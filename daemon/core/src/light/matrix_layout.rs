//! Maps each pixel of a matrix to the output that it is wired to, through tiles, rotation and
//! mirroring.

use crate::limits::{MATRIX_PIXELS, MATRIX_SIDE};

/// The row that holds the decimal point of a seven-segment digit.
pub const POINT: usize = 7;

/// The LED behind one pixel, with all numbers counted from 0. On a PWM output, the column and the
/// row are 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    /// The position of the LED's output among the light's outputs. On a matrix with colors, the
    /// outputs of one pixel count as one here.
    pub output: u16,
    pub column: u8,
    pub row: u8,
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
        let meet = |a: usize, a_length: usize, b: usize, b_length: usize| {
            a < b + b_length && b < a + a_length
        };
        meet(self.x, self.width, other.x, other.width)
            && meet(self.y, self.height, other.y, other.height)
    }

    fn cell_at(&self, output: u16, x: usize, y: usize) -> Option<Cell> {
        let along = |at: usize, start: usize, length: usize, flip: bool| {
            let offset = at.checked_sub(start).filter(|&offset| offset < length)?;
            Some(if flip { length - 1 - offset } else { offset } as u8)
        };
        let x = along(x, self.x, self.width, self.flip_x)?;
        let y = along(y, self.y, self.height, self.flip_y)?;
        let (column, row) = if self.transpose { (y, x) } else { (x, y) };
        Some(Cell { output, column, row })
    }
}

/// How the picture is put on the tiles. It is first mirrored left to right, and then turned
/// clockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Orientation {
    pub quarter_turns: u8,
    pub mirror: bool,
}

impl Orientation {
    /// For LEDs that span `(across, down)`, returns the width and the height of the picture, and
    /// the LED position of each of its pixels.
    fn places(
        self,
        (across, down): (usize, usize),
    ) -> (usize, usize, impl Iterator<Item = (usize, usize)>) {
        let (width, height) = if self.is_sideways() { (down, across) } else { (across, down) };
        let place = move |index: usize| {
            let (x, y) = (index % width, index / width);
            let x = if self.mirror { width - 1 - x } else { x };
            match self.quarter_turns {
                0 => (x, y),
                1 => (across - 1 - y, x),
                2 => (across - 1 - x, down - 1 - y),
                _ => (y, down - 1 - x),
            }
        };
        (width, height, (0..width * height).map(place))
    }

    pub fn is_sideways(self) -> bool {
        self.quarter_turns % 2 == 1
    }
}

impl Cell {
    pub fn of_channel(output: usize) -> Self {
        Self { output: output as u16, column: 0, row: 0 }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct MatrixLayout {
    pub width: usize,
    pub height: usize,
    /// The LED of each pixel, row by row. It is `None` where no tile lies.
    pub cells: Vec<Option<Cell>>,
    /// The decimal points from left to right, each with the column of the picture that it belongs
    /// to.
    pub dots: Vec<(usize, Cell)>,
    /// The first column and the width of each digit, if the tiles are digits.
    pub digits: Vec<(usize, usize)>,
    /// Whether the picture is neither turned nor mirrored.
    pub is_upright: bool,
}

impl MatrixLayout {
    /// The layout of one whole matrix of a chip, just as it is wired.
    pub fn plain(width: usize, height: usize) -> Self {
        let cell = |index| {
            Some(Cell { output: 0, column: (index % width) as u8, row: (index / width) as u8 })
        };
        Self::of_cells(width, height, (0..width * height).map(cell).collect())
    }

    fn of_cells(width: usize, height: usize, cells: Vec<Option<Cell>>) -> Self {
        Self { width, height, cells, dots: Vec::new(), digits: Vec::new(), is_upright: true }
    }

    /// The layout of a matrix whose pixels are the light's PWM outputs, row by row.
    pub fn of_rows(across: usize, down: usize, orientation: Orientation) -> Result<Self, String> {
        check_span(across, down)?;
        let (width, height, places) = orientation.places((across, down));
        let cells = places.map(|(x, y)| Some(Cell::of_channel(y * across + x))).collect();
        Ok(Self::of_cells(width, height, cells))
    }

    /// The layout of seven-segment `digits`, which are listed from the left. The `orientation` must
    /// not be sideways.
    pub fn segments(
        digits: &[[Option<Cell>; 8]],
        orientation: Orientation,
    ) -> Result<Self, String> {
        // For each of the segments a to g, the one that takes its place in a mirror image.
        const LEFT_FOR_RIGHT: [usize; 7] = [0, 5, 4, 3, 2, 1, 6];
        const TOP_FOR_BOTTOM: [usize; 7] = [3, 2, 1, 0, 5, 4, 6];
        let width = digits.len();
        check_span(width, 8)?;
        let is_upside_down = orientation.quarter_turns == 2;
        let is_reversed = is_upside_down != orientation.mirror;
        let cell = |index: usize| {
            let x = index % width;
            let row = index / width;
            let digit = if is_reversed { width - 1 - x } else { x };
            if row == POINT {
                // When the digits are reversed, the point after a digit is wired to its neighbour.
                return digits[digit.checked_sub(is_reversed.into())?][POINT];
            }
            let row = if is_reversed { LEFT_FOR_RIGHT[row] } else { row };
            digits[digit][if is_upside_down { TOP_FOR_BOTTOM[row] } else { row }]
        };
        Ok(Self::of_cells(width, 8, (0..8 * width).map(cell).collect()))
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
        check_span(across, down)?;
        let (width, height, places) = orientation.places((across, down));
        let cell_at =
            |(x, y)| (0..).zip(tiles).find_map(|(output, tile)| tile.cell_at(output, x, y));
        let cells: Vec<_> = places.map(cell_at).collect();

        // The leftmost column of the picture that each tile covers.
        let mut lefts = vec![width; tiles.len()];
        for (index, cell) in cells.iter().enumerate() {
            let Some(cell) = cell else { continue };
            let left = &mut lefts[usize::from(cell.output)];
            *left = (*left).min(index % width);
        }
        let mut dots = Vec::new();
        let mut digits = Vec::new();
        for (output, tile) in (0..).zip(tiles) {
            let left = lefts[usize::from(output)];
            if let Some((column, row)) = tile.dot {
                dots.push((left, Cell { output, column, row }));
            }
            if tiles_are_digits && !orientation.is_sideways() {
                digits.push((left, tile.width));
            }
        }
        // Both lists run from left to right, whatever the order of the tiles.
        dots.sort_by_key(|&(column, _)| column);
        digits.sort();
        let is_upright = orientation == Orientation::default();
        Ok(Self { dots, digits, is_upright, ..Self::of_cells(width, height, cells) })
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

fn check_span(across: usize, down: usize) -> Result<(), String> {
    if across.max(down) <= MATRIX_SIDE && across * down <= MATRIX_PIXELS {
        return Ok(());
    }
    Err(format!(
        "these span {across} x {down} pixels; the most is {MATRIX_SIDE} on a side and {MATRIX_PIXELS} in all"
    ))
}
