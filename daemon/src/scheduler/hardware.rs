//! Connects each device to its hardware, real or simulated. A chip gets an I2C adapter and an SDB
//! line, and a kernel LED gets its files.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, Weak};

use super::writer::bus_traffic::BusTraffic;
use super::writer::chip::ChipWriter;
use super::writer::kernel_led::LedWriter;
use super::writer::sdb::{SdbPin, SdbVote};
use super::writer::supply_ledger::SupplyLedger;
use super::writer::{ChipConnection, Connection, Writer};
use crate::chip::{ChipSpec, ClockSource, WriteMode};
use crate::clock::Clock;
use crate::device::DeviceSpec;
use crate::engine::ChipId;
use crate::i2c::gpio::{LineSpec, LinuxLine, OutputLine};
use crate::i2c::{Adapter, Bus, LinuxAdapter};
use crate::kernel_led::{Capabilities, KernelLedSpec, LedSource, RecoveryFiles, SysfsLed};
use crate::sim::{SimAdapter, SimChip, SimKernelLed, SimLine};

pub struct Hardware {
    simulates_all: bool,
    clock: Clock,
    recovery_files: RecoveryFiles,
    /// The SDB lines that are in use, by whether they are simulated and by their GPIO line.
    pins: BTreeMap<(bool, LineSpec), Weak<Mutex<SdbPin>>>,
    traffic: BTreeMap<Bus, BusTraffic>,
    // Simulated hardware outlives a reload, as real hardware does.
    sim_adapters: BTreeMap<Bus, SimAdapter>,
    sim_chips: BTreeMap<(Bus, u8, &'static str), SimChip>,
    sim_lines: BTreeMap<LineSpec, SimLine>,
    sim_leds: BTreeMap<(PathBuf, Capabilities), SimKernelLed>,
}

impl Hardware {
    pub fn new(simulates_all: bool, clock: Clock) -> Self {
        let (recovery_files, pins, traffic, sim_adapters, sim_chips, sim_lines, sim_leds) =
            Default::default();
        Self {
            simulates_all,
            clock,
            recovery_files,
            pins,
            traffic,
            sim_adapters,
            sim_chips,
            sim_lines,
            sim_leds,
        }
    }

    /// Keeps the original states of kernel LEDs in these files, where a later daemon can find them.
    pub fn with_recovery_files(self, recovery_files: RecoveryFiles) -> Self {
        Self { recovery_files, ..self }
    }

    /// Whether the daemon runs under `--simulate`.
    pub fn simulates_everything(&self) -> bool {
        self.simulates_all
    }

    /// Whether the device is replaced by its simulator.
    pub fn simulates(&self, device: &DeviceSpec) -> bool {
        device.as_chip().map_or(self.simulates_all, |chip| self.simulates_chip(chip))
    }

    fn simulates_chip(&self, chip: &ChipSpec) -> bool {
        self.simulates_all || chip.bus == Bus::Simulated
    }

    pub(super) fn writer(
        &mut self,
        id: ChipId,
        spec: &DeviceSpec,
        ledger: &SupplyLedger,
    ) -> Box<dyn Writer> {
        match self.connect(spec) {
            Connection::Chip(chip, pins) => {
                Box::new(ChipWriter::new(*chip, pins, ledger.reservation(id)))
            }
            Connection::KernelLed(led, source) => Box::new(LedWriter::new(led, source)),
        }
    }

    /// Prepares the connection to a device. Nothing is opened yet, since that can block and so
    /// belongs on the worker's thread.
    pub(super) fn connect(&mut self, spec: &DeviceSpec) -> Connection {
        match spec {
            DeviceSpec::Chip(chip) => {
                Connection::Chip(chip.clone().into(), self.connect_chip(chip))
            }
            DeviceSpec::KernelLed(led) => {
                Connection::KernelLed(led.clone(), self.connect_kernel_led(led))
            }
        }
    }

    fn connect_kernel_led(
        &mut self,
        KernelLedSpec { folder, capabilities, .. }: &KernelLedSpec,
    ) -> Arc<dyn LedSource> {
        if !self.simulates_all {
            return Arc::new(SysfsLed {
                path: folder.clone(),
                recovery_files: self.recovery_files.clone(),
            });
        }
        let led = self.sim_leds.entry((folder.clone(), capabilities.clone()));
        Arc::new(led.or_insert_with(|| SimKernelLed::new(capabilities.clone())).clone())
    }

    fn connect_chip(&mut self, spec: &ChipSpec) -> ChipConnection {
        let adapter: Arc<dyn Adapter> = match self.simulates_chip(spec) {
            true => Arc::new(self.build_simulator(spec)),
            false => Arc::new(LinuxAdapter(spec.bus.clone())),
        };
        let traffic = self.traffic.entry(spec.bus.clone()).or_default().clone();
        let sdb = spec.sdb.as_ref().map(|line| {
            let address = (spec.bus.clone(), spec.address);
            SdbVote::new(self.pin(line, self.simulates_chip(spec)), address, traffic.clone())
        });
        ChipConnection { adapter, traffic, sdb }
    }

    /// Connects the clock pin of each simulated slave to its master.
    pub(super) fn wire_cascades<'a>(&self, chips: impl Iterator<Item = &'a ChipSpec> + Clone) {
        for (spec, simulator) in chips.clone().filter_map(|spec| Some((spec, self.sim_chip(spec)?)))
        {
            let is_master = |chip: &&ChipSpec| matches!(&spec.clock, ClockSource::Master(name) if *name == chip.name);
            let master = chips.clone().find(is_master);
            simulator.clock_from(master.and_then(|master| self.sim_chip(master)).cloned());
        }
    }

    pub fn sim_chip(&self, spec: &ChipSpec) -> Option<&SimChip> {
        self.sim_chips.get(&(spec.bus.clone(), spec.address, spec.model.name))
    }

    pub fn sim_kernel_led(&self, spec: &KernelLedSpec) -> Option<&SimKernelLed> {
        self.sim_leds.get(&(spec.folder.clone(), spec.capabilities.clone()))
    }

    pub fn sim_adapter(&self, bus: &Bus) -> Option<&SimAdapter> {
        self.sim_adapters.get(bus)
    }

    pub fn sim_line(&self, line: &LineSpec) -> Option<&SimLine> {
        self.sim_lines.get(line)
    }

    fn build_simulator(&mut self, spec: &ChipSpec) -> SimAdapter {
        let adapter = self.sim_adapters.entry(spec.bus.clone()).or_default().clone();
        let Some(chip) = self
            .sim_chip(spec)
            .cloned()
            .or_else(|| SimChip::new(spec.model.name, self.clock.clone()))
        else {
            return adapter;
        };
        if spec.write_mode != WriteMode::Single {
            chip.assume_auto_increment();
        }
        match &spec.sdb {
            Some(line) => self.sim_lines.entry(line.clone()).or_default().connect(&chip),
            None => chip.set_sdb(true),
        }
        adapter.attach(spec.address, chip.clone(), spec.simulated_hz);
        self.sim_chips.insert((spec.bus.clone(), spec.address, spec.model.name), chip);
        adapter
    }

    fn pin(&mut self, spec: &LineSpec, is_simulated: bool) -> Arc<Mutex<SdbPin>> {
        let shared = self.pins.entry((is_simulated, spec.clone())).or_default();
        shared.upgrade().unwrap_or_else(|| {
            let line: Box<dyn OutputLine> = match is_simulated {
                true => Box::new(self.sim_lines.entry(spec.clone()).or_default().clone()),
                false => Box::new(LinuxLine::new(spec.clone())),
            };
            let pin = SdbPin::new(line);
            *shared = Arc::downgrade(&pin);
            pin
        })
    }
}
