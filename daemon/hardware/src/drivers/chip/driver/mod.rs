//! The part of the driver that all chip families share. The chips cannot be read, so it tracks what
//! a chip holds. Each family's own `show` function chooses the order of the writes.
//!
//! "Gains" are settings that scale all outputs at once, such as the current. "Breaths" are fades
//! that the chip runs by itself.

mod notes;
pub mod registers;
pub mod transition;

use self::registers::{Registers, Shadow};
use self::transition::{History, Transition};
use super::ChipSpec;
use crate::bus::i2c::Connection;
use crate::device::Fault;
use crate::frame::{CurrentLimits, Frame};

/// Drives one chip. A new driver assumes nothing about the chip's registers.
pub struct Driver {
    pub spec: ChipSpec,
    shadow: Shadow,
    pub history: History,
    /// The highest PWM that each output may be showing. It is kept only for a chip that "tears",
    /// which means that it shows each level as soon as it is written.
    pub brightest: Vec<u8>,
    /// Whether the last frame has breaths that [`Self::start_breaths`] has yet to start.
    pub has_unstarted_breaths: bool,
}

impl Driver {
    pub fn new(spec: ChipSpec) -> Self {
        let shadow = Shadow::new(spec.model.protocol.pages);
        let brightest = vec![0; if spec.features().tears { spec.features().channels() } else { 0 }];
        Self { spec, shadow, history: History::default(), brightest, has_unstarted_breaths: false }
    }

    /// Takes a new description of the same chip. The history stays, unless the model has changed.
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

    /// Whether the chip must be shut down before it gets this frame. With unknown levels at unknown
    /// gains, no order is safe: new levels may exceed a limit at the old gains, and the reverse.
    pub fn must_go_dark_before(&self, frame: &Frame) -> bool {
        let features = self.spec.features();
        let has_gains = !features.currents().is_empty() || features.global_current().is_some();
        has_gains && self.history.lowest_gains.is_none() && frame.limits != CurrentLimits::NONE
    }

    /// Returns `frame` with each PWM replaced by `choose(new, old)`, where `old` is from
    /// `brightest`. With `u8::max`, that is the most that a chip which tears can show meanwhile.
    pub fn merged_with(&self, frame: &Frame, choose: fn(u8, u8) -> u8) -> Frame {
        let mut merged = frame.clone();
        for (channel, &shown) in merged.channels.iter_mut().zip(&self.brightest) {
            channel.pwm = choose(channel.pwm, shown);
        }
        merged
    }

    /// Records that the chip may show any part of `frame`. Call this before [`Self::show`].
    pub fn prepare_for(&mut self, frame: &Frame) {
        let safe_gains = Transition::new(&self.spec, &self.history, frame).safe_gains();
        // Gains that are unknown stay unknown until a frame has been written.
        self.history.lowest_gains = self.history.lowest_gains.map(|_| safe_gains);
        for (brightest, channel) in self.brightest.iter_mut().zip(&frame.channels) {
            *brightest = channel.pwm.max(*brightest);
        }
    }

    /// Writes `frame` to the chip. Any breaths in it run only after [`Self::start_breaths`].
    ///
    /// After an error, the next call rewrites every register, so the chip never latches a
    /// half-written frame.
    pub fn show(&mut self, i2c: &mut Connection, frame: &Frame) -> Result<(), Fault> {
        let is_enabled = frame.settings.enabled;
        let run = frame.breathing.run;
        let transition = Transition::new(&self.spec, &self.history, frame);
        let shown = transition.running();
        // The chip is not known to be running, or a new `run` number restarts its breaths.
        let starts_afresh = shown.is_none_or(|shown| run.is_some() && run != shown.breathing.run);
        let has_new_limits = shown.is_some_and(|shown| shown.limits != frame.limits);
        // The chip may have lost power unnoticed while it was dark, so it is rewritten in full
        // before it lights up or starts breathing. It is also rewritten when its current limits
        // change, since after such a loss its registers could exceed the new limits.
        if is_enabled && (starts_afresh || has_new_limits) {
            self.shadow.forget();
        }
        let write_mode = self.spec.write_mode;
        let mut registers = Registers { i2c, write_mode, shadow: &mut self.shadow };
        if let Err(fault) = (self.spec.model.protocol.show)(&mut registers, &transition) {
            self.history.needs_blanking |= !is_enabled;
            self.invalidate();
            return Err(fault);
        }

        if is_enabled {
            self.history.lowest_gains = Some(transition.final_gains());
        }
        self.history.last_frame = Some(frame.clone());
        self.history.needs_blanking = !is_enabled;
        let has_breaths = is_enabled && !frame.breathing.is_idle();
        self.has_unstarted_breaths = has_breaths && (starts_afresh || self.has_unstarted_breaths);
        for (brightest, channel) in self.brightest.iter_mut().zip(&frame.channels) {
            *brightest = if is_enabled { channel.pwm } else { 0 };
        }
        Ok(())
    }

    /// Marks the running breaths as not started yet. Returns whether any are known to be running.
    pub fn renew_breaths(&mut self) -> bool {
        let is_breathing = |frame: &Frame| frame.is_running() && !frame.breathing.is_idle();
        let was_running = self.history.last_frame.as_ref().is_some_and(is_breathing);
        self.has_unstarted_breaths |= was_running;
        was_running
    }

    /// Sends the one message that starts the chip's breaths. It is separate from the frame so that
    /// chips which share a clock can get theirs back to back.
    pub fn start_breaths(&mut self, i2c: &mut Connection) -> Result<(), Fault> {
        self.has_unstarted_breaths = false;
        let Some(register) = self.spec.model.protocol.start_register else { return Ok(()) };
        // Writing 0 to this register is the start command.
        i2c.write(register, &[0]).inspect_err(|_| self.invalidate())
    }

    /// Makes the next frame rewrite every register, without disturbing a healthy chip.
    pub fn refresh(&mut self) {
        self.shadow.forget();
    }

    /// As [`Self::refresh`], for a chip that has probably lost its state. Breaths restart too.
    pub fn invalidate(&mut self) {
        self.refresh();
        self.history.last_frame = None;
        self.has_unstarted_breaths = false;
    }

    /// Writes the chip's reset register, if it has one. The next frame restores the chip's state.
    pub fn reset(&mut self, i2c: &mut Connection) -> Result<(), Fault> {
        self.invalidate();
        let writes = self.spec.model.protocol.reset_writes;
        writes.iter().try_for_each(|&[register, value]| i2c.write(register, &[value]))
    }
}
