//! The way from what a chip may be showing to a new frame.

use super::abilities::Abilities;
use super::coded::Coded;
use super::fitting::Fitting;
use super::frame::Frame;
use super::grid::Grid;
use super::milliamps::Milliamps;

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
    /// Until there is a floor: the lowest current of the frames that failed, whose levels the chip
    /// may hold.
    pub least_tried: Option<Coded<Milliamps>>,
}

/// What multiplies all of a chip's outputs at once, with no update to wait for. So each is lowered
/// before the data goes out, and raised after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gains {
    pub current: Coded<Milliamps>,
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
            current: self.frame.settings.current,
            dimmer: self.frame.grids().dimmer().unwrap_or(unchanged),
            has_audio: self.frame.settings.audio.enabled,
        }
    }

    /// The gains that are safe with both the old data and the new.
    pub fn first(&self) -> Gains {
        let last = self.last();
        let current =
            self.history.least_tried.map_or(last.current, |tried| tried.min(last.current));
        self.history.floor.map_or(Gains { current, ..last }, |floor| Gains {
            current: floor.current.min(last.current),
            dimmer: floor.dimmer.min(last.dimmer),
            has_audio: floor.has_audio && last.has_audio,
        })
    }

    /// Whether the current goes before the levels. If an earlier daemon left the chip lit at an
    /// unknown current, either order can be wrong; this takes the one with the milder worst case.
    pub fn leads_with_current(&self) -> bool {
        let worst_if_levels_lead =
            self.abilities.highest_current().as_f64() * self.frame.guard.least_ceiling;
        self.history.floor.is_some()
            || self.history.least_tried.is_some()
            || self.frame.settings.current_ma() <= worst_if_levels_lead
    }
}
