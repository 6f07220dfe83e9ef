//! Makes one attempt to write a frame to an I2C chip. [`Driver`] decides which registers to write.
//! This file coordinates that with the two things that the chip may share with others: the GPIO
//! line on its shutdown pin (SDB), and the current budget of its supply.
//!
//! Each chip on an SDB line *votes*: it asks for a rise, *holds* the line so that it cannot fall,
//! or *abstains*. Before a write, a chip *reserves* its *load*, a measure of the current it draws.
//! The driver's *notes* are saved with the load, and tell the next process what the chip may show.

use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

use super::ChipSpec;
use super::driver::Driver;
use crate::bus::enable_line::LineVote;
use crate::bus::i2c::{Adapter, BusTraffic, Connection};
use crate::device::{Attempt, Current, Fault, SupplyReservation, WriteOutcome, Writer};
use crate::frame::{CurrentLimits, Frame, SupplyFactor};

pub struct ChipWriter {
    driver: Driver,
    i2c: Connection,
    sdb: Option<LineVote>,
    /// Whether the picture on the chip may have been dimmed to meet a limit. A reload can lift the
    /// limit while the chip is offline, and the old picture then still needs it.
    had_limits: bool,
    needs_reset: bool,
    /// How many times the SDB line had risen when the chip was last written.
    line_rises: u64,
}

impl Writer for ChipWriter {
    /// The earlier driver is kept, since only it knows which currents the chip may have now.
    fn take_over(&mut self, earlier: Box<dyn Writer>) {
        let Ok(mut earlier) = (earlier as Box<dyn Any>).downcast::<Self>() else { return };
        let has_same_line = match (&earlier.sdb, &self.sdb) {
            (Some(old), Some(new)) => old.is_on_pin_of(new),
            (old, new) => old.is_none() && new.is_none(),
        };
        if has_same_line {
            self.line_rises = earlier.line_rises;
        } else {
            earlier.sdb.iter().for_each(LineVote::abstain);
            earlier.driver.invalidate();
        }
        earlier.driver.reconfigure(self.driver.spec.clone());
        self.driver = earlier.driver;
        self.had_limits = earlier.had_limits;
        self.needs_reset = earlier.needs_reset;
    }

    fn resume(&mut self, notes: &[u8]) {
        self.driver.resume(notes);
    }

    fn start_over(&mut self) {
        self.i2c.close();
        self.driver.invalidate();
    }

    fn is_connected(&self) -> bool {
        self.i2c.is_open()
    }

    fn has_missed_rise(&self) -> bool {
        self.sdb.as_ref().is_some_and(|sdb| sdb.rises() != self.line_rises)
    }

    fn write(&mut self, frame: &Frame, attempt: Attempt<'_>) -> Result<WriteOutcome, Fault> {
        let Attempt { reservation, may_wait, now } = attempt;
        // Another driver may own a chip that cannot be opened, so the SDB line is not moved.
        self.i2c.open().inspect_err(|_| self.stand_aside(frame))?;
        let was_high = self.sdb.as_ref().map_or(Ok(true), LineVote::is_high)?;
        self.catch_up_with_sdb();
        if !frame.settings.enabled {
            self.shut_down(frame, reservation)?;
            return Ok(WriteOutcome::Shown(SupplyFactor::FULL));
        }
        if !self.raise_sdb(frame, was_high, now)? {
            return Ok(WriteOutcome::Waiting);
        }
        self.reset_if_asked()?;

        let load_before = reservation.load();
        let brightest_before = self.driver.brightest.clone();
        let bytes_before = self.bytes();
        let is_full_rewrite = self.driver.history.last_frame.is_none();
        // While `may_wait`, a frame waits for other devices to free some current, and is not
        // dimmed.
        let is_enough = |supply_factor| supply_factor == SupplyFactor::FULL || !may_wait;
        let Some(supply_factor) = reservation.reserve(&self.driver.spec, frame, is_enough) else {
            return Ok(WriteOutcome::Waiting);
        };
        let frame = frame.dimmed(supply_factor);
        let has_limits = frame.limits != CurrentLimits::NONE;
        self.had_limits |= has_limits;
        if let Err(fault) = self.show_within_limits(&frame, reservation) {
            // The first message of a full rewrite brightens nothing. If even that one failed, the
            // chip draws no more than before, and its new reservation is given back.
            if is_full_rewrite && self.bytes() == bytes_before {
                self.driver.brightest = brightest_before;
                reservation.go_back_to(load_before, &self.driver.notes());
            }
            return Err(fault);
        }
        reservation.settle_on(&self.driver.spec, &frame, &self.driver.notes());
        self.had_limits = has_limits;
        Ok(WriteOutcome::Shown(supply_factor))
    }

    fn renew_breaths(&mut self) -> bool {
        self.driver.renew_breaths()
    }

    fn start_breaths(&mut self) -> Result<(), Fault> {
        self.driver.start_breaths(&mut self.i2c)
    }

    fn refresh(&mut self) {
        self.driver.refresh();
    }

    fn ask_for_reset(&mut self) {
        self.needs_reset = true;
    }

    fn bytes(&self) -> u64 {
        self.i2c.bytes_sent
    }

    fn has_unstarted_breaths(&self) -> bool {
        self.driver.has_unstarted_breaths
    }

    fn line_rises(&self) -> u64 {
        self.line_rises
    }
}

impl ChipWriter {
    pub fn new(
        spec: ChipSpec,
        adapter: Arc<dyn Adapter>,
        traffic: BusTraffic,
        sdb: Option<LineVote>,
    ) -> Self {
        Self {
            i2c: Connection::closed(adapter, spec.address, traffic),
            driver: Driver::new(spec),
            line_rises: sdb.as_ref().map_or(0, LineVote::rises),
            sdb,
            had_limits: false,
            needs_reset: false,
        }
    }

    /// Writes a frame whose load is reserved, after any interim frame that a limit requires.
    fn show_within_limits(
        &mut self,
        frame: &Frame,
        reservation: &mut SupplyReservation,
    ) -> Result<(), Fault> {
        if self.driver.must_go_dark_before(frame) {
            self.show(&frame.shut_down(), reservation)?;
        }
        // A chip that *tears* shows a mix of the old and new frames while it is written. If the
        // supply has no room for the brightest mix, the outputs that get dimmer are written first.
        if self.driver.spec.features().tears {
            let mixed = self.driver.merged_with(frame, u8::max);
            if !reservation.try_reserve(self.driver.spec.load(&mixed)) {
                self.show(&self.driver.merged_with(frame, u8::min), reservation)?;
            }
        }
        self.show(frame, reservation)
    }

    fn show(&mut self, frame: &Frame, reservation: &mut SupplyReservation) -> Result<(), Fault> {
        self.driver.prepare_for(frame);
        reservation.record(&self.driver.notes());
        self.driver.show(&mut self.i2c, frame)
    }

    /// Asks for the SDB line to go high. Returns whether it is high now, or true if there is none.
    fn raise_sdb(&mut self, frame: &Frame, was_high: bool, now: Duration) -> Result<bool, Fault> {
        // The chip is shut down by software first, or the rising edge would show its old picture.
        // It votes even if that write fails, so that the other chips do not wait for it.
        let shutdown =
            if was_high { Ok(()) } else { self.driver.show(&mut self.i2c, &frame.shut_down()) };
        let is_high = self.sdb.as_ref().map_or(Ok(true), |sdb| sdb.ask_to_rise(now))?;
        shutdown?;
        self.catch_up_with_sdb();
        Ok(is_high)
    }

    fn shut_down(
        &mut self,
        frame: &Frame,
        reservation: &mut SupplyReservation,
    ) -> Result<(), Fault> {
        let outcome = self.reset_if_asked().and_then(|()| self.driver.show(&mut self.i2c, frame));
        if outcome.is_ok() {
            reservation.settle_on(&self.driver.spec, frame, &self.driver.notes());
        }
        match &self.sdb {
            Some(sdb) if outcome.is_err() && self.would_lose_limit(frame) => sdb.hold(),
            Some(sdb) => sdb.let_fall()?,
            None => {}
        }
        outcome
    }

    /// Stops the other chips on the SDB line from waiting for this one, which cannot be reached.
    fn stand_aside(&self, frame: &Frame) {
        let Some(sdb) = &self.sdb else { return };
        if self.would_lose_limit(frame) { sdb.hold() } else { sdb.abstain() }
    }

    /// Whether the chip's old picture could exceed a limit if the SDB line fell and rose again. A
    /// chip that `loses_dimmer` comes back with its global dimmer at full.
    fn would_lose_limit(&self, frame: &Frame) -> bool {
        let has_limits = self.had_limits || frame.limits != CurrentLimits::NONE;
        frame.limits.has_supply || (self.driver.spec.features().loses_dimmer && has_limits)
    }

    /// Forces a full rewrite if the SDB line has risen, since writes may be lost while it is low.
    fn catch_up_with_sdb(&mut self) {
        let rises = self.sdb.as_ref().map_or(0, LineVote::rises);
        if self.line_rises != rises {
            self.line_rises = rises;
            self.driver.invalidate();
        }
    }

    fn reset_if_asked(&mut self) -> Result<(), Fault> {
        if self.needs_reset {
            self.driver.reset(&mut self.i2c)?;
            self.needs_reset = false;
        }
        Ok(())
    }
}
