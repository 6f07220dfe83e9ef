//! A model of chip: one row in its family's file.

use super::abilities::Abilities;
use super::registers::Registers;
use super::transition::Transition;
use crate::i2c::Fault;

#[derive(Debug)]
pub struct Model {
    pub name: &'static str,
    /// The address with AD tied to GND. The other three follow it.
    pub first_address: u8,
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
    pub show: fn(&mut Registers<'_>, &Transition<'_>) -> Result<(), Fault>,
    pub reset_register: u8,
    /// The register that starts all breaths from their beginning.
    pub start_register: Option<u8>,
}

impl Model {
    pub fn addresses(&self) -> std::ops::RangeInclusive<u8> {
        self.first_address..=self.first_address + 3
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}
