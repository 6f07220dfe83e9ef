//! What a family's driver needs to know to take a chip safely from its old state to a new frame.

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

/// What a driver remembers about a chip besides its register values.
#[derive(Default)]
pub struct History {
    /// The last frame, if all of it was written and nothing has put it in doubt since.
    pub shown: Option<Frame>,
    /// Whether the chip's data must be cleared before it runs, because it was shut down or was set
    /// up for other wiring.
    pub needs_blanking: bool,
    /// The lowest gains that the chip may have while it shows anything. They are unknown until a
    /// frame has been written.
    pub floor: Option<Gains>,
    /// The lowest current among the frames that failed. The chip may hold their levels, so this
    /// matters until `lowest_gains` is known.
    pub least_tried: Option<Coded<Milliamps>>,
}

/// The settings that multiply all of a chip's outputs, and that act at once without an update. A
/// driver lowers them before it writes new levels, and raises them afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gains {
    pub current: Coded<Milliamps>,
    pub dimmer: u8,
    pub has_audio: bool,
}

impl Transition<'_> {
    /// The previous frame, if the chip is known to be running it.
    pub fn running(&self) -> Option<&Frame> {
        self.history.shown.as_ref().filter(|shown| shown.settings.enabled)
    }

    /// The gains that the new frame asks for.
    pub fn last(&self) -> Gains {
        let unchanged = self.history.floor.map_or(Grid::FULL, |floor| floor.dimmer);
        Gains {
            current: self.frame.settings.current,
            dimmer: self.frame.grids().dimmer().unwrap_or(unchanged),
            has_audio: self.frame.settings.audio.enabled,
        }
    }

    /// The gains that are safe with both the old levels and the new ones.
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

    /// Whether the current is written before the levels.
    ///
    /// If an earlier daemon left the chip lit at an unknown current, either order can exceed a
    /// limit for a moment. This then chooses the order whose worst case is milder.
    pub fn leads_with_current(&self) -> bool {
        let worst_if_levels_lead =
            self.abilities.highest_current().as_f64() * self.frame.guard.least_ceiling;
        self.history.floor.is_some()
            || self.history.least_tried.is_some()
            || self.frame.settings.current_ma() <= worst_if_levels_lead
    }
}
