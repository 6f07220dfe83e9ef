//! Implements [`DeviceKind`] for an I2C chip, which is how the rest of the daemon sees it.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use lumend_dbus::text::{either, quoted};

use super::{ChipSpec, ChipWriter, OutputLayout};
use crate::bus::enable_line::EnableLines;
use crate::bus::gpio::LinuxLine;
use crate::bus::i2c::{Bus, BusTraffic};
use crate::device::{
    AudioInput, Breather, Current, DeviceKind, DeviceSpec, Fault, FineDimming, Location, OnExit,
    Shared, Writer,
};
use crate::frame::breath::ClockSource;
use crate::frame::{Frame, MatrixMode, Setting, Settings};
use crate::refusal::Refusal;

impl DeviceKind for ChipSpec {
    fn name(&self) -> &str {
        &self.name
    }

    fn noun(&self) -> &'static str {
        "chip"
    }

    fn model_name(&self) -> &'static str {
        self.model.name
    }

    fn location(&self) -> Location {
        Location { route: self.bus.to_string(), address: Some(self.address) }
    }

    fn equals(&self, other: &DeviceSpec) -> bool {
        other.of_kind() == Some(self)
    }

    fn dark_frame(&self) -> Frame {
        Frame::dark(self.features().channels(), self.settings)
    }

    fn on_exit(&self) -> OnExit {
        if self.stays_lit_on_exit { OnExit::Keep } else { OnExit::Off }
    }

    fn connect(&self, shared: &mut Shared) -> Box<dyn Writer> {
        // All chips on a bus share one `BusTraffic`, which pauses them while an SDB line rises.
        let all_traffic: &mut BTreeMap<Bus, BusTraffic> = shared.get();
        let traffic = all_traffic.entry(self.bus.clone()).or_default().clone();
        // Several chips may share the enable line (the SDB pin), so each gets a vote on its level.
        let sdb = self.sdb.as_ref().map(|line| {
            let open = || LinuxLine::new(line.clone());
            shared.get::<EnableLines>().vote(line, open, self.location(), traffic.clone())
        });
        Box::new(ChipWriter::new(self.clone(), Arc::new(self.bus.clone()), traffic, sdb))
    }

    fn explain_missing_output(&self, number: u32) -> String {
        let count = self.features().channels();
        if self.matrix_mode().is_some() {
            let enabled = either(self.outputs().iter().map(|index| index + 1));
            format!("has no matrix {number}; use {enabled}, or change the chip's matrices key")
        } else if (1..=count).contains(&(number as usize)) {
            format!("has no LED on output {number}, as its outputs key or its board says")
        } else {
            format!("has no output {number}; use 1 to {count}, as the datasheet numbers them")
        }
    }

    fn fine_dimming(&self) -> Option<FineDimming> {
        self.features().has_dividers.then_some(FineDimming::Dividers)
    }

    fn breather(&self) -> Option<Breather<'_>> {
        Some(Breather {
            support: self.features().breath_support?,
            clock: &self.clock,
            marks_breaths: self.wiring.marked_channel.is_some(),
        })
    }

    fn audio_input(&self) -> Option<&AudioInput> {
        self.features().audio.as_ref()
    }

    fn current(&self) -> Option<&dyn Current> {
        Some(self)
    }

    fn refresh_interval(&self) -> Option<Duration> {
        self.refresh
    }

    fn may_power_up_lit(&self) -> bool {
        self.features().may_power_up_lit
    }

    fn matrix_mode(&self) -> Option<MatrixMode> {
        (self.features().layout == OutputLayout::Matrices).then_some(self.wiring.mode)
    }

    fn outputs(&self) -> Vec<u16> {
        match self.features().layout {
            OutputLayout::Channels(count) => (0..count)
                .filter(|&channel| self.wiring.channels.contains(channel.into()))
                .collect(),
            OutputLayout::Matrices => {
                (0..2).filter(|&matrix| self.wiring.matrices[usize::from(matrix)]).collect()
            }
        }
    }

    fn allow(&self, settings: Settings, setting: Setting) -> Result<Settings, Refusal> {
        let changed = settings.with(setting, self.model.name, self.features())?;
        let name = &self.name;
        let ceiling = self.settings.current.value();
        match setting {
            Setting::Current(ma) if ma > ceiling => Err(Refusal::invalid(format!(
                "current {ma} mA is above the configured current; use {ceiling} mA or less"
            ))),
            Setting::AudioEnabled(true) if self.allows_audio => Ok(changed),
            Setting::AudioEnabled(true) if self.features().audio_overrides_current() => {
                Err(Refusal::unsupported(format!(
                    "audio would bypass the current of chip {name}; if its LEDs can take {} mA, \
                     give the chip audio = true in the configuration",
                    self.features().highest_current()
                )))
            }
            Setting::AudioEnabled(true) => Err(Refusal::unsupported(format!(
                "the configuration forbids audio on chip {name}, with audio = false"
            ))),
            _ => Ok(changed),
        }
    }

    fn carry_over(&self, old: &DeviceSpec, old_frame: &Frame, frame: &mut Frame) {
        let Some(old) = old.of_kind::<Self>() else { return };
        // Settings that clients have changed survive, unless the chip's configuration was edited.
        // The clock is left out of the comparison, since edits of other chips can change it.
        let without_clock = |spec: &Self| Self { clock: ClockSource::Own, ..spec.clone() };
        if without_clock(old) == without_clock(self) {
            frame.settings = old_frame.settings;
        }
        // Keeping the frame's breaths (fades that the chip runs itself) avoids restarting them.
        if old.model == self.model && old.clock == self.clock {
            frame.breathing = old_frame.breathing;
        }
    }

    /// Adds a hint for a board that is easily mistaken for another.
    fn explain(&self, fault: &Fault) -> String {
        match fault {
            Fault::NoAnswer(_) if !self.lookalikes.is_empty() => format!(
                "{fault} (if this is a board that only looks like it, say model = {})",
                either(self.lookalikes.iter().map(|model| quoted(model)))
            ),
            _ => fault.to_string(),
        }
    }
}

impl fmt::Display for ChipSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, model, bus, address, .. } = self;
        write!(f, "chip {name} ({} at {address:#04x} on {bus})", model.name)
    }
}
