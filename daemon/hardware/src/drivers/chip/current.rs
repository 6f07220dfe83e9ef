//! Estimates the current that a chip draws. An output's full current is set either by a register,
//! or by the external resistor R_EXT, which a "global current" register may scale down.

use super::{ChipSpec, CurrentSource};
use crate::device::Current;
use crate::frame::{Frame, Milliamps};

impl Current for ChipSpec {
    fn full_ma(&self) -> Result<f64, String> {
        match (&self.features().current, self.resistor_ma()) {
            (CurrentSource::Register { .. }, _) => Ok(self.settings.current_ma()),
            (CurrentSource::Resistor { .. }, Some(ma)) => Ok(ma * self.global_share()),
            (CurrentSource::Resistor { .. }, None) => Err(format!(
                "the full current is unknown; add r-ext to [chip.{}], or to its board",
                self.name
            )),
        }
    }

    fn choices(&self) -> &'static [Milliamps] {
        self.features().currents()
    }

    fn idle_ma(&self) -> f64 {
        self.features().idle_ma
    }

    /// The average current of the LEDs of `frame`. The unit is mA if a register sets the current.
    /// If a resistor sets it, the unit is the resistor's current, so that the number stays right
    /// when `r-ext` is edited. An output that the chip fades by itself counts at its peak.
    fn load(&self, frame: &Frame) -> f64 {
        if !frame.is_running() {
            return 0.0;
        }
        let features = self.features();
        let is_set_by_audio = frame.settings.audio.enabled && features.audio_overrides_current();
        let full = match features.current {
            CurrentSource::Resistor { .. } => self.global_share(),
            CurrentSource::Register { .. } if is_set_by_audio => {
                features.highest_current().as_f64()
            }
            CurrentSource::Register { .. } => frame.settings.current_ma(),
        };
        let of_channels: f64 = frame.channels.iter().map(|channel| channel.level()).sum();
        // A scanned LED is lit for only part of the time, which `scan_lines` and `duty` allow for.
        let of_matrices = frame.dot_matrices.total_level() / self.wiring.scan_lines() as f64;
        full * (of_channels * features.duty + of_matrices)
    }

    fn ma_per_load(&self) -> f64 {
        match self.features().current {
            CurrentSource::Resistor { .. } => self.resistor_ma().unwrap_or(0.0),
            CurrentSource::Register { .. } => 1.0,
        }
    }

    fn needs_budget(&self) -> bool {
        self.features().needs_budget
    }
}
