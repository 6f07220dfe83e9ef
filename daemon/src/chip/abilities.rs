//! What a chip can do.

use super::breath::Breather;
use super::coded::Coded;
use super::milliamps::Milliamps;
use super::registers::Writes;

#[derive(Debug)]
pub struct Abilities {
    pub layout: Layout,
    pub current: Current,
    /// What it draws with every LED off.
    pub idle_ma: f64,
    pub has_dividers: bool,
    pub has_blanking: bool,
    /// In Hz, by register code. One alone cannot be changed, and none is not in the datasheet.
    pub pwm_frequencies: &'static [u32],
    pub audio: Option<AudioInput>,
    /// It can breathe by itself.
    pub breather: Option<&'static Breather>,
    /// It can join a cascade, or mark its breaths on the same pin.
    pub has_clock_pin: bool,
    /// The default. It is `Single` unless auto-increment is promised.
    pub writes: Writes,
    /// Any shutdown sets its dimmer to full.
    pub loses_dimmer: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// This many OUT pins, each with its own PWM.
    Channels(u16),
    /// Two scanned matrices of LEDs that are on or off, under one dimmer.
    Matrices,
}

/// What sets an output's full current.
#[derive(Debug)]
pub enum Current {
    /// R_EXT: the current in mA is `millivolts` over its ohms.
    Resistor { millivolts: f64, least_ohms: u32 },
    /// The `choices` by register code. The chip powers up with the first, and lumend sets `usual`.
    Register { choices: &'static [Milliamps], usual: Coded<Milliamps> },
}

#[derive(Debug)]
pub struct AudioInput {
    /// In dB, by register code.
    pub gains: &'static [i32],
    pub has_agc: bool,
    /// The signal takes the place of the current setting.
    pub overrides_current: bool,
}

impl Abilities {
    /// PWM outputs and nothing else, for a model's row to add to.
    pub(super) const fn plain(channels: u16, current: Current, idle_ma: f64) -> Self {
        Self {
            layout: Layout::Channels(channels),
            current,
            idle_ma,
            has_dividers: false,
            has_blanking: false,
            pwm_frequencies: &[],
            audio: None,
            breather: None,
            has_clock_pin: false,
            writes: Writes::Burst,
            loses_dimmer: false,
        }
    }

    /// None, unless a register sets it.
    pub fn currents(&self) -> &'static [Milliamps] {
        match self.current {
            Current::Register { choices, .. } => choices,
            Current::Resistor { .. } => &[],
        }
    }

    pub fn highest_current(&self) -> Milliamps {
        self.currents().iter().copied().max().unwrap_or_default()
    }

    /// 0 on a chip that has matrices.
    pub fn channels(&self) -> usize {
        match self.layout {
            Layout::Channels(count) => count.into(),
            Layout::Matrices => 0,
        }
    }

    pub fn audio_overrides_current(&self) -> bool {
        self.audio.as_ref().is_some_and(|audio| audio.overrides_current)
    }
}
