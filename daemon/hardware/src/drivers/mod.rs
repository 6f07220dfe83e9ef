//! The kinds of device. Each turns a frame into writes, and knows nothing of its simulator.

pub mod chip;
pub mod gpio_led;
pub mod kernel_led;
pub mod strip;
