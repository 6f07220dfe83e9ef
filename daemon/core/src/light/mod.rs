//! One light: how it is wired, the state that it is asked for, and the levels that this state gives
//! at any time.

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
pub use self::playback::{Canvas, Playback, PlaybackProgress, Sampling};
pub use self::snapshot::{PictureFormat, StateSnapshot, StateUnits};
pub use self::spec::{Dimming, LightSpec, Output};
pub use self::state::{LightState, StateKeys};
pub use self::text::TextLayout;
