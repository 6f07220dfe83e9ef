//! Tests of when frames are rendered and written.

mod allocation;
mod device_kinds;
mod handover;
pub mod threads;
mod waking;
