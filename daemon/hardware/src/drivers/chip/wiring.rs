//! How a chip is wired on its board: which outputs have LEDs, and what its pins are used for.

use crate::frame::MatrixMode;

/// The largest number of outputs on any chip, which is that of the IS31FL3741.
const MAX_CHANNELS: usize = 351;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChipWiring {
    /// Whether the chip takes its clock from another chip.
    pub is_slave: bool,
    /// The channel, counted from 0, whose breaths (hardware fades) the V_BM pin signals.
    pub marked_channel: Option<u8>,
    /// The size of an IS31FL3730's matrices, of which it drives up to two.
    pub mode: MatrixMode,
    /// Whether the board has LEDs on matrix 1, and on matrix 2.
    pub matrices: [bool; 2],
    /// The channels that have an LED. The driver leaves the others disabled.
    pub channels: ChannelSet,
}

/// A set of channel numbers, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChannelSet([bool; MAX_CHANNELS]);

impl ChannelSet {
    pub fn contains(&self, channel: usize) -> bool {
        self.0[channel]
    }

    /// Returns one bit for each of `count` channels, with channel `first` in bit 0.
    pub(super) fn bits(&self, first: usize, count: usize) -> u8 {
        (0..count).map(|bit| u8::from(self.contains(first + bit)) << bit).sum()
    }
}

impl FromIterator<usize> for ChannelSet {
    fn from_iter<I: IntoIterator<Item = usize>>(channels: I) -> Self {
        let mut set = Self([false; MAX_CHANNELS]);
        channels.into_iter().for_each(|channel| set.0[channel] = true);
        set
    }
}

impl ChipWiring {
    /// The number of lines of LEDs that an IS31FL3730 lights in turn, which divides their current.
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
