//! Reads TOML files into typed values that remember their file and line.

pub mod files;
pub mod hints;
pub mod node;
pub mod section;
pub mod typed;
