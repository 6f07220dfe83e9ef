//! A model of chip: one row in its family's file.

use std::ops::RangeInclusive;

use super::abilities::Abilities;
use super::registers::Registers;
use super::transition::Transition;
use crate::fault::Fault;

#[derive(Debug)]
pub struct Model {
    pub name: &'static str,
    /// With AD tied to GND, SCL, SDA and VCC; or the only one.
    pub addresses: RangeInclusive<u8>,
    pub abilities: Abilities,
    pub(super) protocol: Protocol,
}

/// How the models of a family are written to.
#[derive(Debug)]
pub(super) struct Protocol {
    /// Brings the chip to a frame, in an order that keeps two promises:
    ///
    /// - After no message is an output, or the sum of all, higher than in the old frame or the new.
    /// - If the old frame is in doubt, the first message brightens nothing.
    pub show: Show,
    pub reset_register: Option<u8>,
    /// The register that starts all breaths from their beginning.
    pub start_register: Option<u8>,
    /// How many pages of registers the driver uses.
    pub pages: usize,
}

impl Protocol {
    pub const fn plain(show: Show, reset_register: Option<u8>) -> Self {
        Self { show, reset_register, start_register: None, pages: 1 }
    }
}

type Show = fn(&mut Registers<'_>, &Transition<'_>) -> Result<(), Fault>;

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}
