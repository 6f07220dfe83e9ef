//! Tests the path from a change to the simulated LEDs, with a clock that the tests supply.
#![allow(clippy::unwrap_used, reason = "a failure here should fail the test")]

mod allocation;
mod boards;
mod breathing;
mod bytes;
mod cascade;
mod colors;
mod configuration;
mod current;
mod dice;
mod edits;
mod effects;
mod fades;
mod family;
mod faults;
mod fields;
mod follower;
mod kernel_leds;
mod keys;
mod layers;
mod levels;
mod matrices;
mod model;
mod parsers;
mod random;
mod reload;
mod rig;
mod saving;
mod scheduling;
mod sdb;
mod search;
mod signs;
mod simulator;
mod supply;
mod waking;
