//! Addressable strips and rings on SPI, as a kind of device. Each frame is sent whole.

mod model;
mod pixel;
mod spec;
mod wire;
mod writer;

pub use self::model::{MODELS, Model, Protocol};
pub use self::spec::StripSpec;
pub(crate) use self::writer::StripWriter;

/// The most pixels in one strip.
pub const MAX_LENGTH: usize = 4096;
