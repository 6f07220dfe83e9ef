//! Describes a chip to the rest of the daemon.

use std::fmt;
use std::time::Duration;

use lumend_dbus::text::{either, quoted};

use super::{ChipHardware, ChipSpec, CurrentSource, OutputLayout};
use crate::common::refusal::Refusal;
use crate::device::{
    Connection, DeviceKind, DeviceSpec, Fault, Hardware, Location, OnExit, Supply,
};
use crate::frame::breath::{BreathSupport, ClockSource};
use crate::frame::{Frame, MatrixMode, Milliamps, Setting, Settings};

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

    fn connect(&self, hardware: &mut Hardware) -> Connection {
        super::hardware::connect(self, hardware)
    }

    /// Wires the clock pin of a simulated slave to its master.
    fn connect_to_others(&self, all: &[DeviceSpec], hardware: &Hardware) {
        let simulator_of = |chip| hardware.shared::<ChipHardware>()?.sim_chip(chip);
        let master = match &self.clock {
            ClockSource::Master(name) => all.iter().find(|other| other.name() == name),
            ClockSource::Own | ClockSource::Unknown => None,
        };
        if let Some(simulator) = simulator_of(self) {
            simulator
                .clock_from(master.and_then(DeviceSpec::of_kind).and_then(simulator_of).cloned());
        }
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

    fn explain_unknown_current(&self) -> String {
        format!("the full current is unknown; add r-ext to [chip.{}], or to its board", self.name)
    }

    fn has_dividers(&self) -> bool {
        self.features().has_dividers
    }

    fn breath_support(&self) -> Option<&'static BreathSupport> {
        self.features().breath_support
    }

    fn clock(&self) -> &ClockSource {
        &self.clock
    }

    fn marks_breaths(&self) -> bool {
        self.wiring.marked_channel.is_some()
    }

    fn has_audio_input(&self) -> bool {
        self.features().audio.is_some()
    }

    fn current_choices(&self) -> &'static [Milliamps] {
        self.features().currents()
    }

    fn supply(&self) -> Option<&Supply> {
        self.supply.as_ref()
    }

    fn on_supply(&self, supply: Supply) -> Option<DeviceSpec> {
        Some(DeviceSpec::new(Self { supply: Some(supply), ..self.clone() }))
    }

    fn needs_budget(&self) -> bool {
        self.features().needs_budget
    }

    fn idle_ma(&self) -> f64 {
        self.features().idle_ma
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

    fn full_current_ma(&self) -> Option<f64> {
        match self.features().current {
            CurrentSource::Resistor { .. } => Some(self.resistor_ma()? * self.global_share()),
            CurrentSource::Register { .. } => Some(self.settings.current_ma()),
        }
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
            Setting::AudioEnabled(true) if !self.allows_audio => {
                Err(Refusal::unsupported(match self.features().audio_overrides_current() {
                    true => format!(
                        "audio would bypass the current of chip {name}; if its LEDs can take {} mA, \
                         give the chip audio = true in the configuration",
                        self.features().highest_current()
                    ),
                    false => format!(
                        "the configuration forbids audio on chip {name}, with audio = false"
                    ),
                }))
            }
            _ => Ok(changed),
        }
    }

    /// Each breath counts at its peak.
    ///
    /// The unit is mA if a register sets the current. If a resistor sets it, the unit is the
    /// resistor's current, so that the number stays right when `r-ext` is edited.
    fn load(&self, frame: &Frame) -> f64 {
        let features = self.features();
        let settings = frame.settings;
        let full = match features.current {
            _ if !frame.is_running() => return 0.0,
            CurrentSource::Resistor { .. } => self.global_share(),
            _ if settings.audio.enabled && features.audio_overrides_current() => {
                features.highest_current().as_f64()
            }
            CurrentSource::Register { .. } => settings.current_ma(),
        };
        let of_channels: f64 = frame.channels.iter().map(|channel| channel.level()).sum();
        let of_matrices = frame.dot_matrices.total_level() / self.wiring.scan_lines() as f64;
        full * (of_channels * features.duty + of_matrices)
    }

    fn ma_per_load(&self) -> f64 {
        match self.features().current {
            CurrentSource::Resistor { .. } => self.resistor_ma().unwrap_or(0.0),
            CurrentSource::Register { .. } => 1.0,
        }
    }

    fn carry_over(&self, old: &DeviceSpec, old_frame: &Frame, frame: &mut Frame) {
        let Some(old) = old.of_kind::<Self>() else { return };
        // The settings that clients have made stay, unless the chip's own table was edited.
        let own_table =
            |spec: &Self| Self { supply: None, clock: ClockSource::Own, ..spec.clone() };
        if own_table(old) == own_table(self) {
            frame.settings = old_frame.settings;
        }
        // With the same run and the same breaths in its frame, the chip breathes on undisturbed.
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
