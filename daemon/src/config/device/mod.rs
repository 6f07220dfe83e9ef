//! Reads the tables and keys that describe devices: chips, their supplies, and kernel LEDs.

pub mod address;
pub mod cascade;
pub mod chip;
pub mod kernel_leds;
pub mod supply;
