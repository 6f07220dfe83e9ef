//! Interprets the arguments that several commands share.

pub mod change;
pub mod hyphens;
pub mod level;
pub mod pixels;
pub mod values;
