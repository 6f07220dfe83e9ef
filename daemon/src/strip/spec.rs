//! One strip as the configuration describes it, and as the rest of the daemon sees it.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use lumend_dbus::LedColor;

use super::model::{MODELS, Model, Protocol};
use super::pixel::{Pixel, load_of};
use super::writer::{Notes, StripWriter};
use crate::device::{
    Connection, DeviceKind, DeviceSpec, Hardware, Location, OnExit, Record, Supply,
};
use crate::frame::{Frame, Settings};
use crate::i2c::BusTraffic;
use crate::i2c::gpio::LineSpec;
use crate::sdb::SdbLines;
use crate::sim::SimStrip;
use crate::spi::{CoreClock, Signal, Spidev};

/// The current in mA that a pixel draws while it is dark.
const IDLE_MA_PER_PIXEL: f64 = 1.0;

#[derive(Clone, Debug, PartialEq)]
pub struct StripSpec {
    pub name: String,
    pub model: &'static Model,
    /// The spidev node, or `None` for `bus = "simulated"`.
    pub bus: Option<PathBuf>,
    pub length: usize,
    /// The order of the colors on the wire, as positions in [`Model::colors`].
    pub wire_order: Vec<usize>,
    /// The current of one color at full.
    pub current_ma: f64,
    pub clock_hz: u32,
    pub refresh: Option<Duration>,
    pub stays_lit_on_exit: bool,
    pub supply: Option<Supply>,
    /// The line that must be high for the strip to have power.
    pub power_line: Option<LineSpec>,
}

/// The simulated strips, by their route and their model. They outlive a reload, as real ones do.
#[derive(Default)]
pub struct SimStrips(BTreeMap<(String, &'static str), SimStrip>);

impl SimStrips {
    pub fn get(&self, spec: &StripSpec) -> Option<&SimStrip> {
        self.0.get(&(spec.location().route, spec.model.name))
    }
}

impl StripSpec {
    /// A strip with the default for every optional key.
    pub fn new(name: String, model: &'static Model, bus: Option<PathBuf>, length: usize) -> Self {
        Self {
            name,
            model,
            bus,
            length,
            wire_order: model.wire_order.to_vec(),
            current_ma: 20.0,
            clock_hz: match model.protocol {
                Protocol::OneWire => 3_000_000,
                Protocol::Clocked => 4_000_000,
            },
            refresh: None,
            stays_lit_on_exit: false,
            supply: None,
            power_line: None,
        }
    }

    /// A description that is enough to put out the strip of a `record`.
    pub fn from_record(Record { name, model, location, notes, .. }: &Record) -> Option<Self> {
        let model = MODELS.iter().find(|known| known.name == model)?;
        let bus = location.route.starts_with('/').then(|| location.route.clone().into());
        let Notes { length, clock_hz, .. } = Notes::read(notes)?;
        Some(Self { clock_hz, ..Self::new(name.clone(), model, bus, length) })
            .filter(|_| model.protocol.clock_range().contains(&clock_hz))
    }

    pub(super) fn signal(&self) -> Signal {
        Signal { clock_hz: self.clock_hz, is_timed: self.model.protocol == Protocol::OneWire }
    }

    pub(super) fn pixels_of(&self, frame: &Frame) -> impl Iterator<Item = Pixel> {
        let pixels = frame.channels.chunks(self.wire_order.len());
        pixels.map(|channels| if frame.is_running() { Pixel::of(channels) } else { Pixel::DARK })
    }

    fn simulator(&self, hardware: &mut Hardware) -> SimStrip {
        let power_line =
            self.power_line.as_ref().map(|line| hardware.shared_mut::<SdbLines>().simulate(line));
        let key = (self.location().route, self.model.name);
        let strips = &mut hardware.shared_mut::<SimStrips>().0;
        let strip = strips.entry(key).or_insert_with(|| SimStrip::new(self.model.name));
        let is_usual = self.wire_order == self.model.wire_order;
        strip.build(self.length, (!is_usual).then_some(&self.wire_order), power_line);
        strip.clone()
    }
}

impl DeviceKind for StripSpec {
    fn name(&self) -> &str {
        &self.name
    }

    fn noun(&self) -> &'static str {
        "chip"
    }

    fn model_name(&self) -> &'static str {
        self.model.name
    }

    /// Each strip has a bus to itself, and so a worker too.
    fn location(&self) -> Location {
        let route = match &self.bus {
            Some(path) => path.display().to_string(),
            None => format!("simulated:{}", self.name),
        };
        Location { route, address: None }
    }

    fn equals(&self, other: &DeviceSpec) -> bool {
        other.of_kind() == Some(self)
    }

    fn dark_frame(&self) -> Frame {
        Frame::dark(self.length * self.wire_order.len(), Settings::PLAIN)
    }

    fn on_exit(&self) -> OnExit {
        if self.stays_lit_on_exit { OnExit::Keep } else { OnExit::Off }
    }

    fn connect(&self, hardware: &mut Hardware) -> Connection {
        let real_bus = self.bus.clone().filter(|_| !hardware.simulates_everything());
        let power = self.power_line.as_ref().map(|line| {
            let lines = hardware.shared_mut::<SdbLines>();
            lines.vote(line, real_bus.is_none(), self.location(), BusTraffic::default())
        });
        let writer = |controller| Box::new(StripWriter::new(self.clone(), controller, power));
        match real_bus {
            Some(node) => {
                let core_clock = hardware.shared_mut::<CoreClock>().clone();
                Connection {
                    writer: writer(Box::new(Spidev { node, core_clock })),
                    simulator: None,
                }
            }
            None => {
                let strip = self.simulator(hardware);
                Connection {
                    writer: writer(Box::new(strip.clone())),
                    simulator: Some(Box::new(strip)),
                }
            }
        }
    }

    fn pixel_colors(&self) -> &'static [LedColor] {
        self.model.colors()
    }

    fn explain_missing_output(&self, number: u32) -> String {
        format!("has no pixel {number}; use 1 to {}, or change its length", self.length)
    }

    fn has_pixel_levels(&self) -> bool {
        self.model.protocol == Protocol::Clocked
    }

    fn dims_finely_by_default(&self) -> bool {
        self.model.dims_finely
    }

    fn supply(&self) -> Option<&Supply> {
        self.supply.as_ref()
    }

    fn on_supply(&self, supply: Supply) -> Option<DeviceSpec> {
        Some(DeviceSpec::new(Self { supply: Some(supply), ..self.clone() }))
    }

    fn needs_budget(&self) -> bool {
        true
    }

    fn full_current_ma(&self) -> Option<f64> {
        Some(self.current_ma)
    }

    fn idle_ma(&self) -> f64 {
        IDLE_MA_PER_PIXEL * self.length as f64
    }

    fn load(&self, frame: &Frame) -> f64 {
        load_of(self.pixels_of(frame))
    }

    /// A client's Enabled stays, unless the strip's own table was edited.
    fn carry_over(&self, old: &DeviceSpec, old_frame: &Frame, frame: &mut Frame) {
        let own_table = |spec: &Self| Self { supply: None, ..spec.clone() };
        if old.of_kind().map(own_table) == Some(own_table(self)) {
            frame.settings = old_frame.settings;
        }
    }

    fn refresh_interval(&self) -> Option<Duration> {
        self.refresh
    }

    fn may_power_up_lit(&self) -> bool {
        true
    }
}

impl fmt::Display for StripSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bus = self.bus.as_deref().unwrap_or("simulated".as_ref()).display();
        write!(f, "chip {} ({} on {bus})", self.name, self.model.name)
    }
}
