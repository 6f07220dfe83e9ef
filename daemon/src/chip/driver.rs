//! The driver that all chip families share. It tracks what a chip holds, and leaves the order of
//! writes to the family.

use super::frame::Frame;
use super::registers::{Bus, Registers, Shadow};
use super::spec::ChipSpec;
use super::transition::{History, Transition};
use crate::fault::Fault;

/// Drives one chip over an `embedded-hal` I2C bus. A new driver assumes nothing about the chip's
/// registers.
pub struct Driver {
    spec: ChipSpec,
    shadow: Shadow,
    history: History,
    owes_start: bool,
}

impl Driver {
    pub fn new(spec: ChipSpec) -> Self {
        let shadow = Shadow::new(spec.model.protocol.pages);
        Self { spec, shadow, history: History::default(), owes_start: false }
    }

    pub fn spec(&self) -> &ChipSpec {
        &self.spec
    }

    /// Takes a new description of the same chip. The driver keeps its history, which says what
    /// currents the chip may have now.
    pub fn reconfigure(&mut self, spec: ChipSpec) {
        self.refresh();
        if spec.model != self.spec.model {
            self.shadow = Shadow::new(spec.model.protocol.pages);
        }
        if (spec.model, spec.fitting) != (self.spec.model, self.spec.fitting) {
            self.distrust();
            self.history.needs_blanking = true;
        }
        self.spec = spec;
    }

    /// Writes `frame` to the chip. Any breaths in it run only after [`Self::start_breaths`].
    ///
    /// After an error, the next call rewrites every register, so the chip never latches a
    /// half-written frame.
    pub fn show(&mut self, bus: &mut Bus, frame: &Frame) -> Result<(), Fault> {
        let Self { spec, shadow, history, owes_start } = self;
        let (is_enabled, breathing) = (frame.settings.enabled, frame.breathing());
        let transition =
            Transition { abilities: spec.abilities(), fitting: &spec.fitting, history, frame };
        let starts_afresh = transition
            .running()
            .is_none_or(|shown| breathing.run.is_some() && breathing.run != shown.breathing().run);
        // The chip may have lost power unnoticed while it was dark, so it is rewritten in full
        // before it lights up or starts breathing.
        if is_enabled && starts_afresh {
            shadow.forget();
        }
        let registers = &mut Registers { bus, address: spec.address, writes: spec.writes, shadow };
        let outcome = (spec.model.protocol.show)(registers, &transition);

        let is_running = is_enabled && outcome.is_ok();
        *owes_start = is_running && !breathing.is_idle() && (starts_afresh || *owes_start);
        *history = History {
            shown: outcome.is_ok().then_some(*frame),
            needs_blanking: !is_enabled || (history.needs_blanking && !is_running),
            floor: match is_running {
                true => Some(transition.last()),
                false => history.floor.map(|_| transition.first()),
            },
            least_tried: if is_enabled {
                Some(transition.first().current)
            } else {
                history.least_tried
            },
        };
        outcome.inspect_err(|_| self.distrust())
    }

    /// Whether the last frame has breaths that [`Self::start_breaths`] has yet to start.
    pub fn owes_start(&self) -> bool {
        self.owes_start
    }

    /// Sends the one message that starts the chip's breaths. It is separate from the frame so that
    /// the chips of a cascade can get theirs back to back.
    pub fn start_breaths(&mut self, bus: &mut Bus) -> Result<(), Fault> {
        self.owes_start = false;
        let Some(register) = self.spec.model.protocol.start_register else { return Ok(()) };
        bus.write(self.spec.address, &[register, 0]).inspect_err(|_| self.distrust())
    }

    /// Whether the whole of the last frame is known to be on the chip.
    pub fn is_sure(&self) -> bool {
        self.history.shown.is_some()
    }

    /// Makes the next frame rewrite every register, without disturbing a healthy chip.
    pub fn refresh(&mut self) {
        self.shadow.forget();
    }

    /// As [`Self::refresh`], for a chip that has probably lost its state. Its breaths are started
    /// again too.
    pub fn distrust(&mut self) {
        self.refresh();
        self.history.shown = None;
        self.owes_start = false;
    }

    /// Writes the chip's reset register, if it has one. The next frame restores the chip's state.
    pub fn reset(&mut self, bus: &mut Bus) -> Result<(), Fault> {
        self.distrust();
        let Some(register) = self.spec.model.protocol.reset_register else { return Ok(()) };
        bus.write(self.spec.address, &[register, 0])
    }
}
