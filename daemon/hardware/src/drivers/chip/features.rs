//! The features of a chip model. Code outside the drivers knows a model only by these.

use super::WriteMode;
use crate::device::AudioInput;
use crate::frame::breath::BreathSupport;
use crate::frame::{Coded, Milliamps};

#[derive(Debug)]
pub struct Features {
    pub layout: OutputLayout,
    pub current: CurrentSource,
    /// The current that the chip draws with every LED off.
    pub idle_ma: f64,
    /// The share of the time for which an output carries its full current.
    pub duty: f64,
    /// Whether the chip could draw amperes, and so gets a current budget by default.
    pub needs_budget: bool,
    /// Whether each level shows as it is written, so that the chip briefly mixes two frames.
    pub tears: bool,
    /// Whether each output's current can be divided by 2, 3 or 4.
    pub has_dividers: bool,
    /// Whether one register switches all outputs off without a shutdown.
    pub has_blanking: bool,
    /// The PWM frequencies in Hz, indexed by register code. With one entry the frequency is fixed,
    /// and with none the datasheet does not give it.
    pub pwm_frequencies: &'static [u32],
    pub audio: Option<AudioInput>,
    /// The breaths (repeating fades) that the chip can run by itself, if any.
    pub breath_support: Option<&'static BreathSupport>,
    /// Whether the chip has a pin that either shares its clock with other chips or signals breaths.
    pub has_clock_pin: bool,
    /// How registers are written, unless the configuration's `writes` key says otherwise. It is
    /// `Single`, one to a message, unless the datasheet promises that register numbers
    /// auto-increment.
    pub write_mode: WriteMode,
    /// Whether a shutdown resets the chip's global dimmer to full.
    pub loses_dimmer: bool,
    /// Whether the chip may show garbage after a loss of power, and so is refreshed even if dark.
    pub may_power_up_lit: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputLayout {
    /// The chip has this many OUT pins, each with a PWM of its own.
    Channels(u16),
    /// The chip scans two matrices of LEDs that are on or off, and has one dimmer for both.
    Matrices,
}

/// What sets the full current of a chip's outputs.
#[derive(Debug)]
pub enum CurrentSource {
    /// The external resistor R_EXT sets it. The current in mA is `millivolts` divided by its ohms.
    Resistor { millivolts: f64, min_ohms: u32, global_current: Option<GlobalCurrent> },
    /// A register sets it, to one of the `choices`, which are indexed by register code. The chip
    /// powers up with the first, and lumend sets `initial` unless the configuration gives another.
    Register { choices: &'static [Milliamps], initial: Coded<Milliamps> },
}

/// A register that scales the resistor's current, in 256ths.
#[derive(Clone, Copy, Debug)]
pub struct GlobalCurrent {
    /// The resistor to assume if none is configured: the smallest that a known board has.
    pub assumed_ohms: u32,
    /// The limit on an output's current, if none is configured.
    pub default_ma: f64,
}

impl Features {
    /// The features of a chip that has only PWM outputs. Each model starts from these.
    pub(super) const fn plain(channels: u16, current: CurrentSource, idle_ma: f64) -> Self {
        Self {
            layout: OutputLayout::Channels(channels),
            current,
            idle_ma,
            duty: 1.0,
            needs_budget: false,
            tears: false,
            has_dividers: false,
            has_blanking: false,
            pwm_frequencies: &[],
            audio: None,
            breath_support: None,
            has_clock_pin: false,
            write_mode: WriteMode::Burst,
            loses_dimmer: false,
            may_power_up_lit: false,
        }
    }

    /// The currents that a register can select. The list is empty if a resistor sets the current.
    pub fn currents(&self) -> &'static [Milliamps] {
        match self.current {
            CurrentSource::Register { choices, .. } => choices,
            CurrentSource::Resistor { .. } => &[],
        }
    }

    pub fn global_current(&self) -> Option<GlobalCurrent> {
        match self.current {
            CurrentSource::Resistor { global_current, .. } => global_current,
            CurrentSource::Register { .. } => None,
        }
    }

    pub fn highest_current(&self) -> Milliamps {
        self.currents().iter().copied().max().unwrap_or_default()
    }

    /// The number of PWM outputs, which is 0 on a chip that scans matrices.
    pub fn channels(&self) -> usize {
        match self.layout {
            OutputLayout::Channels(count) => count.into(),
            OutputLayout::Matrices => 0,
        }
    }

    pub fn audio_overrides_current(&self) -> bool {
        self.audio.as_ref().is_some_and(|audio| audio.overrides_current)
    }
}
