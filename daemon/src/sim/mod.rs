//! Simulators of the chips' registers and of kernel LEDs, for the demo and the tests.
//!
//! They share no constants with the drivers, so a mistake in one shows against the other. Where a
//! datasheet is silent, a simulator does what is least convenient for the driver.

mod adapter;
mod chip;
mod cycle;
mod device;
mod fl3193;
mod fl3196;
mod fl3218;
mod fl323x;
mod fl3730;
mod fl3731;
mod kernel_led;
mod line;

pub use adapter::SimAdapter;
pub use chip::{InjectedFaults, SimChip};
pub use device::{Led, LedOutput, Mark};
pub use kernel_led::SimKernelLed;
pub use line::SimLine;
