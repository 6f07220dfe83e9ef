//! One chip on one board, as the configuration describes it.

use std::time::Duration;

use super::abilities::{Abilities, Current, Layout};

use super::fitting::{Fitting, MatrixMode};
use super::frame::{Frame, Outputs};
use super::model::Model;
use super::registers::Writes;
use super::settings::{Setting, Settings};
use crate::i2c::{Bus, gpio::LineSpec};
use crate::refusal::Refusal;

/// How often a lit chip is rewritten in full, unless its `refresh` key says otherwise.
pub const DEFAULT_REFRESH: Duration = Duration::from_secs(10);

#[derive(Clone, Debug, PartialEq)]
pub struct ChipSpec {
    pub name: String,
    pub model: &'static Model,
    pub bus: Bus,
    pub address: u8,
    pub writes: Writes,
    pub refresh: Option<Duration>,
    /// Whether the chip keeps its last frame when the daemon stops. Otherwise it is shut down.
    pub stays_lit_on_exit: bool,
    /// The settings at start. Their current is also the ceiling for clients.
    pub settings: Settings,
    pub audio_ban: Option<AudioBan>,
    pub r_ext_ohms: Option<u32>,
    pub supply: Option<Supply>,
    pub sdb: Option<LineSpec>,
    pub fitting: Fitting,
    pub clock: ClockSource,
    /// Where V_BM is wired, if it reaches this computer.
    pub mark_line: Option<LineSpec>,
    /// The SCL rate that a simulator takes its time from.
    pub simulated_hz: Option<u32>,
}

/// Why clients may not switch audio on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AudioBan {
    Configured,
    WouldBypassLimit,
}

/// A budget that several chips may share.
#[derive(Clone, Debug, PartialEq)]
pub struct Supply {
    pub name: String,
    pub budget_ma: f64,
}

/// What times a chip's own breaths.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ClockSource {
    Own,
    /// The chip with this name.
    Master(String),
    /// It is a slave, and the configuration does not tell whose.
    Unknown,
}

impl ChipSpec {
    /// With every default.
    pub fn new(name: String, model: &'static Model, bus: Bus) -> Self {
        let abilities = &model.abilities;
        Self {
            name,
            model,
            bus,
            address: *model.addresses.start(),
            writes: abilities.writes,
            refresh: Some(DEFAULT_REFRESH),
            stays_lit_on_exit: false,
            settings: Settings::defaults(abilities),
            audio_ban: None,
            r_ext_ohms: None,
            supply: None,
            sdb: None,
            fitting: Fitting {
                channels: (0..abilities.channels()).collect(),
                ..Fitting::default()
            },
            clock: ClockSource::Own,
            mark_line: None,
            simulated_hz: None,
        }
    }

    pub fn abilities(&self) -> &'static Abilities {
        &self.model.abilities
    }

    /// The shape of the chip's on/off matrices, or `None` if it has PWM outputs.
    pub fn matrix_mode(&self) -> Option<MatrixMode> {
        (self.abilities().layout == Layout::Matrices).then_some(self.fitting.mode)
    }

    /// Whether both describe the same piece of hardware.
    pub fn is_in_place_of(&self, other: &Self) -> bool {
        (&self.bus, self.address) == (&other.bus, other.address)
    }

    /// The most that an output can carry, if that is known.
    pub fn full_current_ma(&self) -> Option<f64> {
        match self.abilities().current {
            Current::Resistor { millivolts, .. } => Some(millivolts / f64::from(self.r_ext_ohms?)),
            Current::Register { .. } => Some(self.settings.current_ma()),
        }
    }

    /// The channels or the matrices that are fitted, counted from 0.
    pub fn outputs(&self) -> Vec<u16> {
        match self.abilities().layout {
            Layout::Channels(count) => (0..count)
                .filter(|&channel| self.fitting.channels.contains(channel.into()))
                .collect(),
            Layout::Matrices => {
                (0..2).filter(|&matrix| self.fitting.matrices[usize::from(matrix)]).collect()
            }
        }
    }

    /// `settings` with one changed, if a client may ask for that.
    pub fn allow(&self, settings: Settings, setting: Setting) -> Result<Settings, Refusal> {
        let changed = settings.with(setting, self.model.name, self.abilities())?;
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

    /// What the LEDs of `frame` draw on average, with a breath counted at its peak. It is in mA,
    /// or in full outputs where a resistor sets the current, so that it outlives an edit of `r-ext`.
    pub fn load(&self, frame: &Frame) -> f64 {
        let (abilities, settings) = (self.abilities(), frame.settings);
        let full = match abilities.current {
            _ if !frame.is_running() => return 0.0,
            Current::Resistor { .. } => 1.0,
            _ if settings.audio.enabled && abilities.audio_overrides_current() => {
                abilities.highest_current().as_f64()
            }
            Current::Register { .. } => settings.current_ma(),
        };
        full * match &frame.outputs {
            Outputs::Grids(grids) => grids.total_level() / self.fitting.scan_lines() as f64,
            _ => frame.channels().iter().map(|channel| channel.level()).sum(),
        }
    }

    /// The mA in one unit of [`Self::load`]; 0 if that is unknown.
    pub fn ma_per_load(&self) -> f64 {
        match self.abilities().current {
            Current::Resistor { .. } => self.full_current_ma().unwrap_or(0.0),
            Current::Register { .. } => 1.0,
        }
    }

    /// The estimate in mA. A chip in shutdown counts as idle, since a loss of power can wake it.
    pub fn draw_ma(&self, frame: &Frame) -> f64 {
        self.abilities().idle_ma + self.load(frame) * self.ma_per_load()
    }
}
