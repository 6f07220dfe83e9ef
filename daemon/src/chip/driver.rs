//! The one path from a frame to the wire, for every family.

use super::frame::Frame;
use super::registers::{Bus, Registers, Shadow};
use super::spec::ChipSpec;
use super::transition::{History, Transition};
use crate::fault::Fault;

/// Drives one chip over an `embedded-hal` bus. It assumes nothing about the chip at first.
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

    /// Takes a new description of the same chip, and keeps what it knows of the chip's limits.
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

    /// Brings the chip to `frame`, but for [`Self::start_breaths`]. After an error, the next call
    /// rewrites every register, so a half-written frame is never latched.
    pub fn show(&mut self, bus: &mut Bus, frame: &Frame) -> Result<(), Fault> {
        let Self { spec, shadow, history, owes_start } = self;
        let (is_enabled, breathing) = (frame.settings.enabled, frame.breathing());
        let transition =
            Transition { abilities: spec.abilities(), fitting: &spec.fitting, history, frame };
        let starts_afresh = transition
            .running()
            .is_none_or(|shown| breathing.run.is_some() && breathing.run != shown.breathing().run);
        // The chip may have lost power unseen, and now it matters.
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

    /// Whether the last frame has breaths that are still to be started.
    pub fn owes_start(&self) -> bool {
        self.owes_start
    }

    /// One message, apart from the frame, so that the chips of a cascade can have it back to back.
    pub fn start_breaths(&mut self, bus: &mut Bus) -> Result<(), Fault> {
        self.owes_start = false;
        let Some(register) = self.spec.model.protocol.start_register else { return Ok(()) };
        bus.write(self.spec.address, &[register, 0]).inspect_err(|_| self.distrust())
    }

    /// Whether the last frame is known to have gone out whole.
    pub fn is_sure(&self) -> bool {
        self.history.shown.is_some()
    }

    /// Makes the next frame rewrite every register, without disturbing a healthy chip.
    pub fn refresh(&mut self) {
        self.shadow.forget();
    }

    /// As [`Self::refresh`], for a chip that may well have lost its state: breathing restarts too.
    pub fn distrust(&mut self) {
        self.refresh();
        self.history.shown = None;
        self.owes_start = false;
    }

    /// Writes the reset register, if there is one. The next frame restores the chip's state.
    pub fn reset(&mut self, bus: &mut Bus) -> Result<(), Fault> {
        self.distrust();
        let Some(register) = self.spec.model.protocol.reset_register else { return Ok(()) };
        bus.write(self.spec.address, &[register, 0])
    }
}
