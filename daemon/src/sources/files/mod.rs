//! Follows paths in the file system.

pub mod access;
mod inotify;
mod path;
mod reader;
mod walk;

pub use self::inotify::FolderWatcher;
pub use self::path::{Cause, FollowedPath};
pub use self::reader::Reader;
pub use self::walk::{Purpose, Walk};
