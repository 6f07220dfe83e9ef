//! Creates and owns the simulated hardware. A simulated device gets the same [`Writer`] as a real
//! one, connected to a simulated bus, so the real drivers run in the demo and in the tests.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::gpio_led::SimGpioLed;
use super::{SimAdapter, SimChip, SimKernelLed, SimLine, SimStrip, Simulator};
use crate::bus::enable_line::{EnableLines, LineVote};
use crate::bus::gpio::LineSpec;
use crate::bus::i2c::{Bus, BusTraffic};
use crate::clock::Clock;
use crate::device::{DeviceKind, DeviceSpec, Location, Writer};
use crate::drivers::chip::{ChipSpec, ChipWriter, WriteMode};
use crate::drivers::gpio_led::{GpioLedSpec, GpioLedWriter};
use crate::drivers::kernel_led::{Capabilities, KernelLedSpec, LedWriter};
use crate::drivers::strip::{StripSpec, StripWriter};
use crate::frame::breath::ClockSource;

/// All simulated hardware. It outlives a reload, as real hardware does.
pub struct Simulators {
    /// Whether the daemon runs under `--simulate`. If not, only `bus = "simulated"` is simulated.
    pub replaces_everything: bool,
    pub clock: Clock,
    adapters: BTreeMap<Bus, (SimAdapter, BusTraffic)>,
    /// The key has the model's name, so that a reload that changes the model gets a new simulator.
    chips: BTreeMap<(Location, &'static str), SimChip>,
    strips: BTreeMap<(Location, &'static str), SimStrip>,
    leds: BTreeMap<(PathBuf, Capabilities), SimKernelLed>,
    lines: BTreeMap<LineSpec, SimLine>,
    enable_lines: EnableLines,
}

impl Simulators {
    pub fn new(replaces_everything: bool, clock: Clock) -> Self {
        Self {
            replaces_everything,
            clock,
            adapters: BTreeMap::new(),
            chips: BTreeMap::new(),
            strips: BTreeMap::new(),
            leds: BTreeMap::new(),
            lines: BTreeMap::new(),
            enable_lines: EnableLines::default(),
        }
    }

    /// Returns a writer for the device's simulator, unless the device is to be real.
    pub fn connect(&mut self, spec: &DeviceSpec) -> Option<Box<dyn Writer>> {
        let everything = self.replaces_everything;
        if let Some(chip) = spec.of_kind::<ChipSpec>() {
            (everything || chip.bus == Bus::Simulated).then(|| self.connect_chip(chip))
        } else if let Some(strip) = spec.of_kind::<StripSpec>() {
            (everything || strip.bus.is_none()).then(|| self.connect_strip(strip))
        } else if let Some(led) = spec.of_kind::<GpioLedSpec>() {
            everything.then(|| self.connect_gpio_led(led))
        } else {
            let led = spec.of_kind::<KernelLedSpec>()?;
            everything.then(|| self.connect_led(led))
        }
    }

    fn connect_chip(&mut self, spec: &ChipSpec) -> Box<dyn Writer> {
        let (adapter, traffic) = self.adapters.entry(spec.bus.clone()).or_default().clone();
        let sdb = spec.sdb.as_ref().map(|line| self.vote(line, spec.location(), traffic.clone()));
        let new_chip = || SimChip::new(spec.model.name, self.clock.clone());
        if let Some(chip) = self.chip(spec).cloned().or_else(new_chip) {
            if spec.write_mode != WriteMode::Single {
                // The configuration may claim this of a chip whose datasheet does not promise it.
                chip.assume_auto_increment();
            }
            match spec.sdb.as_ref().and_then(|line| self.line(line)) {
                Some(line) => line.connect(&chip),
                // With no GPIO line, the shutdown pin is tied high.
                None => chip.set_sdb(true),
            }
            adapter.attach(spec.address, chip.clone(), spec.simulated_hz);
            self.chips.insert((spec.location(), spec.model.name), chip);
        }
        Box::new(ChipWriter::new(spec.clone(), Arc::new(adapter), traffic, sdb))
    }

    fn connect_strip(&mut self, spec: &StripSpec) -> Box<dyn Writer> {
        let line = spec.power_line.as_ref();
        let power = line.map(|line| self.vote(line, spec.location(), BusTraffic::default()));
        let power_line = line.and_then(|line| self.line(line)).cloned();
        let entry = self.strips.entry((spec.location(), spec.model.name));
        let strip = entry.or_insert_with(|| SimStrip::new(spec.model.name));
        let is_usual = spec.wire_order == spec.model.wire_order;
        strip.build(spec.length, (!is_usual).then_some(&spec.wire_order), power_line);
        Box::new(StripWriter::new(spec.clone(), Box::new(strip.clone()), power))
    }

    fn connect_led(&mut self, spec: &KernelLedSpec) -> Box<dyn Writer> {
        let entry = self.leds.entry((spec.folder.clone(), spec.capabilities.clone()));
        let led = entry.or_insert_with(|| SimKernelLed::new(spec.capabilities.clone())).clone();
        Box::new(LedWriter::new(spec.clone(), Box::new(move || led.open())))
    }

    fn connect_gpio_led(&mut self, spec: &GpioLedSpec) -> Box<dyn Writer> {
        let line = self.lines.entry(spec.wiring.line.clone()).or_default();
        Box::new(GpioLedWriter::new(spec.wiring.clone(), Box::new(line.clone())))
    }

    /// Gives a device its vote on whether an enable line is high. Several devices may share a line.
    fn vote(&mut self, spec: &LineSpec, location: Location, traffic: BusTraffic) -> LineVote {
        let line = self.lines.entry(spec.clone()).or_default();
        self.enable_lines.vote(spec, || line.clone(), location, traffic)
    }

    /// Wires each chip that takes its clock from another. Call it once all `devices` are connected.
    pub fn wire_clocks(&self, devices: &[DeviceSpec]) {
        let chips = || devices.iter().filter_map(DeviceSpec::of_kind::<ChipSpec>);
        for chip in chips() {
            let master = match &chip.clock {
                ClockSource::Master(name) => chips().find(|other| other.name == *name),
                ClockSource::Own | ClockSource::Unknown => None,
            };
            if let Some(simulator) = self.chip(chip) {
                simulator.clock_from(master.and_then(|master| self.chip(master)).cloned());
            }
        }
    }

    /// The simulator of a device that has been connected, unless the device is real.
    pub fn of_device(&self, spec: &DeviceSpec) -> Option<Box<dyn Simulator>> {
        if let Some(chip) = spec.of_kind() {
            Some(Box::new(self.chip(chip)?.clone()))
        } else if let Some(strip) = spec.of_kind() {
            Some(Box::new(self.strip(strip)?.clone()))
        } else if let Some(GpioLedSpec { wiring, .. }) = spec.of_kind() {
            // A real LED's line may have a simulator left from a simulated chip that once used it.
            let line = self.line(&wiring.line).filter(|_| self.replaces_everything)?.clone();
            Some(Box::new(SimGpioLed { line, is_active_low: wiring.is_active_low }))
        } else {
            Some(Box::new(self.led(spec.of_kind()?)?.clone()))
        }
    }

    pub fn chip(&self, spec: &ChipSpec) -> Option<&SimChip> {
        self.chips.get(&(spec.location(), spec.model.name))
    }

    pub fn strip(&self, spec: &StripSpec) -> Option<&SimStrip> {
        self.strips.get(&(spec.location(), spec.model.name))
    }

    pub fn led(&self, spec: &KernelLedSpec) -> Option<&SimKernelLed> {
        self.leds.get(&(spec.folder.clone(), spec.capabilities.clone()))
    }

    pub fn adapter(&self, bus: &Bus) -> Option<&SimAdapter> {
        self.adapters.get(bus).map(|(adapter, _)| adapter)
    }

    pub fn line(&self, spec: &LineSpec) -> Option<&SimLine> {
        self.lines.get(spec)
    }
}
