//! The names and types that lumend and its clients share.
//!
//! The contract itself is `org.lumend1.xml`, beside this crate.
#![warn(missing_docs)]

pub mod color;
pub mod duration;
// The daemon and lumenctl share these two modules, but they are no part of the stable API.
#[doc(hidden)]
pub mod effect;
#[doc(hidden)]
pub mod encoding;
mod error;
mod light;
pub mod names;
pub mod text;

pub use error::ErrorKind;
pub use light::{Kind, LedColor};
