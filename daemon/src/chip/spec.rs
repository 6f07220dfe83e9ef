//! One chip on one board, as the configuration describes it.

use std::time::Duration;

use super::driver::registers::WriteMode;
use super::features::Features;
use super::model::Model;
use super::wiring::ChipWiring;
use crate::device::{DEFAULT_REFRESH, Supply};
use crate::frame::Settings;
use crate::frame::breath::ClockSource;
use crate::i2c::Bus;
use crate::i2c::gpio::LineSpec;

#[derive(Clone, Debug, PartialEq)]
pub struct ChipSpec {
    pub name: String,
    pub model: &'static Model,
    pub bus: Bus,
    pub address: u8,
    pub write_mode: WriteMode,
    pub refresh: Option<Duration>,
    /// Whether the chip keeps its last frame when the daemon stops. Otherwise it is shut down.
    pub stays_lit_on_exit: bool,
    /// The settings at start. Their current is also the highest that a client may set.
    pub settings: Settings,
    /// Whether clients may switch the audio input on.
    pub allows_audio: bool,
    pub r_ext_ohms: Option<u32>,
    pub supply: Option<Supply>,
    pub sdb: Option<LineSpec>,
    pub wiring: ChipWiring,
    pub clock: ClockSource,
    /// The GPIO line that the V_BM pin is wired to, if there is one.
    pub mark_line: Option<LineSpec>,
    /// The SCL rate at which a simulator takes its messages. Without one they take no time.
    pub simulated_hz: Option<u32>,
    /// The models of the boards that are easily mistaken for the one that this chip is on.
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
            allows_audio: !features.audio_overrides_current(),
            r_ext_ohms: None,
            supply: None,
            sdb: None,
            wiring: ChipWiring {
                channels: (0..features.channels()).collect(),
                ..ChipWiring::default()
            },
            clock: ClockSource::Own,
            mark_line: None,
            simulated_hz: None,
            lookalikes: Vec::new(),
        }
    }

    pub fn features(&self) -> &'static Features {
        &self.model.features
    }

    /// Whether both descriptions have the same bus and address, and so are of the same piece of
    /// hardware.
    pub fn is_in_place_of(&self, other: &Self) -> bool {
        (&self.bus, self.address) == (&other.bus, other.address)
    }
}
