//! lumend's own interfaces. `dbus/org.lumend1.xml` documents them, and a test holds the two together.

mod chip;
mod layer;
mod light;
mod manager;

pub use chip::{AUDIO, CHIP};
pub use layer::{CLAIM, SCENE};
pub use light::{COLOR, LED, MATRIX, STRIP};
pub use manager::MANAGER;

const STATES: super::interface::Arg = ("states", "a{sa{sv}}");
