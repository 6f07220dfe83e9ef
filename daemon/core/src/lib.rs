//! The core of lumend, which turns a configuration and its clients' requests into frames for the
//! LEDs.
//!
//! It is synchronous, and takes the time as an argument. [`pipeline`] puts its parts together. This
//! crate is a part of the daemon, and promises no stable API. `docs/architecture.md` shows its
//! place.

pub mod backoff;
pub mod config;
pub mod effect;
pub mod engine;
pub mod input;
pub mod light;
pub mod limits;
mod number;
pub mod pipeline;
pub mod scheduler;
pub mod state_file;
mod toml_size;
