//! The optional capabilities of a device, which its [`DeviceKind`](super::DeviceKind) reports.

use crate::frame::breath::{BreathSupport, ClockSource};
use crate::frame::{Frame, Milliamps};

/// A chip's ability to fade its outputs up and down ("breathe") without the daemon.
#[derive(Clone, Copy)]
pub struct Breather<'a> {
    pub support: &'static BreathSupport,
    pub clock: &'a ClockSource,
    /// Whether the chip's clock pin is used to signal each breath, and so cannot clock other chips.
    pub marks_breaths: bool,
}

#[derive(Debug)]
pub struct AudioInput {
    /// The gains in dB, indexed by register code.
    pub gains: &'static [i32],
    pub has_agc: bool,
    /// Whether the audio signal controls the LED current, which can then exceed the set one.
    pub overrides_current: bool,
}

/// A way to lower an output's current, so that the steps of its PWM are finer at dim levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FineDimming {
    /// Each output has a current divider.
    Dividers,
    /// Each pixel has a 5-bit brightness. With `is_default`, it is used without being asked for.
    PixelLevels { is_default: bool },
}

/// Estimates the current that a device draws.
pub trait Current {
    /// The highest current that one output can carry. The error says what the configuration lacks.
    fn full_ma(&self) -> Result<f64, String>;

    /// The currents among which a client may choose.
    fn choices(&self) -> &'static [Milliamps] {
        &[]
    }

    /// The current with every LED off.
    fn idle_ma(&self) -> f64;

    /// A number that is proportional to the average current which the LEDs of `frame` draw.
    fn load(&self, frame: &Frame) -> f64;

    /// The current in mA that one unit of [`Self::load`] stands for, or 0 if that is unknown.
    fn ma_per_load(&self) -> f64;

    /// Whether the device could draw amperes, and so has a budget even if it is on no supply.
    fn needs_budget(&self) -> bool;
}
