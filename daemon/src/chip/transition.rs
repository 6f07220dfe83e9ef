//! The way from what a chip may be showing to a new frame.

use super::abilities::Abilities;
use super::fitting::Fitting;
use super::frame::Frame;
use super::grid::Grid;

pub struct Transition<'a> {
    pub abilities: &'a Abilities,
    pub fitting: &'a Fitting,
    pub history: &'a History,
    pub frame: &'a Frame,
}

/// What a driver remembers beyond register values.
#[derive(Default)]
pub struct History {
    /// The last frame, if all of it went out and nothing has cast doubt on it since.
    pub shown: Option<Frame>,
    /// What the chip holds is not fit to be seen: it may be shut down, or set up for other wiring.
    pub needs_blanking: bool,
    /// The lowest that the chip can have while it shows anything. Unknown before the first frame.
    pub floor: Option<Gains>,
    /// The highest current of any frame so far. One that failed may have left it in the chip.
    pub tried_ma: u32,
}

/// What multiplies all of a chip's outputs at once, with no update to wait for. So each is lowered
/// before the data goes out, and raised after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gains {
    pub current_ma: u32,
    pub dimmer: u8,
    pub has_audio: bool,
}

impl Transition<'_> {
    /// The old frame, if the chip is known to have been running it.
    pub fn running(&self) -> Option<&Frame> {
        self.history.shown.as_ref().filter(|shown| shown.settings.enabled)
    }

    /// The gains of the new frame.
    pub fn last(&self) -> Gains {
        let unchanged = self.history.floor.map_or(Grid::FULL, |floor| floor.dimmer);
        Gains {
            current_ma: self.frame.settings.current_ma,
            dimmer: self.frame.grids().dimmer().unwrap_or(unchanged),
            has_audio: self.frame.settings.audio.enabled,
        }
    }

    /// The gains that are safe with both the old data and the new.
    pub fn first(&self) -> Gains {
        let last = self.last();
        self.history.floor.map_or(last, |floor| Gains {
            current_ma: floor.current_ma.min(last.current_ma),
            dimmer: floor.dimmer.min(last.dimmer),
            has_audio: floor.has_audio && last.has_audio,
        })
    }

    /// Whether the current goes before the levels. If an earlier daemon left the chip lit at an
    /// unknown current, either order can be wrong; this takes the one with the milder worst case.
    pub fn leads_with_current(&self) -> bool {
        let worst_if_levels_lead =
            f64::from(self.abilities.highest_current_ma()) * self.frame.guard.least_ceiling;
        self.history.floor.is_some()
            || self.frame.settings.current_ma < self.history.tried_ma
            || f64::from(self.frame.settings.current_ma) <= worst_if_levels_lead
    }
}
