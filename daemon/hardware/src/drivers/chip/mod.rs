//! The I2C chips, as a kind of device. A driver turns each frame into the fewest I2C messages that
//! are safe.
//!
//! Each family of chips is one file in `models`. The rest of this folder knows a model only by its
//! [`Features`].

mod current;
mod device;
mod driver;
mod features;
mod model;
mod models;
mod settings;
mod spec;
mod wiring;
mod writer;

pub use self::driver::registers::WriteMode;
pub use self::features::{CurrentSource, Features, OutputLayout};
pub use self::model::Model;
pub use self::models::models;
pub use self::spec::ChipSpec;
pub use self::wiring::{ChannelSet, ChipWiring};
pub(crate) use self::writer::ChipWriter;
