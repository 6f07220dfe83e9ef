//! Simulators of the chips' registers, of strips and of single LEDs, for the demo and the tests.
//!
//! They share no constants with the drivers, so a wrong number in either makes a test fail. Where
//! a datasheet is silent, a simulator does what is least convenient for the driver.

mod adapter;
mod chip;
mod gpio_led;
mod kernel_led;
mod line;
mod models;
mod simulators;
mod strip;

pub use self::adapter::SimAdapter;
pub use self::chip::{InjectedFaults, SimChip};
pub use self::kernel_led::SimKernelLed;
pub use self::line::SimLine;
pub use self::models::{Led, LedOutput, Mark};
pub use self::simulators::Simulators;
pub use self::strip::{SimStrip, StripFaults};

/// Tells what a simulated device puts out, from 0 to 1. Every number counts from 0.
pub trait Simulator {
    fn output_level(&self, output: u16) -> f64;

    /// The level of one LED of an on/off matrix.
    fn dot_level(&self, _matrix: u16, _column: u8, _row: u8) -> f64 {
        0.0
    }

    /// The trigger that the kernel runs on a kernel LED, if any.
    fn trigger(&self) -> Option<String> {
        None
    }
}
