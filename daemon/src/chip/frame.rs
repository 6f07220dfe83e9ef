//! Everything that one chip should show, in a value that copies without allocating.

use super::Settings;
use super::breath::Breath;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub settings: Settings,
    pub channels: [Channel; 36],
    /// The channels of a 3196 that breathe by themselves. Their PWM is the peak.
    pub breaths: [Option<Breath>; 6],
    /// Changes whenever breathing must start from the beginning.
    pub breath_run: u32,
    pub grids: [Grid; 2],
}

impl Frame {
    pub fn dark(settings: Settings) -> Self {
        Self {
            settings,
            channels: [Channel::default(); 36],
            breaths: [None; 6],
            breath_run: 0,
            grids: [Grid::default(); 2],
        }
    }

    /// Dark, and in software shutdown.
    pub fn shut_down(settings: Settings) -> Self {
        Self::dark(Settings { enabled: false, ..settings })
    }

    pub fn is_running(&self) -> bool {
        self.settings.enabled && !self.settings.blanked
    }

    pub fn is_lit(&self) -> bool {
        let any_channel = self.channels.iter().any(|channel| channel.pwm > 0);
        self.is_running() && (any_channel || self.grids.iter().any(Grid::is_lit))
    }

    /// A 3730 has one dimmer, and the brighter lit matrix sets it. `None` if both are at zero.
    pub fn dimmer(&self) -> Option<u8> {
        let grids = self.grids.iter().filter(|grid| grid.level > 0);
        grids.map(|grid| (grid.is_lit(), grid.level)).max().map(|(_, level)| level)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Channel {
    pub pwm: u8,
    pub divider: Divider,
}

/// A 323x output's share of the full current. The value is the SL field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Divider {
    #[default]
    Full = 0,
    Half = 1,
    Third = 2,
    Quarter = 3,
}

impl Divider {
    pub const SMALLEST_FIRST: [Self; 4] = [Self::Quarter, Self::Third, Self::Half, Self::Full];

    pub fn share(self) -> f64 {
        1.0 / f64::from(self as u8 + 1)
    }

    /// The smallest current that reaches `scale`.
    pub fn reaching(scale: f64) -> Self {
        Self::SMALLEST_FIRST
            .into_iter()
            .find(|divider| divider.share() >= scale)
            .unwrap_or_default()
    }
}

/// One matrix of a 3730.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Grid {
    /// C1 to C11, with R1 in the lowest bit.
    pub columns: [u8; 11],
    /// 0 to [`Grid::FULL`].
    pub level: u8,
}

impl Grid {
    pub const FULL: u8 = 128;

    pub fn is_lit(&self) -> bool {
        self.level > 0 && self.columns != [0; 11]
    }
}
