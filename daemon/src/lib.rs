//! lumend drives the kernel's LEDs, Lumissil I2C LED chips and addressable strips, and offers every
//! LED on D-Bus.
//!
//! This crate is the service, which runs `lumend-core` in real time. It is open to its tests and
//! benchmarks, and promises no stable API. Programs that want LEDs use `lumend-client`.
//! `docs/architecture.md` has a map. `CONTRIBUTING.md` has a glossary, and follows one call through
//! the files.

pub mod app;
pub mod authoring;
mod dbus;
mod linux;
mod sources;
