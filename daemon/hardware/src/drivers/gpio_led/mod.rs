//! Drives an LED that is wired straight to a GPIO line, and so is only on or off.

mod spec;
mod writer;

pub use self::spec::{GpioLedSpec, Wiring};
pub(crate) use self::writer::GpioLedWriter;
