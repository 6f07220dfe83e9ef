//! lumend drives the kernel's LEDs and Lumissil I2C LED chips, and offers every LED on D-Bus.
//!
//! This library is the inside of the daemon, open to its tests and benchmarks, and promises no
//! stable API. Programs that want LEDs use `lumend-client`.
//!
//! A change travels down this list, and imports point the same way:
//!
//! | Module | Job |
//! |---|---|
//! | [`app`] | the main loop |
//! | `dbus`, `host`, [`saved`] | calls, the rest of the computer, and the state file |
//! | `broker` | connections to the message bus |
//! | [`pipeline`], [`config`] | all that follows, put together from a configuration |
//! | [`scheduler`] | when to render; one worker for each bus |
//! | [`engine`] | all state, its layers, and its rendering into frames |
//! | [`light`], [`effect`] | one light's levels at a given time |
//! | [`chip`] | a frame as register writes |
//! | [`kernel_led`] | levels as writes to an LED of the kernel's |
//! | [`i2c`], [`sim`] | adapters, real and simulated |

pub mod app;
mod broker;
pub mod chip;
pub mod clock;
pub mod config;
mod dbus;
pub mod device;
mod device_lock;
pub mod effect;
pub mod engine;
pub mod fault;
mod host;
pub mod i2c;
pub mod kernel_led;
pub mod light;
pub mod limits;
mod lock;
pub mod pipeline;
pub mod refusal;
pub mod saved;
pub mod scheduler;
pub mod sim;
mod toml_size;
