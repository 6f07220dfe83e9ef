//! The driver that all chip families share. It tracks what a chip holds, and leaves the order of
//! writes to the family.

mod notes;
pub mod registers;
pub mod transition;

use self::registers::{DynI2c, Registers, Shadow};
use self::transition::{History, Transition};
use super::spec::ChipSpec;
use crate::device::Fault;
use crate::frame::{CurrentLimits, Frame};

/// Drives one chip over an `embedded-hal` I2C bus. A new driver assumes nothing about the chip's
/// registers.
pub struct Driver {
    spec: ChipSpec,
    shadow: Shadow,
    history: History,
    /// On a chip that tears, the highest PWM that each output may show. Otherwise it is empty.
    pub brightest: Vec<u8>,
    has_unstarted_breaths: bool,
}

impl Driver {
    pub fn new(spec: ChipSpec) -> Self {
        let shadow = Shadow::new(spec.model.protocol.pages);
        let brightest = vec![0; if spec.features().tears { spec.features().channels() } else { 0 }];
        Self { spec, shadow, history: History::default(), brightest, has_unstarted_breaths: false }
    }

    pub fn spec(&self) -> &ChipSpec {
        &self.spec
    }

    /// Takes a new description of the same chip. The driver keeps its history, which says what
    /// currents the chip may have now.
    pub fn reconfigure(&mut self, spec: ChipSpec) {
        self.refresh();
        if spec.model != self.spec.model {
            *self = Self::new(spec.clone());
            self.history.needs_blanking = true;
        } else if spec.wiring != self.spec.wiring {
            self.invalidate();
            self.history.needs_blanking = true;
        }
        self.spec = spec;
    }

    /// Whether the chip must be shut down before it gets this frame. If it shows an unknown picture
    /// at an unknown current, then the levels could pass a limit if they went first, and so could
    /// the current.
    pub fn must_go_dark_before(&self, frame: &Frame) -> bool {
        let features = self.spec.features();
        let has_gains = !features.currents().is_empty() || features.global_current().is_some();
        has_gains && self.history.lowest_gains.is_none() && frame.limits != CurrentLimits::NONE
    }

    /// `frame`, with each output at the level that `choose` picks from its own and the one that the
    /// chip may show now.
    pub fn merged_with(&self, frame: &Frame, choose: fn(u8, u8) -> u8) -> Frame {
        let mut merged = frame.clone();
        for (channel, &shown) in merged.channels.iter_mut().zip(&self.brightest) {
            channel.pwm = choose(channel.pwm, shown);
        }
        merged
    }

    /// Allows for the chip showing any part of `frame` from now on. This belongs before
    /// [`Self::show`].
    pub fn prepare_for(&mut self, frame: &Frame) {
        let safe_gains = Transition::new(&self.spec, &self.history, frame).safe_gains();
        self.history.lowest_gains = self.history.lowest_gains.map(|_| safe_gains);
        for (brightest, channel) in self.brightest.iter_mut().zip(&frame.channels) {
            *brightest = channel.pwm.max(*brightest);
        }
    }

    /// Writes `frame` to the chip. Any breaths in it run only after [`Self::start_breaths`].
    ///
    /// After an error, the next call rewrites every register, so the chip never latches a
    /// half-written frame.
    pub fn show(&mut self, bus: &mut DynI2c, frame: &Frame) -> Result<(), Fault> {
        let Self { spec, shadow, history, brightest, has_unstarted_breaths } = self;
        let is_enabled = frame.settings.enabled;
        let breathing = frame.breathing;
        let transition = Transition::new(spec, history, frame);
        let starts_afresh = transition
            .running()
            .is_none_or(|shown| breathing.run.is_some() && breathing.run != shown.breathing.run);
        // The chip may have lost power unnoticed while it was dark, so it is rewritten in full
        // before it lights up or starts breathing. It is also rewritten when its limits change, since
        // the earlier frames did not guard the new limits against such a loss.
        let has_new_limits = transition.running().is_some_and(|shown| shown.limits != frame.limits);
        if is_enabled && (starts_afresh || has_new_limits) {
            shadow.forget();
        }
        let registers =
            &mut Registers { bus, address: spec.address, write_mode: spec.write_mode, shadow };
        let outcome = (spec.model.protocol.show)(registers, &transition);

        let is_running = is_enabled && outcome.is_ok();
        *has_unstarted_breaths =
            is_running && !breathing.is_idle() && (starts_afresh || *has_unstarted_breaths);
        *history = History {
            last_frame: outcome.is_ok().then_some(frame.clone()),
            needs_blanking: !is_enabled || (history.needs_blanking && !is_running),
            lowest_gains: match is_running {
                true => Some(transition.final_gains()),
                false => history.lowest_gains,
            },
        };
        if outcome.is_ok() {
            for (brightest, channel) in brightest.iter_mut().zip(&frame.channels) {
                *brightest = if is_enabled { channel.pwm } else { 0 };
            }
        } else {
            self.invalidate();
        }
        outcome
    }

    /// Whether the last frame has breaths that [`Self::start_breaths`] has yet to start.
    pub fn has_unstarted_breaths(&self) -> bool {
        self.has_unstarted_breaths
    }

    /// Has the breaths of the last frame started again after the next one. Returns whether they are
    /// known to be running.
    pub fn renew_breaths(&mut self) -> bool {
        let is_breathing = |frame: &Frame| frame.is_running() && !frame.breathing.is_idle();
        let was_running = self.history.last_frame.as_ref().is_some_and(is_breathing);
        self.has_unstarted_breaths |= was_running;
        was_running
    }

    /// Sends the one message that starts the chip's breaths. It is separate from the frame so that
    /// the chips of a cascade can get theirs back to back.
    pub fn start_breaths(&mut self, bus: &mut DynI2c) -> Result<(), Fault> {
        self.has_unstarted_breaths = false;
        let Some(register) = self.spec.model.protocol.start_register else { return Ok(()) };
        let outcome = bus.write(self.spec.address, &[register, 0]);
        if outcome.is_err() {
            self.invalidate();
        }
        outcome
    }

    /// Whether the whole of the last frame is known to be on the chip.
    pub fn has_known_frame(&self) -> bool {
        self.history.last_frame.is_some()
    }

    /// Makes the next frame rewrite every register, without disturbing a healthy chip.
    pub fn refresh(&mut self) {
        self.shadow.forget();
    }

    /// As [`Self::refresh`], for a chip that has probably lost its state. Its breaths are started
    /// again too.
    pub fn invalidate(&mut self) {
        self.refresh();
        self.history.last_frame = None;
        self.has_unstarted_breaths = false;
    }

    /// Writes the chip's reset register, if it has one. The next frame restores the chip's state.
    pub fn reset(&mut self, bus: &mut DynI2c) -> Result<(), Fault> {
        self.invalidate();
        let messages = self.spec.model.protocol.reset_writes;
        messages.iter().try_for_each(|message| bus.write(self.spec.address, message))
    }
}
