//! The configuration of one LED strip. It implements [`DeviceKind`], through which the rest of the
//! daemon sees any device, and [`Current`], which estimates what a frame draws from the supply.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use lumend_dbus::LedColor;

use super::model::{MODELS, Model, Protocol};
use super::pixel::{Pixel, load_of};
use super::writer::{Notes, StripWriter};
use crate::bus::enable_line::EnableLines;
use crate::bus::gpio::{LineSpec, LinuxLine};
use crate::bus::i2c::BusTraffic;
use crate::bus::spi::{CoreClock, Spidev};
use crate::device::{
    Current, DeviceKind, DeviceSpec, FineDimming, Location, OnExit, Record, Shared, Writer,
};
use crate::frame::{Divider, Frame, Settings, with_usual_width};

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
    /// The line that must be high for the strip to have power.
    pub power_line: Option<LineSpec>,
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
            power_line: None,
        }
    }

    /// Rebuilds enough of a spec to switch off a strip that an earlier process has left lit.
    pub fn from_record(Record { name, model, location, notes, .. }: &Record) -> Option<Self> {
        let model = MODELS.iter().find(|known| known.name == model)?;
        let bus = location.route.starts_with('/').then(|| location.route.clone().into());
        let Notes { length, clock_hz, .. } = Notes::read(notes)?;
        let spec = Self { clock_hz, ..Self::new(name.clone(), model, bus, length) };
        model.protocol.clock_range().contains(&clock_hz).then_some(spec)
    }

    pub(super) fn is_clocked(&self) -> bool {
        self.model.protocol == Protocol::Clocked
    }

    pub(super) fn pixels_of(&self, frame: &Frame) -> Vec<Pixel> {
        let mut pixels = Vec::new();
        if !frame.is_running() {
            pixels.resize(self.length, Pixel::DARK);
        } else if self.has_pixel_levels(frame) {
            pixels.extend(frame.channels.chunks_exact(self.wire_order.len()).map(Pixel::of));
        } else {
            // `with_usual_width` only passes the width on, as a constant that lets loops unroll.
            with_usual_width(
                self.wire_order.len(),
                #[inline(always)]
                |colors| {
                    pixels.extend(frame.channels.chunks_exact(colors).map(Pixel::at_full_current));
                },
            );
        }
        pixels
    }

    /// Whether `frame` dims any pixel with its 5-bit level, and not with PWM alone.
    fn has_pixel_levels(&self, frame: &Frame) -> bool {
        // `count` is faster than `any` here: with no early exit, the compiler can vectorize it.
        let with_level = frame.channels.iter().filter(|channel| channel.divider != Divider::FULL);
        self.is_clocked() && with_level.count() > 0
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

    /// Each strip has a bus to itself, and so its own worker thread.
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

    fn connect(&self, shared: &mut Shared) -> Box<dyn Writer> {
        let power = self.power_line.as_ref().map(|line| {
            let open = || LinuxLine::new(line.clone());
            // Devices that share the line each vote on it. A strip has no I2C traffic to pause.
            shared.get::<EnableLines>().vote(line, open, self.location(), BusTraffic::default())
        });
        let node = self.bus.clone().unwrap_or_default();
        let spidev = Spidev { node, core_clock: shared.get::<CoreClock>().clone() };
        Box::new(StripWriter::new(self.clone(), Box::new(spidev), power))
    }

    fn pixel_colors(&self) -> &'static [LedColor] {
        self.model.colors()
    }

    fn explain_missing_output(&self, number: u32) -> String {
        format!("has no pixel {number}; use 1 to {}, or change its length", self.length)
    }

    fn fine_dimming(&self) -> Option<FineDimming> {
        let levels = FineDimming::PixelLevels { is_default: self.model.dims_finely };
        self.is_clocked().then_some(levels)
    }

    fn current(&self) -> Option<&dyn Current> {
        Some(self)
    }

    fn refresh_interval(&self) -> Option<Duration> {
        self.refresh
    }

    fn may_power_up_lit(&self) -> bool {
        true
    }
}

impl Current for StripSpec {
    fn full_ma(&self) -> Result<f64, String> {
        Ok(self.current_ma)
    }

    fn idle_ma(&self) -> f64 {
        IDLE_MA_PER_PIXEL * self.length as f64
    }

    fn load(&self, frame: &Frame) -> f64 {
        if !frame.is_running() || self.has_pixel_levels(frame) {
            return load_of(self.pixels_of(frame));
        }
        // This gives the same result as `load_of`, without building the pixels.
        let steps: u32 = frame.channels.iter().map(|channel| u32::from(channel.pwm)).sum();
        f64::from(steps) / 255.0
    }

    fn ma_per_load(&self) -> f64 {
        self.current_ma
    }

    fn needs_budget(&self) -> bool {
        true
    }
}

impl fmt::Display for StripSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bus = self.bus.as_deref().unwrap_or("simulated".as_ref()).display();
        write!(f, "chip {} ({} on {bus})", self.name, self.model.name)
    }
}
