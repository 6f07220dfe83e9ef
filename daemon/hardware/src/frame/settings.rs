//! The settings that apply to a device as a whole. A `Coded` value is an entry of the chip's table
//! of choices, together with its register code.

use super::coded::Coded;
use super::milliamps::Milliamps;
use crate::refusal::Refusal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// False puts the device into software shutdown.
    pub enabled: bool,
    /// True switches all outputs off, while the chip keeps running.
    pub blanked: bool,
    /// The frequency is 0 for a chip whose datasheet gives none.
    pub pwm_frequency_hz: Coded<u32>,
    /// The current is 0 unless a register sets it.
    pub current: Coded<Milliamps>,
    pub audio: Audio,
}

/// The settings of a chip's audio input, which modulates its outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Audio {
    pub enabled: bool,
    pub gain_db: Coded<i32>,
    pub agc: Agc,
}

/// The mode of a chip's automatic gain control for audio.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agc {
    Off,
    Fast,
    Slow,
}

impl Agc {
    pub const NAMES: [(&str, Self); 3] =
        [("off", Self::Off), ("fast", Self::Fast), ("slow", Self::Slow)];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

/// A request to change one setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    Enabled(bool),
    Blanked(bool),
    PwmFrequency(u32),
    Current(Milliamps),
    AudioEnabled(bool),
    Gain(i32),
    Agc(Agc),
}

impl Setting {
    /// The error to give when a device of this `model` does not have the setting.
    pub fn unsupported_by(self, model: &str) -> Refusal {
        let feature = match self {
            Self::Enabled(_) => "shutdown",
            Self::Blanked(_) => "global blanking; use Enabled",
            Self::PwmFrequency(_) => "choice of PWM frequency",
            Self::Current(_) => "current setting",
            Self::AudioEnabled(_) | Self::Gain(_) => "audio input",
            Self::Agc(_) => "automatic gain control",
        };
        Refusal::unsupported(format!("the {model} has no {feature}"))
    }
}

impl Settings {
    /// The settings of a device that can only be enabled and disabled. Its numbers are all 0.
    pub const PLAIN: Self = Self {
        enabled: true,
        blanked: false,
        pwm_frequency_hz: Coded::at(&[0], 0),
        current: Coded::at(&[Milliamps::whole(0)], 0),
        audio: Audio { enabled: false, gain_db: Coded::at(&[0], 0), agc: Agc::Off },
    };

    pub fn current_ma(&self) -> f64 {
        self.current.value().as_f64()
    }
}
