//! The input to a chip family's `show` function: the new frame, and the chip's known old state.

use crate::drivers::chip::{ChipSpec, ChipWiring, Features};
use crate::frame::{Coded, DotMatrix, Frame, Milliamps};

/// One frame to write, with the chip's features, wiring and history.
pub struct Transition<'a> {
    pub features: &'a Features,
    pub wiring: &'a ChipWiring,
    /// The value for the register that scales the chip's current, or 0 if it has none.
    pub global_current: u8,
    pub history: &'a History,
    pub frame: &'a Frame,
}

/// What a driver remembers about a chip besides its register values.
#[derive(Default)]
pub struct History {
    /// The last frame, if all of it was written and the chip is believed to hold it still.
    pub last_frame: Option<Frame>,
    /// Whether the chip must be cleared before it runs, after a shutdown or a change of wiring.
    pub needs_blanking: bool,
    /// The lowest gains that the chip may have while it is lit. `None` until a frame is written.
    pub lowest_gains: Option<Gains>,
}

/// The settings that multiply all of a chip's outputs, and that act at once without an update. A
/// driver lowers them before it writes new levels, and raises them afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gains {
    pub current: Coded<Milliamps>,
    pub global_current: u8,
    /// The one level that the on/off matrices of an IS31FL3730 share.
    pub dimmer: u8,
    pub has_audio: bool,
}

impl<'a> Transition<'a> {
    pub fn new(spec: &'a ChipSpec, history: &'a History, frame: &'a Frame) -> Self {
        let global_current = spec.global_current().unwrap_or(0);
        Self { features: spec.features(), wiring: &spec.wiring, global_current, history, frame }
    }

    /// The previous frame, if the chip is known to be running it.
    pub fn running(&self) -> Option<&Frame> {
        self.history.last_frame.as_ref().filter(|shown| shown.settings.enabled)
    }

    /// The gains that the new frame asks for.
    pub fn final_gains(&self) -> Gains {
        // A frame whose matrices are both at level 0 asks for no dimmer, so the old one stays.
        let old_dimmer = self.history.lowest_gains.map_or(DotMatrix::FULL, |old| old.dimmer);
        Gains {
            current: self.frame.settings.current,
            global_current: self.global_current,
            dimmer: self.frame.dot_matrices.dimmer().unwrap_or(old_dimmer),
            has_audio: self.frame.settings.audio.enabled,
        }
    }

    /// The gains that are safe with both the old levels and the new ones.
    pub fn safe_gains(&self) -> Gains {
        let new = self.final_gains();
        self.history.lowest_gains.map_or(new, |old| Gains {
            current: old.current.min(new.current),
            global_current: old.global_current.min(new.global_current),
            dimmer: old.dimmer.min(new.dimmer),
            has_audio: old.has_audio && new.has_audio,
        })
    }
}
