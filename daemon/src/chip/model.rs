//! What each model of chip has.

use super::{fl323x, fl3196, fl3730};

/// Models that share a register map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Fl323x(fl323x::Layout),
    Fl3196,
    Fl3730,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Model {
    pub name: &'static str,
    pub family: Family,
    /// The address with AD tied to GND. The other three follow it.
    pub first_address: u8,
    /// How many OUT pins it has; none on a matrix driver.
    pub channels: u8,
    /// The choices of PWM frequency in Hz, by register code.
    pub pwm_frequencies: &'static [u32],
    /// The choices of current in mA, by register code.
    pub currents: &'static [u32],
    /// The choices of audio gain in dB, by register code.
    pub gains: &'static [i32],
}

pub static MODELS: [Model; 7] = [
    Model::fl323x("is31fl3235", 28, fl323x::OUTPUTS_28, &[]),
    Model::fl323x("is31fl3235a", 28, fl323x::OUTPUTS_28, &fl323x::FREQUENCIES_HZ),
    Model::fl323x("is31fl3236", 36, fl323x::OUTPUTS_36, &[]),
    Model::fl323x("is31fl3236a", 36, fl323x::OUTPUTS_36, &fl323x::FREQUENCIES_HZ),
    Model::fl3196("is31fl3196"),
    Model::fl3196("is31fl3196a"),
    Model {
        name: "is31fl3730",
        family: Family::Fl3730,
        first_address: 0x60,
        channels: 0,
        pwm_frequencies: &[],
        currents: &fl3730::CURRENTS_MA,
        gains: &fl3730::GAINS_DB,
    },
];

impl Model {
    const fn fl323x(
        name: &'static str,
        channels: u8,
        layout: fl323x::Layout,
        pwm_frequencies: &'static [u32],
    ) -> Self {
        let family = Family::Fl323x(layout);
        Self {
            name,
            family,
            first_address: 0x3c,
            channels,
            pwm_frequencies,
            currents: &[],
            gains: &[],
        }
    }

    const fn fl3196(name: &'static str) -> Self {
        Self {
            name,
            family: Family::Fl3196,
            first_address: 0x64,
            channels: 6,
            pwm_frequencies: &[],
            currents: &fl3196::CURRENTS_MA,
            gains: &fl3196::GAINS_DB,
        }
    }

    pub fn addresses(&self) -> std::ops::RangeInclusive<u8> {
        self.first_address..=self.first_address + 3
    }

    /// Whether it has current dividers, global blanking and an R_EXT that sets the current.
    pub fn is_323x(&self) -> bool {
        matches!(self.family, Family::Fl323x(_))
    }

    pub fn breathes(&self) -> bool {
        self.family == Family::Fl3196
    }

    pub fn drives_matrices(&self) -> bool {
        self.family == Family::Fl3730
    }

    pub fn has_audio(&self) -> bool {
        !self.gains.is_empty()
    }
}

/// The register code of a `value` that was checked against this table.
pub(super) fn code_of<T: PartialEq>(table: &[T], value: T) -> u8 {
    table.iter().position(|entry| *entry == value).unwrap_or(0) as u8
}
