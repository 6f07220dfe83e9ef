//! The names and types that lumend and its clients share.
//!
//! The contract itself is `org.lumend1.xml`, beside this crate.
#![warn(missing_docs)]

pub mod color;
pub mod duration;
mod error;
mod input;
mod light;
pub mod names;
pub mod text;

pub use error::ErrorKind;
pub use input::InputFault;
pub use light::{Kind, LedColor};
