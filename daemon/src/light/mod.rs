//! One light: how it is wired, the state that it is asked for, and the levels that this comes to.

mod banner;
mod fade;
mod font;
mod gamma;
mod glyphs;
mod panel;
mod patch;
mod playback;
mod portable;
mod segments;
mod spec;
mod state;

pub use banner::Banner;
pub use fade::Fade;
pub use gamma::Gamma;
pub use panel::{Cell, Orientation, Panel, Tile};
pub use patch::{Patch, Role};
pub use playback::Playback;
pub use portable::{Meaning, Portable, Surface};
pub use spec::{Form, LightSpec, Output};
pub use state::{Keys, State};
