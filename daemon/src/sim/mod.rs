//! Register-level simulators of the chips, for the demo and the tests.
//!
//! They share no constants with the drivers, so that a slip in one shows against the other.

mod adapter;
mod chip;
mod fl3196;
mod fl323x;
mod fl3730;

pub use adapter::SimAdapter;
pub use chip::{SimChip, SimLine, Trouble};

use crate::clock::Millis;

/// One LED of a chip, numbered as in the datasheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Led {
    Out(u8),
    Dot { matrix: u8, column: u8, row: u8 },
}

/// What an LED puts out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Glow {
    /// From 0 to 1, of the chip's full current.
    pub level: f64,
    /// That full current, where a register sets it.
    pub milliamps: Option<u32>,
}

/// The level of a 3196's V_BM pin, and when it next turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    pub high: bool,
    pub next_edge: Option<Millis>,
}

/// The behaviour of one model.
trait Device: Send {
    /// Stores one byte, or says why the datasheet does not allow it.
    fn write(&mut self, register: u8, value: u8, now: Millis) -> Result<(), &'static str>;
    fn glow(&self, led: Led, now: Millis) -> Glow;
    fn power_on(&mut self);
    /// What a spell with SDB low leaves behind.
    fn hardware_shutdown(&mut self) {}
    fn auto_increments(&self) -> bool {
        true
    }
    fn mark(&self, _now: Millis) -> Option<Mark> {
        None
    }
}

fn device(model: &str) -> Option<Box<dyn Device>> {
    Some(match model {
        "is31fl3235" => Box::new(fl323x::Fl323x::new(28, false)),
        "is31fl3235a" => Box::new(fl323x::Fl323x::new(28, true)),
        "is31fl3236" => Box::new(fl323x::Fl323x::new(36, false)),
        "is31fl3236a" => Box::new(fl323x::Fl323x::new(36, true)),
        "is31fl3196" | "is31fl3196a" => Box::new(fl3196::Fl3196::new()),
        "is31fl3730" => Box::new(fl3730::Fl3730::new()),
        _ => return None,
    })
}

const NO_SUCH_REGISTER: &str = "no such register";

/// `value`, if it sets no bit outside `defined`.
fn within(defined: u8, value: u8) -> Result<u8, &'static str> {
    match (value & !defined, defined) {
        (0, _) => Ok(value),
        (_, 0) => Err("this register takes only 00h"),
        _ => Err("a reserved bit is set"),
    }
}
