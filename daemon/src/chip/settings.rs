//! What can be set on a chip as a whole, and the checks on it.

use std::fmt::Display;

use lumend_dbus::text::either;

use super::abilities::{Abilities, Current};
use super::milliamps::Milliamps;
use crate::refusal::Refusal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub enabled: bool,
    pub blanked: bool,
    /// 0 where the datasheet gives none.
    pub pwm_frequency_hz: u32,
    /// 0 unless a register sets it.
    pub current: Milliamps,
    pub audio: Audio,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Audio {
    pub enabled: bool,
    pub gain_db: i32,
    pub agc: Agc,
}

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

impl Settings {
    pub fn defaults(abilities: &Abilities) -> Self {
        let has_agc = abilities.audio.as_ref().is_some_and(|audio| audio.has_agc);
        Self {
            enabled: true,
            blanked: false,
            // The fast rate is above hearing, so capacitors do not hum.
            pwm_frequency_hz: abilities.pwm_frequencies.last().copied().unwrap_or(0),
            current: match abilities.current {
                Current::Register { usual, .. } => usual,
                Current::Resistor { .. } | Current::Unknown => Milliamps::default(),
            },
            audio: Audio {
                enabled: false,
                gain_db: 0,
                agc: if has_agc { Agc::Fast } else { Agc::Off },
            },
        }
    }

    /// These settings with one changed, if the `model` can do that.
    pub fn with(
        mut self,
        setting: Setting,
        model: &str,
        abilities: &Abilities,
    ) -> Result<Self, Refusal> {
        let lacks = |feature: &str| Refusal::unsupported(format!("the {model} has no {feature}"));
        let needs = |present: bool, feature| present.then_some(()).ok_or_else(|| lacks(feature));
        let audio = || abilities.audio.as_ref().ok_or_else(|| lacks("audio input"));
        match setting {
            Setting::Enabled(enabled) => self.enabled = enabled,
            Setting::Blanked(blanked) => {
                needs(abilities.has_blanking, "global blanking; use Enabled")?;
                self.blanked = blanked;
            }
            Setting::PwmFrequency(hz) => {
                let choices = abilities.pwm_frequencies;
                needs(choices.len() > 1, "choice of PWM frequency")?;
                self.pwm_frequency_hz = one_of("PWM frequency", hz, "Hz", choices)?;
            }
            Setting::Current(ma) => {
                self.current = match abilities.current {
                    Current::Register { choices, .. } => one_of("current", ma, "mA", choices)?,
                    Current::Resistor { .. } => {
                        return Err(lacks("current setting; its R_EXT resistor fixes that"));
                    }
                    Current::Unknown => return Err(lacks("current setting")),
                };
            }
            Setting::AudioEnabled(enabled) => self.audio.enabled = audio().map(|_| enabled)?,
            Setting::Gain(db) => self.audio.gain_db = one_of("gain", db, "dB", audio()?.gains)?,
            Setting::Agc(agc) => {
                needs(audio().is_ok_and(|audio| audio.has_agc), "automatic gain control")?;
                self.audio.agc = agc;
            }
        }
        Ok(self)
    }
}

fn one_of<T: Copy + Ord + Display>(
    what: &str,
    value: T,
    unit: &str,
    table: &[T],
) -> Result<T, Refusal> {
    if table.contains(&value) {
        return Ok(value);
    }
    let mut sorted = table.to_vec();
    sorted.sort_unstable();
    Err(Refusal::invalid(format!("{what} {value} {unit} is not possible; use {}", either(sorted))))
}
