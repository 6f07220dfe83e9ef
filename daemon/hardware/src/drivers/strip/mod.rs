//! Drives addressable LED strips and rings, such as WS2812 and APA102, through an SPI bus. A strip
//! cannot be read or changed in part, so each frame is sent whole.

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
