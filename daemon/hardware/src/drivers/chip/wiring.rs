//! The facts about a chip's board that its registers depend on: which outputs have LEDs, and what
//! its pins are used for.

use crate::frame::MatrixMode;

/// The largest number of outputs on any chip, which is that of the 3741.
const MAX_CHANNELS: usize = 351;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChipWiring {
    pub is_slave: bool,
    /// The channel whose breaths the V_BM pin marks, counted from 0.
    pub marked_channel: Option<u8>,
    pub mode: MatrixMode,
    /// Whether the board has LEDs on matrix 1, and on matrix 2.
    pub matrices: [bool; 2],
    /// The channels that have an LED. The driver leaves the others disabled.
    pub channels: ChannelSet,
}

impl Default for ChipWiring {
    fn default() -> Self {
        Self {
            is_slave: false,
            marked_channel: None,
            mode: MatrixMode::Rows8Columns8,
            matrices: [true, false],
            channels: ChannelSet::default(),
        }
    }
}

/// A set of channel numbers. Channel n is bit `n % 8` of byte `n / 8`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChannelSet([u8; MAX_CHANNELS.div_ceil(8)]);

impl Default for ChannelSet {
    fn default() -> Self {
        Self([0; _])
    }
}

impl ChannelSet {
    pub fn contains(&self, channel: usize) -> bool {
        self.0[channel / 8] >> (channel % 8) & 1 == 1
    }

    /// Returns one bit for each of `count` channels, with channel `first` in bit 0.
    pub(super) fn bits(&self, first: usize, count: usize) -> u8 {
        (0..count).map(|bit| u8::from(self.contains(first + bit)) << bit).sum()
    }
}

impl FromIterator<usize> for ChannelSet {
    fn from_iter<I: IntoIterator<Item = usize>>(channels: I) -> Self {
        let mut set = Self::default();
        channels.into_iter().for_each(|channel| set.0[channel / 8] |= 1 << (channel % 8));
        set
    }
}

impl ChipWiring {
    /// The number of lines of LEDs that a 3730 lights in turn, which divides their average current.
    ///
    /// For matrix 1 alone the datasheet counts 8, though a wide matrix has more. Matrix 2 is
    /// scanned by rows, of which there may be fewer than 8.
    pub fn scan_lines(&self) -> usize {
        match self.matrices {
            [true, true] => 16,
            [false, true] => self.mode.rows(),
            _ => 8,
        }
    }
}
