//! The effects that vary a whole light's brightness over time.

pub mod blink_code;
pub mod breathe;
pub mod default_on;
pub mod off;
pub mod oneshot;
pub mod pattern;
pub mod timer;
pub mod transient;
