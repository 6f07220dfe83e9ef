//! The effects that give each pixel of a light its own brightness or color.

pub mod chase;
pub mod meter;
pub mod placement;
pub mod play;
pub mod rainbow;
pub mod scroll;
pub mod spin;
pub mod stretch;
pub mod strip_path;
pub mod wipe;
