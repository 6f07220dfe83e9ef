//! What lumend knows about one chip model. Each family's file has a table of these.

use std::ops::RangeInclusive;

use super::driver::registers::Registers;
use super::driver::transition::Transition;
use super::features::Features;
use crate::device::Fault;

#[derive(Debug)]
pub struct Model {
    pub name: &'static str,
    /// The chip's addresses with its AD pin tied to GND, SCL, SDA and VCC, or else its only
    /// address.
    pub addresses: RangeInclusive<u8>,
    pub features: Features,
    pub(super) protocol: Protocol,
}

/// How the driver writes to the models of one family.
#[derive(Debug)]
pub(super) struct Protocol {
    /// Writes a frame to the chip, in an order that keeps two promises.
    ///
    /// After each message, no output is brighter than in the old frame or the new one, and neither
    /// is the sum of all outputs.
    ///
    /// If the old frame is in doubt, the first message brightens nothing.
    pub show: Show,
    /// The registers and values that reset the chip. The list is empty if it cannot be reset.
    pub reset_writes: &'static [[u8; 2]],
    /// The register that starts all breaths from their beginning, on a chip that can breathe.
    pub start_register: Option<u8>,
    /// The number of register pages that the driver uses.
    pub pages: usize,
}

impl Protocol {
    pub const fn plain(show: Show, reset_writes: &'static [[u8; 2]]) -> Self {
        Self { show, reset_writes, start_register: None, pages: 1 }
    }
}

type Show = fn(&mut Registers<'_>, &Transition<'_>) -> Result<(), Fault>;

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}
