//! The settings that a chip starts with, and the changes to them that its features allow.

use std::fmt::Display;

use lumend_dbus::text::either;

use super::{CurrentSource, Features};
use crate::frame::{Agc, Coded, Setting, Settings};
use crate::refusal::Refusal;

impl Settings {
    /// The settings of a chip whose configuration gives none.
    pub fn defaults(features: &Features) -> Self {
        let mut settings = Self::PLAIN;
        // The last frequency is the fastest. It is above hearing, so capacitors do not hum.
        if let Some(fastest) = Coded::all(features.pwm_frequencies).last() {
            settings.pwm_frequency_hz = fastest;
        }
        if let CurrentSource::Register { initial, .. } = features.current {
            settings.current = initial;
        }
        if let Some(audio) = &features.audio {
            // The default gain is the one nearest to 0 dB.
            settings.audio.gain_db = Coded::closest(audio.gains, |db| db.unsigned_abs().into());
            settings.audio.agc = if audio.has_agc { Agc::Fast } else { Agc::Off };
        }
        settings
    }

    /// Returns these settings with one `setting` changed, or an error if the `model` lacks it.
    pub fn with(
        mut self,
        setting: Setting,
        model: &str,
        features: &Features,
    ) -> Result<Self, Refusal> {
        let unsupported = || setting.unsupported_by(model);
        match (setting, &features.audio) {
            (Setting::Enabled(enabled), _) => self.enabled = enabled,
            (Setting::Blanked(blanked), _) if features.has_blanking => self.blanked = blanked,
            (Setting::PwmFrequency(hz), _) if features.pwm_frequencies.len() > 1 => {
                self.pwm_frequency_hz = one_of("PWM frequency", hz, "Hz", features.pwm_frequencies)?
            }
            (Setting::Current(ma), _) => {
                let CurrentSource::Register { choices, .. } = features.current else {
                    let cure = match features.global_current() {
                        Some(_) => "its current key in the configuration sets that",
                        None => "its R_EXT resistor fixes that",
                    };
                    return Err(Refusal::unsupported(format!("{}; {cure}", unsupported())));
                };
                self.current = one_of("current", ma, "mA", choices)?;
            }
            (Setting::AudioEnabled(enabled), Some(_)) => self.audio.enabled = enabled,
            (Setting::Gain(db), Some(audio)) => {
                self.audio.gain_db = one_of("gain", db, "dB", audio.gains)?
            }
            (Setting::Agc(agc), Some(audio)) if audio.has_agc => self.audio.agc = agc,
            _ => return Err(unsupported()),
        }
        Ok(self)
    }
}

/// Finds `value` in a chip's `table`. The error lists the possible values.
fn one_of<T: Copy + Ord + Display>(
    what: &str,
    value: T,
    unit: &str,
    table: &[T],
) -> Result<Coded<T>, Refusal> {
    if let Some(entry) = Coded::find(table, value) {
        return Ok(entry);
    }
    let mut sorted = table.to_vec();
    sorted.sort();
    Err(Refusal::invalid(format!("{what} {value} {unit} is not possible; use {}", either(sorted))))
}
