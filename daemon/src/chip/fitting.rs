//! How a chip is wired on its board, as far as its registers must be told.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fitting {
    pub is_slave: bool,
    /// The channel whose breaths V_BM marks, counted from 0.
    pub marked_channel: Option<u8>,
    pub mode: MatrixMode,
    /// Whether matrix 1 and matrix 2 are fitted.
    pub matrices: [bool; 2],
}

impl Fitting {
    /// How many lines of LEDs take turns at the current. The datasheet counts 8 for one matrix,
    /// though a wide one has more; matrix 2 is scanned by rows, of which there may be fewer.
    pub fn scan_lines(&self) -> usize {
        match self.matrices {
            [true, true] => 16,
            [false, true] => self.mode.rows(),
            _ => 8,
        }
    }
}

/// The shape of a 3730's matrices. The value is the ADM field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatrixMode {
    Rows8Columns8 = 0,
    Rows7Columns9 = 1,
    Rows6Columns10 = 2,
    Rows5Columns11 = 3,
}

impl MatrixMode {
    // Each step turns one row pin into a column pin.
    pub fn rows(self) -> usize {
        8 - self as usize
    }

    pub fn columns(self) -> usize {
        8 + self as usize
    }
}
