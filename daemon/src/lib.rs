//! lumend drives the kernel's LEDs, Lumissil I2C LED chips and addressable strips, and offers every
//! LED on D-Bus.
//!
//! This library is the inside of the daemon, open to its tests and benchmarks, and promises no
//! stable API. Programs that want LEDs use `lumend-client`.
//!
//! A change travels down this list, and imports point the same way:
//!
//! | Module | Job |
//! |---|---|
//! | [`app`] | Runs the main loop. |
//! | [`testing`], [`analysis`], [`legend`] | Serve a product's author: they test, check and describe a configuration. |
//! | `dbus`, `host`, [`saved`] | Talk to clients, to the rest of the computer, and to the state file. |
//! | `watch` | Follows the files, services and clocks that are the sources of inputs. |
//! | `broker` | Opens connections to the message bus. |
//! | [`pipeline`], [`config`] | Put everything below together from a configuration. |
//! | [`scheduler`] | Decides when to render, and runs a worker thread for each bus. |
//! | [`engine`] | Owns the state of every light and layer, and renders it into frames. |
//! | [`input`] | Describes inputs, and the clauses and placeholders that use their values. |
//! | [`light`], [`effect`] | Work out one light's levels at a given time. |
//! | [`chip`], [`strip`], [`kernel_led`] | Are the kinds of device. Each turns a frame into writes. |
//! | [`i2c`], [`spi`], [`enable_line`], [`sim`] | Provide the hardware, real and simulated. |
//! | [`device`] | Is the interface through which all that is above knows a device of any kind. |
//! | [`frame`] | Describes what one device should show at a tick. |
//! | [`common`] | Has the clock, the limits, and the error for a request. |
//!
//! `docs/architecture.md` has a diagram and a glossary, and follows one call through the files.

pub mod analysis;
pub mod app;
mod broker;
pub mod chip;
pub mod common;
pub mod config;
mod dbus;
pub mod device;
pub mod effect;
pub mod enable_line;
pub mod engine;
pub mod frame;
pub mod hardware;
mod host;
pub mod i2c;
pub mod input;
pub mod kernel_led;
pub mod legend;
pub mod light;
pub mod pipeline;
pub mod saved;
pub mod scheduler;
pub mod sim;
pub mod spi;
pub mod strip;
pub mod testing;
mod watch;
