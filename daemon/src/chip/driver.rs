//! The one path from a frame to the wire, for every family.

use embedded_hal::i2c::I2c;

use super::registers::{Registers, Shadow};
use super::{ChipSpec, Family, Frame, fl323x, fl3196, fl3730};

/// Drives one chip over any `embedded-hal` bus. It assumes nothing about the chip at first.
pub struct Driver {
    spec: ChipSpec,
    shadow: Shadow,
    past: Past,
}

/// What the driver remembers beyond register values.
#[derive(Default)]
pub(super) struct Past {
    /// The last frame, if all of it went out and nothing has cast doubt on it since.
    pub shown: Option<Frame>,
    /// A shutdown was begun, and no wake-up has been completed since.
    pub may_be_asleep: bool,
}

impl Driver {
    pub fn new(spec: ChipSpec) -> Self {
        Self { spec, shadow: Shadow::unknown(), past: Past::default() }
    }

    pub fn spec(&self) -> &ChipSpec {
        &self.spec
    }

    /// Brings the chip to `frame`. After an error, the next call rewrites every register, so a
    /// half-written frame is never latched.
    pub fn show<I: I2c + ?Sized>(&mut self, i2c: &mut I, frame: &Frame) -> Result<(), I::Error> {
        let Self { spec, shadow, past } = self;
        past.may_be_asleep |= !frame.settings.enabled;
        let registers = &mut Registers { i2c, address: spec.address, writes: spec.writes, shadow };
        let outcome = match spec.model.family {
            Family::Fl323x(layout) => fl323x::show(registers, spec.model, layout, frame),
            Family::Fl3196 => fl3196::show(registers, spec, past, frame),
            Family::Fl3730 => fl3730::show(registers, spec, past, frame),
        };
        match outcome {
            Ok(()) => *past = Past { shown: Some(*frame), may_be_asleep: !frame.settings.enabled },
            Err(_) => self.distrust(),
        }
        outcome
    }

    /// Makes the next frame rewrite every register, without disturbing a healthy chip.
    pub fn refresh(&mut self) {
        self.shadow = Shadow::unknown();
    }

    /// As [`Self::refresh`], for a chip that may well have lost its state: breathing restarts too.
    pub fn distrust(&mut self) {
        self.refresh();
        self.past.shown = None;
    }

    /// Writes the reset register. The next frame restores the chip's state.
    pub fn reset<I: I2c + ?Sized>(&mut self, i2c: &mut I) -> Result<(), I::Error> {
        self.distrust();
        let register = match self.spec.model.family {
            Family::Fl323x(_) => fl323x::RESET,
            Family::Fl3196 => fl3196::RESET,
            Family::Fl3730 => fl3730::RESET,
        };
        i2c.write(self.spec.address, &[register, 0])
    }
}
