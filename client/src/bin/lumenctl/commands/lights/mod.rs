//! The commands that change a light's base: its own state, which shows when no layer covers it.

pub mod image;
pub mod set;
pub mod shot;
pub mod text;
pub mod toggle;
