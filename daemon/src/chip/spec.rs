//! One chip on one board, as the configuration describes it.

use std::time::Duration;

use super::{Model, Settings, Writes};
use crate::i2c::{Bus, gpio::LineSpec};

#[derive(Clone, Debug, PartialEq)]
pub struct ChipSpec {
    pub name: String,
    pub model: &'static Model,
    pub bus: Bus,
    pub address: u8,
    pub writes: Writes,
    pub refresh: Option<Duration>,
    pub on_exit: OnExit,
    /// The settings at start. Their current is also the ceiling for clients.
    pub settings: Settings,
    pub r_ext_ohms: Option<u32>,
    pub sdb: Option<LineSpec>,
    pub is_slave: bool,
    pub breath_mark: Option<BreathMark>,
    pub mode: MatrixMode,
    /// Whether matrix 1 and matrix 2 are fitted.
    pub matrices: [bool; 2],
    /// The SCL rate that a simulator takes its time from.
    pub simulated_hz: Option<u32>,
}

impl ChipSpec {
    /// The most that an output can carry, if that is known.
    pub fn full_current_ma(&self) -> Option<f64> {
        if self.model.is_323x() {
            // I_MAX = 58.5 x 1.3 V / R_EXT
            self.r_ext_ohms.map(|ohms| 58.5 * 1300.0 / f64::from(ohms))
        } else {
            Some(f64::from(self.settings.current_ma))
        }
    }

    /// The outputs, counted from 0: channels, or the matrices that are fitted.
    pub fn outputs(&self) -> Vec<u8> {
        if self.model.drives_matrices() {
            (0..2).filter(|&matrix| self.matrices[usize::from(matrix)]).collect()
        } else {
            (0..self.model.channels).collect()
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnExit {
    Off,
    Keep,
}

#[derive(Clone, Debug, PartialEq)]
pub struct BreathMark {
    /// Counted from 0.
    pub channel: u8,
    /// Where V_BM is wired, if it reaches this computer.
    pub line: Option<LineSpec>,
}

/// The shape of a 3730's matrices. The value is the ADM field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatrixMode {
    Rows8Columns8 = 0,
    Rows7Columns9 = 1,
    Rows6Columns10 = 2,
    Rows5Columns11 = 3,
}

impl MatrixMode {
    // Each step turns one row pin into a column pin.
    pub fn rows(self) -> usize {
        8 - self as usize
    }

    pub fn columns(self) -> usize {
        8 + self as usize
    }
}
