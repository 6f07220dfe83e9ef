//! The D-Bus client code of the sources that read another service: `property`, `unit` and `system`.
//! Each starts at [`follow_owners`], which gives it an [`Owner`] to talk to.

mod connections;
mod objects;
mod owner;
mod property;
pub mod systemd;

pub use self::connections::Connections;
pub use self::objects::PathGlob;
pub use self::owner::{Owner, Signals, follow_owners, is_named};
pub use self::property::{PROPERTIES, Property};

pub const OBJECT_MANAGER: &str = "org.freedesktop.DBus.ObjectManager";
/// The length to which a service's error message is shortened.
const MAX_ERROR_LENGTH: usize = 200;
