//! lumend's hardware layer: the frames that devices should show, the drivers that write them, and
//! simulators that stand in for real devices.
//!
//! This crate is internal to the daemon and has no stable API. See `docs/architecture.md`.

pub mod bus;
pub mod clock;
pub mod device;
pub mod drivers;
pub mod frame;
pub mod glob;
mod hardware;
pub mod refusal;
pub mod sim;
pub mod threads;

pub use self::hardware::Hardware;
