//! The names and types that lumend and its clients share.
//!
//! The contract itself is `org.lumend1.xml`, beside this crate.
#![warn(missing_docs)]

// The hidden modules are shared by the daemon and lumenctl, and are no part of the stable API.
#[doc(hidden)]
pub mod animation;
pub mod color;
pub mod duration;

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
