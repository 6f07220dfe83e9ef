//! One chip on one board, as the configuration describes it.

use std::time::Duration;

use super::driver::registers::WriteMode;
use super::features::{CurrentSource, Features, OutputLayout};
use super::frame::{Frame, Outputs};
use super::model::Model;
use super::settings::{Setting, Settings};
use super::wiring::{ChipWiring, MatrixMode};
use crate::i2c::Bus;
use crate::i2c::gpio::LineSpec;
use crate::refusal::Refusal;

/// How often a lit chip is rewritten in full, unless its `refresh` key says otherwise.
pub const DEFAULT_REFRESH: Duration = Duration::from_secs(10);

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
    pub audio_ban: Option<AudioBan>,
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

/// The reason why clients may not switch a chip's audio input on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AudioBan {
    Configured,
    WouldBypassLimit,
}

/// A power supply, whose budget of current several chips may share.
#[derive(Clone, Debug, PartialEq)]
pub struct Supply {
    pub name: String,
    pub budget_ma: f64,
}

/// The clock that times the breaths which a chip runs by itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ClockSource {
    Own,
    /// The chip is a slave of the chip with this name.
    Master(String),
    /// The chip is a slave, and the configuration does not say of which master.
    Unknown,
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
            audio_ban: None,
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

    /// The shape of the chip's on/off matrices, or `None` if it has PWM outputs.
    pub fn matrix_mode(&self) -> Option<MatrixMode> {
        (self.features().layout == OutputLayout::Matrices).then_some(self.wiring.mode)
    }

    /// Whether both descriptions have the same bus and address, and so are of the same piece of
    /// hardware.
    pub fn is_in_place_of(&self, other: &Self) -> bool {
        (&self.bus, self.address) == (&other.bus, other.address)
    }

    /// The highest current that one output can carry, if that is known.
    pub fn full_current_ma(&self) -> Option<f64> {
        match self.features().current {
            CurrentSource::Resistor { millivolts, .. } => {
                Some(millivolts / f64::from(self.r_ext_ohms?))
            }
            CurrentSource::Register { .. } => Some(self.settings.current_ma()),
            CurrentSource::Unknown => None,
        }
    }

    /// The channels or the matrices that have LEDs, counted from 0.
    pub fn outputs(&self) -> Vec<u16> {
        match self.features().layout {
            OutputLayout::Channels(count) => (0..count)
                .filter(|&channel| self.wiring.channels.contains(channel.into()))
                .collect(),
            OutputLayout::Matrices => {
                (0..2).filter(|&matrix| self.wiring.matrices[usize::from(matrix)]).collect()
            }
        }
    }

    /// Returns `settings` with one `setting` changed, or an error if a client may not ask for that.
    pub fn allow(&self, settings: Settings, setting: Setting) -> Result<Settings, Refusal> {
        let changed = settings.with(setting, self.model.name, self.features())?;
        let (name, ceiling) = (&self.name, self.settings.current.value());
        match (setting, self.audio_ban) {
            (Setting::Current(ma), _) if ma > ceiling => Err(Refusal::invalid(format!(
                "current {ma} mA is above the configured current; use {ceiling} mA or less"
            ))),
            (Setting::AudioEnabled(true), Some(AudioBan::Configured)) => Err(Refusal::unsupported(
                format!("the configuration forbids audio on chip {name}, with audio = false"),
            )),
            (Setting::AudioEnabled(true), Some(AudioBan::WouldBypassLimit)) => {
                Err(Refusal::unsupported(format!(
                    "audio would bypass a max-current on chip {name}; if its LEDs can take that, \
                     give the chip audio = true in the configuration"
                )))
            }
            _ => Ok(changed),
        }
    }

    /// The average current that the LEDs of `frame` draw, with each breath counted at its peak.
    ///
    /// The unit is mA if a register sets the current. If a resistor sets it, the unit is one output
    /// at full, so that the number stays right when `r-ext` is edited.
    pub fn load(&self, frame: &Frame) -> f64 {
        let (features, settings) = (self.features(), frame.settings);
        let full = match features.current {
            _ if !frame.is_running() => return 0.0,
            CurrentSource::Resistor { .. } | CurrentSource::Unknown => 1.0,
            _ if settings.audio.enabled && features.audio_overrides_current() => {
                features.highest_current().as_f64()
            }
            CurrentSource::Register { .. } => settings.current_ma(),
        };
        full * match &frame.outputs {
            Outputs::DotMatrices(dot_matrices) => {
                dot_matrices.total_level() / self.wiring.scan_lines() as f64
            }
            _ => frame.channels().iter().map(|channel| channel.level()).sum(),
        }
    }

    /// The current in mA that one unit of [`Self::load`] stands for, or 0 if that is unknown.
    pub fn ma_per_load(&self) -> f64 {
        match self.features().current {
            CurrentSource::Resistor { .. } | CurrentSource::Unknown => {
                self.full_current_ma().unwrap_or(0.0)
            }
            CurrentSource::Register { .. } => 1.0,
        }
    }

    /// Estimates the chip's whole current in mA while it shows `frame`. A chip in shutdown counts
    /// with its idle current, since a loss of power can wake it.
    pub fn draw_ma(&self, frame: &Frame) -> f64 {
        self.features().idle_ma + self.load(frame) * self.ma_per_load()
    }
}
