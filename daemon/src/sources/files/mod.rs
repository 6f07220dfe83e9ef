//! Lets an input wait for changes to a path. [`FollowedPath`] is the entry point. It makes a [`Walk`]
//! along the path on a thread of the [`Reader`], and the walk sets inotify watches as it goes.

pub mod access;
mod inotify;
mod path;
mod reader;
pub mod text;
mod walk;

pub use self::inotify::SharedInotify;
pub use self::path::{Cause, FollowedPath};
pub use self::reader::Reader;
pub use self::walk::{Purpose, Walk};
