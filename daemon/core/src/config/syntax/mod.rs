//! Reads TOML files into a tree of values that remember their file and line.

pub mod files;
mod hints;
pub mod node;
mod table;
mod typed;
