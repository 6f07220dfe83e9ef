//! Where each pixel of a matrix is wired: tiles, turned and laid side by side.

use crate::limits::{MATRIX_PIXELS, MATRIX_SIDE};

/// One LED of a chip's matrix, all counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    /// Which of the light's outputs it is on.
    pub output: u16,
    pub column: u8,
    pub row: u8,
}

/// One chip matrix as part of a picture. Untransposed, its columns run along x.
#[derive(Clone, Copy, Debug)]
pub struct Tile {
    pub x: usize,
    pub y: usize,
    /// The part that has LEDs, after transposing.
    pub width: usize,
    pub height: usize,
    pub transpose: bool,
    pub flip_x: bool,
    pub flip_y: bool,
    /// The column and row of its decimal point.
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

/// How the picture is put on the tiles: mirrored left to right, and then turned clockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Orientation {
    pub quarter_turns: u8,
    pub mirror: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Panel {
    pub width: usize,
    pub height: usize,
    /// Row by row; `None` where no tile lies.
    pub cells: Vec<Option<Cell>>,
    /// The decimal points from left to right, each with the column of the picture that it marks.
    pub dots: Vec<(usize, Cell)>,
    /// The first column and the width of each digit, if the tiles are digits.
    pub digits: Vec<(usize, usize)>,
    pub is_upright: bool,
}

impl Panel {
    /// One whole matrix of a chip, as it is wired.
    pub fn plain(width: usize, height: usize) -> Self {
        let cell = |index| {
            Some(Cell { output: 0, column: (index % width) as u8, row: (index / width) as u8 })
        };
        let cells = (0..width * height).map(cell).collect();
        Self { width, height, cells, dots: Vec::new(), digits: Vec::new(), is_upright: true }
    }

    /// Tile n shows the light's output n.
    pub fn new(
        tiles: &[Tile],
        orientation: Orientation,
        tiles_are_digits: bool,
    ) -> Result<Self, String> {
        let across = tiles.iter().map(|tile| tile.x + tile.width).max().unwrap_or(0);
        let down = tiles.iter().map(|tile| tile.y + tile.height).max().unwrap_or(0);
        if across.max(down) > MATRIX_SIDE || across * down > MATRIX_PIXELS {
            return Err(format!(
                "the tiles span {across} x {down} pixels; the most is {MATRIX_SIDE} on a side and {MATRIX_PIXELS} in all"
            ));
        }
        let is_sideways = orientation.quarter_turns % 2 == 1;
        let (width, height) = if is_sideways { (down, across) } else { (across, down) };
        let cell_of = |index: usize| {
            let (x, y) = (index % width, index / width);
            let x = if orientation.mirror { width - 1 - x } else { x };
            let (x, y) = match orientation.quarter_turns {
                0 => (x, y),
                1 => (across - 1 - y, x),
                2 => (across - 1 - x, down - 1 - y),
                _ => (y, down - 1 - x),
            };
            (0..).zip(tiles).find_map(|(output, tile)| tile.cell_at(output, x, y))
        };
        let cells: Vec<_> = (0..width * height).map(cell_of).collect();

        let mut lefts = vec![width; tiles.len()];
        for (index, cell) in cells.iter().enumerate() {
            if let Some(left) = cell.map(|cell| &mut lefts[usize::from(cell.output)]) {
                *left = (*left).min(index % width);
            }
        }
        let placed = || (0..).zip(tiles).zip(lefts.iter().copied());
        let mut dots: Vec<_> = placed()
            .filter_map(|((output, tile), left)| {
                tile.dot.map(|(column, row)| (left, Cell { output, column, row }))
            })
            .collect();
        dots.sort_by_key(|dot| dot.0);
        let mut digits = Vec::new();
        if tiles_are_digits && !is_sideways {
            digits.extend(placed().map(|((_, tile), left)| (left, tile.width)));
            digits.sort_unstable();
        }
        Ok(Self {
            width,
            height,
            cells,
            dots,
            digits,
            is_upright: orientation == Orientation::default(),
        })
    }

    /// Where each pixel is wired, row by row, and then each decimal point.
    pub fn wiring(&self) -> impl Iterator<Item = Option<Cell>> + '_ {
        self.cells.iter().copied().chain(self.dots.iter().map(|dot| Some(dot.1)))
    }
}
