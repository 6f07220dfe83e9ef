//! Describes one chip model: its features, and how it is written. The folder `models` lists them.

use std::ops::RangeInclusive;

use super::{Features, Registers, Transition};
use crate::device::Fault;

#[derive(Debug)]
pub struct Model {
    pub name: &'static str,
    /// The I2C addresses that the AD pin selects (GND, SCL, SDA, VCC), or the one fixed address.
    pub addresses: RangeInclusive<u8>,
    pub features: Features,
    pub(super) protocol: Protocol,
}

/// How the driver writes to the models of one family.
#[derive(Debug)]
pub(super) struct Protocol {
    /// Writes a frame to the chip, in an order that keeps two promises. First, after each message
    /// no output is brighter than in the old frame or the new one, and neither is the sum of all
    /// outputs. Second, if the old frame is unknown, the first message brightens nothing.
    pub show: Show,
    /// The registers and values that reset the chip. The list is empty if it cannot be reset.
    pub reset_writes: &'static [[u8; 2]],
    /// The register that restarts the chip's breaths (fades that it runs by itself), if it has any.
    pub start_register: Option<u8>,
    /// The number of register pages that the driver uses.
    pub pages: usize,
}

impl Protocol {
    pub const fn plain(show: Show, reset_writes: &'static [[u8; 2]]) -> Self {
        Self { show, reset_writes, start_register: None, pages: 1 }
    }
}

type Show = fn(&mut Registers, &Transition) -> Result<(), Fault>;

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}
