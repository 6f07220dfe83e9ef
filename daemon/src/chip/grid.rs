//! Two matrices of LEDs that are on or off, under one dimmer.

use super::share::{Share, at_most, quantize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Grid {
    /// C1 to C11, with R1 in the lowest bit.
    pub columns: [u8; 11],
    /// What it asks of the dimmer, from 0 to [`Grid::FULL`].
    level: u8,
    /// The most that the dimmer may be while this matrix is lit.
    ceiling: u8,
}

impl Grid {
    pub const FULL: u8 = 128;

    pub fn blank(level: f64, ceiling: f64) -> Self {
        let ceiling = at_most(ceiling, Self::FULL);
        Self { columns: [0; 11], level: quantize(level, Self::FULL).min(ceiling), ceiling }
    }

    pub fn has_level_of(&self, other: &Self) -> bool {
        self.level == other.level
    }

    /// At level zero it is blanked through its data, since the other may need the dimmer.
    pub fn data(&self) -> [u8; 11] {
        if self.level > 0 { self.columns } else { [0; 11] }
    }

    pub fn is_lit(&self) -> bool {
        self.data() != [0; 11]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Grids(pub [Grid; 2]);

impl Grids {
    /// The brighter lit matrix sets it, within the ceilings of both. `None` if both are at zero.
    pub fn dimmer(&self) -> Option<u8> {
        let grids = self.0.iter().filter(|grid| grid.level > 0);
        let (_, wanted) = grids.map(|grid| (grid.is_lit(), grid.level)).max()?;
        let ceilings = self.0.iter().filter(|grid| grid.is_lit()).map(|grid| grid.ceiling);
        Some(ceilings.fold(wanted, u8::min))
    }

    /// What each lit LED puts out, from 0 to 1.
    pub fn level(&self) -> f64 {
        f64::from(self.dimmer().unwrap_or(0)) / f64::from(Grid::FULL)
    }

    pub(super) fn total_level(&self) -> f64 {
        let lit: u32 = self.0.iter().flat_map(Grid::data).map(u8::count_ones).sum();
        f64::from(lit) * self.level()
    }

    pub(super) fn dimmed(self, share: Share) -> Self {
        let dimmer = share.of(self.level(), Grid::FULL);
        Self(self.0.map(|grid| Grid { level: grid.level.min(dimmer), ..grid }))
    }
}
