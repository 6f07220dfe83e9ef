//! Register-level simulators of the chips, for the demo and the tests.
//!
//! They share no constants with the drivers, so that a slip in one shows against the other. Where
//! a datasheet is silent, they do what is least convenient.

mod adapter;
mod chip;
mod device;
mod fl3196;
mod fl323x;
mod fl3730;
mod line;

pub use adapter::SimAdapter;
pub use chip::{SimChip, Trouble};
pub use device::{Glow, Led, Mark};
pub use line::SimLine;
