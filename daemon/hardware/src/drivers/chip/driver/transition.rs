//! What a family's driver needs to know to take a chip safely from its old state to a new frame.

use crate::drivers::chip::ChipSpec;
use crate::drivers::chip::features::Features;
use crate::drivers::chip::wiring::ChipWiring;
use crate::frame::{Coded, DotMatrix, Frame, Milliamps};

/// One frame to write, with the chip's features, wiring and history.
pub struct Transition<'a> {
    pub features: &'a Features,
    pub wiring: &'a ChipWiring,
    /// It is 0 on a chip that has no such register.
    pub global_current: u8,
    pub history: &'a History,
    pub frame: &'a Frame,
}

/// What a driver remembers about a chip besides its register values.
#[derive(Default)]
pub struct History {
    /// The last frame, if all of it was written and nothing has put it in doubt since.
    pub last_frame: Option<Frame>,
    /// Whether the chip's data must be cleared before it runs, because it was shut down or was set
    /// up for other wiring.
    pub needs_blanking: bool,
    /// The lowest gains that the chip may have while it shows anything. They are unknown until a
    /// frame has been written.
    pub lowest_gains: Option<Gains>,
}

/// The settings that multiply all of a chip's outputs, and that act at once without an update. A
/// driver lowers them before it writes new levels, and raises them afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gains {
    pub current: Coded<Milliamps>,
    pub global_current: u8,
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
        let unchanged = self.history.lowest_gains.map_or(DotMatrix::FULL, |floor| floor.dimmer);
        Gains {
            current: self.frame.settings.current,
            global_current: self.global_current,
            dimmer: self.frame.dot_matrices.dimmer().unwrap_or(unchanged),
            has_audio: self.frame.settings.audio.enabled,
        }
    }

    /// The gains that are safe with both the old levels and the new ones.
    pub fn safe_gains(&self) -> Gains {
        let last = self.final_gains();
        self.history.lowest_gains.map_or(last, |floor| Gains {
            current: floor.current.min(last.current),
            global_current: floor.global_current.min(last.global_current),
            dimmer: floor.dimmer.min(last.dimmer),
            has_audio: floor.has_audio && last.has_audio,
        })
    }
}
