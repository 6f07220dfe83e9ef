//! The names and types that lumend and its clients share.
//!
//! The contract itself is `org.lumend1.xml`, beside this crate.
#![warn(missing_docs)]

pub mod color;
mod curve;
pub mod drawing;
pub mod duration;
mod error;
mod input;
mod light;
mod mixing;
pub mod names;
pub mod text;

pub use curve::Curve;
pub use error::ErrorKind;
pub use input::InputFault;
pub use light::{Kind, LedColor};
