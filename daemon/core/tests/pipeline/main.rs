//! Tests the path from a change to the simulated LEDs, with a clock that the tests supply.
#![allow(clippy::unwrap_used, reason = "a failure here should fail the test")]

mod chips;
mod configuration;
mod lights;
mod rig;
mod scheduling;
mod search;
mod strips;

// With this, `lights/sawtooth.rs` has the imports of an effect within the crate.
use lumend_core::effect;
