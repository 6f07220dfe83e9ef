//! One light: how it is wired, the state that it is asked for, and the levels that this state gives
//! at any time.

mod banner;
mod configured;
mod fade;
mod font;
mod gamma;
mod geometry;
mod glyphs;
mod panel;
mod patch;
mod playback;
mod portable;
mod segments;
mod spec;
mod state;

pub use banner::TextLayout;
pub use configured::ConfiguredState;
pub use fade::Fade;
pub use gamma::Gamma;
pub use geometry::{Geometry, PixelFormat};
pub use panel::{Cell, MatrixLayout, Orientation, Tile};
pub use patch::{Patch, StateRole};
pub use playback::{Playback, Sampling};
pub use portable::{PictureFormat, StateSnapshot, StateUnits};
pub use spec::{LightSpec, Output};
pub use state::{LightState, StateKeys};
