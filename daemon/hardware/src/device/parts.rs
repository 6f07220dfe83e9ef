//! What only some devices have.

use crate::frame::breath::{BreathSupport, ClockSource};
use crate::frame::{Frame, Milliamps};

/// The part of a chip that runs breaths by itself.
#[derive(Clone, Copy)]
pub struct Breather<'a> {
    pub support: &'static BreathSupport,
    pub clock: &'a ClockSource,
    /// Whether the pin that could give other chips its clock marks its breaths instead.
    pub marks_breaths: bool,
}

#[derive(Debug)]
pub struct AudioInput {
    /// The gains in dB, indexed by register code.
    pub gains: &'static [i32],
    pub has_agc: bool,
    /// Whether the audio signal replaces the current setting, and so can exceed it.
    pub overrides_current: bool,
}

/// What a device has beside its PWM, to make a dim level finer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FineDimming {
    /// Each output has a current divider.
    Dividers,
    /// Each pixel has a level, which can serve as a divider.
    PixelLevels { is_default: bool },
}

/// What is known of the current that a device draws.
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
