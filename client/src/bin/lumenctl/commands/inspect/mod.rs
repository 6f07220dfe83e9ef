//! The commands that only read: they report on the lights, the chips and the daemon.

pub mod animations;
pub mod doctor;
pub mod effects;
pub mod get;
pub mod list;
pub mod monitor;
pub mod snapshot;
pub mod status;
pub mod wait;
pub mod watch;
