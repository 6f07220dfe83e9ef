//! What a chip can do.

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
    /// It can breathe by itself, mark its breaths on a pin, and join a cascade.
    pub can_breathe: bool,
    /// Its datasheet promises auto-increment.
    pub takes_bursts: bool,
    /// Any shutdown sets its dimmer to full.
    pub loses_dimmer: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// This many OUT pins, each with its own PWM.
    Channels(u8),
    /// Two scanned matrices of LEDs that are on or off, under one dimmer.
    Matrices,
}

/// What sets an output's full current.
#[derive(Debug)]
pub enum Current {
    /// R_EXT: the current in mA is `millivolts` over its ohms.
    Resistor { millivolts: f64, least_ohms: u32 },
    /// The choices in mA, by register code. Code 0 is the power-on default.
    Register(&'static [u32]),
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
    /// The choices of current in mA; none where a resistor sets it.
    pub fn currents(&self) -> &'static [u32] {
        match self.current {
            Current::Register(choices) => choices,
            Current::Resistor { .. } => &[],
        }
    }

    pub fn highest_current_ma(&self) -> u32 {
        self.currents().iter().copied().max().unwrap_or(0)
    }

    pub fn audio_overrides_current(&self) -> bool {
        self.audio.as_ref().is_some_and(|audio| audio.overrides_current)
    }
}
