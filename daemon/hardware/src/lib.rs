//! The lowest floor of lumend: what a device should show, and how that gets onto its wires.
//!
//! This crate is a part of the daemon, and promises no stable API. `docs/architecture.md` shows its
//! place.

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
