//! The driver for I2C LED chips. It turns each frame into the fewest I2C messages that are safe.
//!
//! Each family of chips has a file in `models`. Other code knows a model only by its [`Features`].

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

use self::driver::registers::Registers;
pub use self::driver::registers::WriteMode;
use self::driver::transition::Transition;
pub use self::features::{CurrentSource, Features, OutputLayout};
pub use self::model::Model;
use self::model::Protocol;
pub use self::models::models;
pub use self::spec::ChipSpec;
pub use self::wiring::{ChannelSet, ChipWiring};
pub(crate) use self::writer::ChipWriter;
