//! Makes one attempt to write a frame to an I2C chip, in step with its SDB line and within the
//! budget of its supply.

use std::time::Duration;

use super::sdb::SdbVote;
use super::supply_ledger::SupplyReservation;
use super::{ChipConnection, Connection, WriteOutcome, Writer};
use crate::chip::{ChipSpec, CurrentLimits, Driver, Frame, SupplyFactor};
use crate::fault::Fault;
use crate::i2c::ChunkedI2c;

pub struct ChipWriter {
    driver: Driver,
    pins: ChipConnection,
    reservation: SupplyReservation,
    i2c: Option<ChunkedI2c>,
    /// Whether the chip was on a supply when it took its last frame.
    had_supply: bool,
    /// Whether the picture on the chip may be one that was dimmed to meet a limit. A reload can
    /// lift the limit while the chip is offline, and that picture then still needs it.
    had_limits: bool,
    needs_reset: bool,
    sdb_rises: u64,
    bytes: u64,
}

impl Writer for ChipWriter {
    fn reconfigure(&mut self, connection: Connection) {
        let Connection::Chip(spec, pins) = connection else {
            unreachable!("a device with an I2C address is a chip in every configuration");
        };
        let old = std::mem::replace(&mut self.pins, pins).sdb;
        let new = self.pins.sdb.as_ref();
        if !old.as_ref().zip(new).map_or(old.is_none() && new.is_none(), |(a, b)| a.is_on_pin_of(b))
        {
            old.iter().for_each(SdbVote::abstain);
            self.sdb_rises = new.map_or(0, SdbVote::rises);
            self.driver.invalidate();
        }
        self.i2c = None;
        self.driver.reconfigure(*spec);
    }

    fn start_over(&mut self) {
        self.i2c = None;
        self.driver.invalidate();
    }

    fn is_connected(&self) -> bool {
        self.i2c.is_some()
    }

    fn has_missed_rise(&self) -> bool {
        self.pins.sdb.as_ref().is_some_and(|sdb| sdb.rises() != self.sdb_rises)
    }

    fn needs_more_supply(&self, frame: &Frame) -> bool {
        (frame.limits.has_supply || self.had_supply)
            && self.driver.spec().load(frame) > self.reservation.load()
    }

    fn write(
        &mut self,
        frame: &Frame,
        may_wait: bool,
        now: Duration,
    ) -> Result<WriteOutcome, Fault> {
        // If the address cannot be opened, another driver may own the chip, so its SDB line is left
        // alone.
        self.open().inspect_err(|_| self.stand_aside(frame))?;
        let was_high = self.sdb_is_high()?;
        self.catch_up_with_sdb();
        if !frame.settings.enabled {
            return self.shut_down(frame).map(|()| WriteOutcome::Shown(SupplyFactor::FULL));
        }
        if !self.raise_sdb(frame, was_high, now)? {
            return Ok(WriteOutcome::Waiting);
        }
        self.reset_if_asked()?;

        let (reserved, bytes, had_known_frame) =
            (self.reservation.load(), self.bytes, self.driver.has_known_frame());
        let is_enough = |supply_factor| supply_factor == SupplyFactor::FULL || !may_wait;
        let Some(supply_factor) = self.reservation.reserve(self.driver.spec(), frame, is_enough)
        else {
            return Ok(WriteOutcome::Waiting);
        };
        let frame = frame.dimmed(supply_factor);
        let has_limits = frame.limits != CurrentLimits::NONE;
        self.had_limits |= has_limits;
        let outcome = self.with_i2c(|driver, wire| driver.show(wire, &frame));
        match outcome {
            Ok(()) => {
                self.reservation.settle(self.driver.spec().load(&frame));
                self.had_supply = frame.limits.has_supply;
                self.had_limits = has_limits;
            }
            // The first message of a full rewrite brightens nothing. If even that one failed, the
            // chip draws no more than before, and its new reservation is given back.
            Err(_) if !had_known_frame && self.bytes == bytes => self.reservation.settle(reserved),
            Err(_) => {}
        }
        outcome.map(|()| WriteOutcome::Shown(supply_factor))
    }

    fn start_breaths(&mut self) -> Result<(), Fault> {
        self.with_i2c(|driver, wire| driver.start_breaths(wire))
    }

    fn refresh(&mut self) {
        self.driver.refresh();
    }

    fn ask_for_reset(&mut self) {
        self.needs_reset = true;
    }

    fn bytes(&self) -> u64 {
        self.bytes
    }

    fn has_unstarted_breaths(&self) -> bool {
        self.driver.has_unstarted_breaths()
    }

    fn sdb_rises(&self) -> u64 {
        self.sdb_rises
    }
}

impl ChipWriter {
    pub fn new(spec: ChipSpec, pins: ChipConnection, reservation: SupplyReservation) -> Self {
        Self {
            driver: Driver::new(spec),
            sdb_rises: pins.sdb.as_ref().map_or(0, SdbVote::rises),
            pins,
            reservation,
            i2c: None,
            had_supply: false,
            had_limits: false,
            needs_reset: false,
            bytes: 0,
        }
    }

    /// Asks for the SDB line to go high. Returns whether it is high now, which is always so for a
    /// chip that has none.
    fn raise_sdb(&mut self, frame: &Frame, was_high: bool, now: Duration) -> Result<bool, Fault> {
        // The chip is put into software shutdown first, or the rising edge would show whatever it
        // holds.
        let asleep = match was_high {
            true => Ok(()),
            false => self.with_i2c(|driver, wire| driver.show(wire, &frame.shut_down())),
        };
        let is_high = self.pins.sdb.as_ref().map_or(Ok(true), |sdb| sdb.ask_to_rise(now))?;
        asleep?;
        self.catch_up_with_sdb();
        Ok(is_high)
    }

    fn shut_down(&mut self, frame: &Frame) -> Result<(), Fault> {
        let outcome = self
            .reset_if_asked()
            .and_then(|()| self.with_i2c(|driver, wire| driver.show(wire, frame)));
        if outcome.is_ok() {
            self.reservation.settle(0.0);
        }
        match &self.pins.sdb {
            Some(sdb) if outcome.is_err() && self.would_lose_limit(frame) => sdb.hold(),
            Some(sdb) => sdb.let_fall()?,
            None => {}
        }
        outcome
    }

    /// Stops the other chips on the SDB line from waiting for this one, which cannot be reached.
    fn stand_aside(&self, frame: &Frame) {
        let stance = if self.would_lose_limit(frame) { SdbVote::hold } else { SdbVote::abstain };
        self.pins.sdb.iter().for_each(stance);
    }

    /// Whether the chip's old picture could exceed a limit if the SDB line fell and then rose
    /// again.
    fn would_lose_limit(&self, frame: &Frame) -> bool {
        let has_limits = self.had_limits || frame.limits != CurrentLimits::NONE;
        frame.limits.has_supply || (self.driver.spec().features().loses_dimmer && has_limits)
    }

    fn sdb_is_high(&self) -> Result<bool, Fault> {
        self.pins.sdb.as_ref().map_or(Ok(true), SdbVote::is_high)
    }

    fn catch_up_with_sdb(&mut self) {
        let rises = self.pins.sdb.as_ref().map_or(0, SdbVote::rises);
        if std::mem::replace(&mut self.sdb_rises, rises) != rises {
            self.driver.invalidate();
        }
    }

    fn reset_if_asked(&mut self) -> Result<(), Fault> {
        if self.needs_reset {
            self.with_i2c(|driver, wire| driver.reset(wire))?;
            self.needs_reset = false;
        }
        Ok(())
    }

    fn open(&mut self) -> Result<(), Fault> {
        if self.i2c.is_none() {
            let port = self.pins.adapter.open(self.driver.spec().address)?;
            self.i2c = Some(ChunkedI2c::new(self.pins.traffic.wrap(port)));
        }
        Ok(())
    }

    fn with_i2c(
        &mut self,
        write: impl FnOnce(&mut Driver, &mut ChunkedI2c) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let wire = self.i2c.as_mut().ok_or(Fault::NoAdapter)?;
        let outcome = write(&mut self.driver, wire);
        self.bytes += wire.take_bytes();
        outcome
    }
}
