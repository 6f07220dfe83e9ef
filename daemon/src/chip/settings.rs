//! What can be set on a chip as a whole, and the checks on it.

use std::fmt::Display;

use lumend_dbus::text::either;

use super::Model;
use crate::refusal::Refusal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub enabled: bool,
    pub blanked: bool,
    /// 0 where the datasheet gives none.
    pub pwm_frequency_hz: u32,
    /// 0 where a resistor sets it.
    pub current_ma: u32,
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
    Current(u32),
    AudioEnabled(bool),
    Gain(i32),
    Agc(Agc),
}

impl Settings {
    pub fn defaults(model: &Model) -> Self {
        let fixed_frequency = if model.is_323x() { 3000 } else { 0 };
        Self {
            enabled: true,
            blanked: false,
            // The fast rate is above hearing, so capacitors do not hum.
            pwm_frequency_hz: model.pwm_frequencies.last().copied().unwrap_or(fixed_frequency),
            current_ma: if model.currents.is_empty() { 0 } else { 20 },
            audio: Audio {
                enabled: false,
                gain_db: 0,
                agc: if model.breathes() { Agc::Fast } else { Agc::Off },
            },
        }
    }

    /// These settings with one changed, if `model` can do that within `ceiling_ma`.
    pub fn with(
        mut self,
        setting: Setting,
        model: &Model,
        ceiling_ma: u32,
    ) -> Result<Self, Refusal> {
        let needs = |present: bool, feature: &str| match present {
            true => Ok(()),
            false => Err(Refusal::unsupported(format!("the {} has no {feature}", model.name))),
        };
        match setting {
            Setting::Enabled(enabled) => self.enabled = enabled,
            Setting::Blanked(blanked) => {
                needs(model.is_323x(), "global blanking; use Enabled")?;
                self.blanked = blanked;
            }
            Setting::PwmFrequency(hz) => {
                needs(!model.pwm_frequencies.is_empty(), "choice of PWM frequency")?;
                self.pwm_frequency_hz = one_of("PWM frequency", hz, "Hz", model.pwm_frequencies)?;
            }
            Setting::Current(ma) => {
                needs(
                    !model.currents.is_empty(),
                    "current setting; its R_EXT resistor fixes that",
                )?;
                self.current_ma = one_of("current", ma, "mA", model.currents)?;
                if ma > ceiling_ma {
                    return Err(Refusal::invalid(format!(
                        "current {ma} mA is above the configured current; use {ceiling_ma} mA or less"
                    )));
                }
            }
            Setting::AudioEnabled(enabled) => {
                needs(model.has_audio(), "audio input")?;
                self.audio.enabled = enabled;
            }
            Setting::Gain(db) => {
                needs(model.has_audio(), "audio input")?;
                self.audio.gain_db = one_of("gain", db, "dB", model.gains)?;
            }
            Setting::Agc(agc) => {
                needs(model.breathes(), "automatic gain control")?;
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
