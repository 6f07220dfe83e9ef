//! The commands that change what a light shows, by writing to its base state.

pub mod image;
pub mod set;
pub mod shot;
pub mod text;
pub mod toggle;
