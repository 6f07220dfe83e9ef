//! The chips: a [`Frame`] says what one should show, and a [`Driver`] turns that into the
//! fewest I2C messages that the datasheet allows.

pub mod breath;
mod driver;
mod fl3196;
mod fl323x;
mod fl3730;
mod frame;
mod model;
mod registers;
mod settings;
mod spec;

pub use driver::Driver;
pub use frame::{Channel, Divider, Frame, Grid};
pub use model::{Family, MODELS, Model};
pub use registers::Writes;
pub use settings::{Agc, Audio, Setting, Settings};
pub use spec::{BreathMark, ChipSpec, MatrixMode, OnExit};
