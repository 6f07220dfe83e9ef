//! Tests of when frames are rendered and written.

mod allocation;
pub mod threads;
mod waking;
