//! The part of a frame for an IS31FL3730. That chip has two matrices of LEDs that are only on or
//! off, and one dimmer that sets the brightness of both.

use super::SupplyFactor;
use super::rounding::{at_most, quantize};

/// One of the chip's two matrices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DotMatrix {
    /// One byte for each of the columns C1 to C11, with row R1 in the lowest bit.
    pub columns: [u8; 11],
    /// The dimmer value that this matrix asks for, from 0 to [`DotMatrix::FULL`].
    pub level: u8,
    /// The light's `max_scale` as a dimmer value, which the other matrix must respect too.
    ceiling: u8,
}

impl DotMatrix {
    pub const FULL: u8 = 128;

    /// A matrix with no LED on. Its `level` and `ceiling` are given from 0 to 1.
    pub fn blank(level: f64, ceiling: f64) -> Self {
        let ceiling = at_most(ceiling, Self::FULL);
        Self { columns: [0; 11], level: quantize(level, Self::FULL).min(ceiling), ceiling }
    }

    pub fn has_level_of(&self, other: &Self) -> bool {
        self.level == other.level
    }

    /// The bytes for the chip's data registers. A matrix at level zero is blanked here and not by
    /// the dimmer, which the other matrix may need.
    pub fn data(&self) -> [u8; 11] {
        if self.level > 0 { self.columns } else { [0; 11] }
    }

    pub fn is_lit(&self) -> bool {
        self.data() != [0; 11]
    }
}

/// Matrix 1 and matrix 2.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DotMatrices(pub [DotMatrix; 2]);

impl DotMatrices {
    /// The value for the shared dimmer. It is the level of the brighter lit matrix, within the
    /// ceilings of both. The result is `None` if both levels are zero.
    pub fn dimmer(&self) -> Option<u8> {
        let visible = self.0.iter().filter(|matrix| matrix.level > 0);
        // A lit matrix wins over a blank one, whatever their levels.
        let wanted = visible.max_by_key(|matrix| (matrix.is_lit(), matrix.level))?.level;
        let ceilings = self.0.iter().filter(|matrix| matrix.is_lit()).map(|matrix| matrix.ceiling);
        Some(ceilings.fold(wanted, u8::min))
    }

    /// The level of each lit LED, from 0 to 1.
    pub fn level(&self) -> f64 {
        f64::from(self.dimmer().unwrap_or(0)) / f64::from(DotMatrix::FULL)
    }

    pub(crate) fn total_level(&self) -> f64 {
        let lit: u32 = self.0.iter().flat_map(DotMatrix::data).map(u8::count_ones).sum();
        f64::from(lit) * self.level()
    }

    pub(crate) fn dimmed(self, supply_factor: SupplyFactor) -> Self {
        let dimmer = supply_factor.of(self.level(), DotMatrix::FULL);
        Self(self.0.map(|matrix| DotMatrix { level: matrix.level.min(dimmer), ..matrix }))
    }
}

/// The shape of the matrices. Each variant's number is its code in the chip's ADM register field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatrixMode {
    Rows8Columns8 = 0,
    Rows7Columns9 = 1,
    Rows6Columns10 = 2,
    Rows5Columns11 = 3,
}

impl MatrixMode {
    // Each step of the ADM code turns one row pin into a column pin.
    pub fn rows(self) -> usize {
        8 - self as usize
    }

    pub fn columns(self) -> usize {
        8 + self as usize
    }
}
