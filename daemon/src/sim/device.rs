//! What the simulator of each family provides.

use crate::clock::Millis;

/// One LED of a chip, numbered as in the datasheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Led {
    Out(u16),
    Dot { matrix: u8, column: u8, row: u8 },
}

/// What an LED puts out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Glow {
    /// From 0 to 1, of the chip's full current.
    pub level: f64,
    /// That full current, where a register sets it.
    pub milliamps: Option<f64>,
}

/// The level of a 3196's V_BM pin, and when it next turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    pub high: bool,
    pub next_edge: Option<Millis>,
}

/// What a chip senses, besides its registers.
#[derive(Clone, Copy)]
pub struct Inputs {
    pub now: Millis,
    /// A master drives its CLK pin.
    pub is_clocked: bool,
}

/// The behaviour of one model.
pub trait Device: Send {
    /// Stores one byte, or says why the datasheet does not allow it.
    fn write(&mut self, register: u8, value: u8, now: Millis) -> Result<(), &'static str>;
    fn glow(&self, led: Led, inputs: Inputs) -> Glow;
    /// Every LED that may be lit.
    fn leds(&self) -> Vec<Led>;
    fn power_on(&mut self);
    /// Whether the datasheet promises that writes work while SDB is low.
    fn listens_in_hardware_shutdown(&self) -> bool {
        false
    }
    /// What a spell with SDB low leaves behind.
    fn hardware_shutdown(&mut self) {}
    fn auto_increments(&self) -> bool {
        true
    }
    /// The share of the time for which each LED has its turn.
    fn scan_share(&self) -> f64 {
        1.0
    }
    fn gives_clock(&self) -> bool {
        false
    }
    fn mark(&self, _now: Millis) -> Option<Mark> {
        None
    }
}

pub const NO_SUCH_REGISTER: &str = "no such register";

/// `value`, if it sets no bit outside `defined`.
pub fn within(defined: u8, value: u8) -> Result<u8, &'static str> {
    match (value & !defined, defined) {
        (0, _) => Ok(value),
        (_, 0) => Err("this register takes only 00h"),
        _ => Err("a reserved bit is set"),
    }
}
