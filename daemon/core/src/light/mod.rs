//! A *light* is one or more LEDs that clients control as a unit, such as a strip or a matrix.
//! [`LightSpec`] says how it is wired, and [`LightState`] what it is asked to show. A [`Patch`]
//! changes that state, and a [`Playback`] turns it into output levels at any time.

mod configured;
mod gamma;
mod geometry;
mod matrix_layout;
mod patch;
mod playback;
mod snapshot;
mod spec;
mod state;
mod tables;
mod text;

pub use self::configured::ConfiguredState;
pub use self::gamma::Gamma;
pub use self::geometry::{Geometry, PixelFormat};
pub use self::matrix_layout::{Cell, MatrixLayout, Orientation, Tile};
pub use self::patch::{Patch, StateRole};
pub use self::playback::fade::Fade;
pub use self::playback::{Canvas, Playback, PlaybackProgress, Sampling, is_major};
pub use self::snapshot::{PictureFormat, StateSnapshot, StateUnits};
pub use self::spec::{Dimming, LightSpec, Output};
pub use self::state::{LightState, StateKeys};
pub use self::text::TextLayout;
