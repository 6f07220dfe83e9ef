//! The register-level models of the chips. Each family has one file, which implements [`SimModel`].

mod cycle;
pub mod fl3193;
pub mod fl3196;
pub mod fl3218;
pub mod fl323x;
pub mod fl3730;
pub mod fl3731;
pub mod fl3741;

use crate::clock::Millis;

/// One LED of a chip, numbered as in the datasheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Led {
    Out(u16),
    Dot { matrix: u8, column: u8, row: u8 },
}

impl Led {
    /// The LED's index from 0, if it is on one of a chip's `outputs`.
    fn channel(self, outputs: u16) -> Option<usize> {
        let Self::Out(number) = self else { return None };
        (1..=outputs).contains(&number).then(|| usize::from(number - 1))
    }
}

/// What one simulated LED puts out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LedOutput {
    /// The level from 0 to 1, as a fraction of the chip's full current.
    pub level: f64,
    /// The chip's full current, if a register sets it.
    pub milliamps: Option<f64>,
}

/// The level of a 3196's V_BM pin, which signals the phase of a breath, and its next edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    pub high: bool,
    pub next_edge: Option<Millis>,
}

/// What a chip's output depends on besides its registers.
#[derive(Clone, Copy)]
pub struct Inputs {
    pub now: Millis,
    /// Whether a master drives the chip's CLK pin.
    pub is_clocked: bool,
}

/// The registers and the outputs of one chip model.
pub trait SimModel: Send {
    /// Stores one byte in a register, or returns the reason why the datasheet does not allow that.
    fn write(&mut self, register: u8, value: u8, now: Millis) -> Result<(), &'static str>;
    /// Returns `None` if the chip has no such LED, or is shut down.
    fn led_output(&self, led: Led, inputs: Inputs) -> Option<LedOutput>;
    /// Lists every LED that may be lit.
    fn leds(&self) -> Vec<Led>;
    fn power_on(&mut self);
    /// Whether the datasheet promises that writes work while the SDB pin is low.
    fn listens_in_hardware_shutdown(&self) -> bool {
        false
    }

    /// Applies whatever the chip loses while SDB is low.
    fn hardware_shutdown(&mut self) {}
    /// Whether the datasheet promises that one message can write several registers in a row.
    fn auto_increments(&self) -> bool {
        true
    }

    /// The fraction of the time for which each LED is driven.
    fn scan_share(&self) -> f64 {
        1.0
    }

    /// Whether the chip is putting out a clock for other chips, as their master.
    fn gives_clock(&self) -> bool {
        false
    }

    fn mark(&self, _now: Millis) -> Option<Mark> {
        None
    }
}

const NO_SUCH_REGISTER: &str = "no such register";

/// Returns `value`, or an error if it sets a bit outside the mask `defined_bits`.
fn checked(defined_bits: u8, value: u8) -> Result<u8, &'static str> {
    match (value & !defined_bits, defined_bits) {
        (0, _) => Ok(value),
        (_, 0) => Err("this register takes only 00h"),
        _ => Err("a reserved bit is set"),
    }
}
