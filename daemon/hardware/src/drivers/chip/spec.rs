//! One chip on one board, as the configuration describes it.

use std::time::Duration;

use super::{ChipWiring, CurrentSource, Features, Model, WriteMode, models};
use crate::bus::gpio::LineSpec;
use crate::bus::i2c::Bus;
use crate::device::{DEFAULT_REFRESH, Record};
use crate::frame::breath::ClockSource;
use crate::frame::{MatrixMode, Settings};

#[derive(Clone, Debug, PartialEq)]
pub struct ChipSpec {
    pub name: String,
    pub model: &'static Model,
    pub bus: Bus,
    pub address: u8,
    pub write_mode: WriteMode,
    /// How often a lit chip is rewritten, in case it has lost power. `None` means never.
    pub refresh: Option<Duration>,
    /// Whether the chip keeps its last frame when the daemon stops. Otherwise it is shut down.
    pub stays_lit_on_exit: bool,
    /// The settings at start. Their current is also the highest that a client may set.
    pub settings: Settings,
    /// Whether clients may switch the audio input on.
    pub allows_audio: bool,
    /// The external resistor R_EXT, which sets the full current of some models.
    pub r_ext_ohms: Option<u32>,
    /// The highest current for one output. It applies to a chip that has a "global current"
    /// register, which scales the current that R_EXT sets in steps of 1/256.
    pub peak_limit_ma: Option<f64>,
    /// The GPIO line that the shutdown pin is wired to.
    pub sdb: Option<LineSpec>,
    pub wiring: ChipWiring,
    pub clock: ClockSource,
    /// The GPIO line that the V_BM pin is wired to. That pin signals each breath (hardware fade).
    pub mark_line: Option<LineSpec>,
    /// The I2C clock rate of the chip's simulator. With `None`, its messages take no time.
    pub simulated_hz: Option<u32>,
    /// Boards that are easily mistaken for this chip's. They are suggested if it does not answer.
    pub lookalikes: Vec<String>,
}

impl ChipSpec {
    /// A chip with the default for every optional key.
    pub fn new(name: String, model: &'static Model, bus: Bus) -> Self {
        let features = &model.features;
        Self {
            name,
            model,
            bus,
            address: *model.addresses.start(),
            write_mode: features.write_mode,
            refresh: Some(DEFAULT_REFRESH),
            stays_lit_on_exit: false,
            settings: Settings::defaults(features),
            // On some models the audio signal replaces the current setting, and could exceed it.
            allows_audio: !features.audio_overrides_current(),
            r_ext_ohms: features.global_current().map(|global| global.assumed_ohms),
            peak_limit_ma: features.global_current().map(|global| global.default_ma),
            sdb: None,
            wiring: ChipWiring {
                is_slave: false,
                marked_channel: None,
                mode: MatrixMode::Rows8Columns8,
                matrices: [true, false],
                channels: (0..features.channels()).collect(),
            },
            clock: ClockSource::Own,
            mark_line: None,
            simulated_hz: None,
            lookalikes: Vec::new(),
        }
    }

    /// Describes a chip from the `Record` of an earlier process, well enough to shut it down.
    pub fn from_record(Record { name, model, location, .. }: &Record) -> Option<Self> {
        let model = models().find(|known| known.name == model)?;
        let bus = match location.route.as_str() {
            "simulated" => Bus::Simulated,
            path if path.starts_with('/') => Bus::Device(path.into()),
            name => Bus::Named(name.into()),
        };
        Some(Self { address: location.address?, ..Self::new(name.clone(), model, bus) })
    }

    /// The current that the resistor R_EXT sets, if the chip has one and it is known.
    pub fn resistor_ma(&self) -> Option<f64> {
        let CurrentSource::Resistor { millivolts, .. } = self.features().current else {
            return None;
        };
        Some(millivolts / f64::from(self.r_ext_ohms?))
    }

    /// The value for the register of the global current, on a chip that has one.
    pub fn global_current(&self) -> Option<u8> {
        // The cast rounds down, and stops at 255.
        Some((256.0 * self.peak_limit_ma? / self.resistor_ma()?) as u8)
    }

    /// The share of the resistor's current that an output carries at its peak.
    pub(super) fn global_share(&self) -> f64 {
        self.global_current().map_or(1.0, |steps| f64::from(steps) / 256.0)
    }

    pub fn features(&self) -> &'static Features {
        &self.model.features
    }

    /// Whether both chips have the same bus and address.
    pub fn is_in_place_of(&self, other: &Self) -> bool {
        (&self.bus, self.address) == (&other.bus, other.address)
    }
}
