//! The I2C chips. A [`Frame`] says what a chip should show, and a [`Driver`] turns that into the
//! fewest I2C messages that are safe.
//!
//! Each family of chips is one file in `models`. The rest of the daemon knows a chip only by its
//! [`Features`].

pub mod breath;
mod coded;
mod driver;
mod features;
mod frame;
mod milliamps;
mod model;
mod models;
mod settings;
mod spec;
mod wiring;

pub use self::coded::Coded;
pub use self::driver::Driver;
pub use self::driver::registers::WriteMode;
pub use self::features::{CurrentSource, Features, OutputLayout};
pub use self::frame::channel::{Channel, Divider};
pub use self::frame::dot_matrix::{DotMatrices, DotMatrix};
pub use self::frame::supply_factor::{SupplyFactor, quantize};
pub use self::frame::{CurrentLimits, Frame, KernelControls, Outputs};
pub use self::milliamps::Milliamps;
pub use self::model::Model;
pub use self::models::models;
pub use self::settings::{Agc, Audio, Setting, Settings};
pub use self::spec::{AudioBan, ChipSpec, ClockSource, DEFAULT_REFRESH, Supply};
pub use self::wiring::{ChannelSet, ChipWiring, MatrixMode};
