//! The I2C chips. A [`Frame`] says what a chip should show, and a [`Driver`] turns that into the
//! fewest I2C messages that are safe.
//!
//! Each family of chips is one file in `models`. The rest of the daemon knows a chip only by its
//! [`Features`].

mod abilities;
pub mod breath;
mod catalog;
mod channel;
mod coded;
mod driver;
mod fitting;
mod fl3193;
mod fl3196;
mod fl3218;
mod fl323x;
mod fl3730;
mod fl3731;
mod frame;
mod grid;
mod milliamps;
mod model;
mod registers;
mod settings;
mod share;
mod spec;
mod transition;

pub use abilities::{CurrentSource, Features, OutputLayout};
pub use catalog::models;
pub use channel::{Channel, Divider};
pub use coded::Coded;
pub use driver::Driver;
pub use fitting::{ChannelSet, ChipWiring, MatrixMode};
pub use frame::{CurrentLimits, Frame, Outputs};
pub use grid::{DotMatrices, DotMatrix};
pub use milliamps::Milliamps;
pub use model::Model;
pub use registers::WriteMode;
pub use settings::{Agc, Audio, Setting, Settings};
pub use share::{SupplyFactor, quantize};
pub use spec::{AudioBan, ChipSpec, ClockSource, DEFAULT_REFRESH, Supply};
