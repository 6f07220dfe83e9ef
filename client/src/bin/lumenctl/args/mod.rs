//! Interprets the arguments that several commands share, and completes them for a shell.

pub mod change;
pub mod complete;
pub mod hyphens;
pub mod level;
pub mod pixels;
pub mod values;
