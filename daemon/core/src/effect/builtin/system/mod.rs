//! The effects that show what the computer is doing.

pub mod activity;
pub mod cpu;
pub mod disk;
pub mod heartbeat;
pub mod kernel;
pub mod missing_device;
pub mod netdev;
