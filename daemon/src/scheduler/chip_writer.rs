//! Makes one attempt to write a frame to an I2C chip, in step with its SDB line and within the
//! budget of its supply.

use std::time::Duration;

use super::ledger::Account;
use super::sdb::SdbShare;
use super::writer::{Connection, Pins, Progress, Writer};
use crate::chip::{ChipSpec, Driver, Frame, Guard, Share};
use crate::fault::Fault;
use crate::i2c::Wire;

pub struct ChipWriter {
    driver: Driver,
    pins: Pins,
    account: Account,
    wire: Option<Wire>,
    /// Whether the chip was on a supply when it took its last frame.
    had_budget: bool,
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
            old.iter().for_each(SdbShare::abstain);
            self.sdb_rises = new.map_or(0, SdbShare::rises);
            self.driver.distrust();
        }
        self.wire = None;
        self.driver.reconfigure(*spec);
    }

    fn start_over(&mut self) {
        self.wire = None;
        self.driver.distrust();
    }

    fn is_connected(&self) -> bool {
        self.wire.is_some()
    }

    fn has_missed_rise(&self) -> bool {
        self.pins.sdb.as_ref().is_some_and(|sdb| sdb.rises() != self.sdb_rises)
    }

    fn needs_more_supply(&self, frame: &Frame) -> bool {
        (frame.guard.has_budget || self.had_budget)
            && self.driver.spec().load(frame) > self.account.load()
    }

    fn write(&mut self, frame: &Frame, may_wait: bool, now: Duration) -> Result<Progress, Fault> {
        // If the address cannot be opened, another driver may own the chip, so its SDB line is left
        // alone.
        self.open().inspect_err(|_| self.stand_aside(frame))?;
        let was_high = self.sdb_is_high()?;
        self.catch_up_with_sdb();
        if !frame.settings.enabled {
            return self.shut_down(frame).map(|()| Progress::Shown(Share::WHOLE));
        }
        if !self.raise_sdb(frame, was_high, now)? {
            return Ok(Progress::Waiting);
        }
        self.reset_if_asked()?;

        let (booked, bytes, was_sure) = (self.account.load(), self.bytes, self.driver.is_sure());
        let is_enough = |share| share == Share::WHOLE || !may_wait;
        let Some(share) = self.account.book(self.driver.spec(), frame, is_enough) else {
            return Ok(Progress::Waiting);
        };
        let frame = frame.dimmed(share);
        let outcome = self.on_wire(|driver, wire| driver.show(wire, &frame));
        match outcome {
            Ok(()) => {
                self.account.settle(self.driver.spec().load(&frame));
                self.had_budget = frame.guard.has_budget;
            }
            // The first message of a full rewrite brightens nothing. If even that one failed, the
            // chip draws no more than before, and its new reservation is given back.
            Err(_) if !was_sure && self.bytes == bytes => self.account.settle(booked),
            Err(_) => {}
        }
        outcome.map(|()| Progress::Shown(share))
    }

    fn start_breaths(&mut self) -> Result<(), Fault> {
        self.on_wire(|driver, wire| driver.start_breaths(wire))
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

    fn owes_start(&self) -> bool {
        self.driver.owes_start()
    }

    fn sdb_rises(&self) -> u64 {
        self.sdb_rises
    }
}

impl ChipWriter {
    pub fn new(spec: ChipSpec, pins: Pins, account: Account) -> Self {
        Self {
            driver: Driver::new(spec),
            sdb_rises: pins.sdb.as_ref().map_or(0, SdbShare::rises),
            pins,
            account,
            wire: None,
            had_budget: false,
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
            false => self.on_wire(|driver, wire| driver.show(wire, &frame.shut_down())),
        };
        let is_high = self.pins.sdb.as_ref().map_or(Ok(true), |sdb| sdb.ask_to_rise(now))?;
        asleep?;
        self.catch_up_with_sdb();
        Ok(is_high)
    }

    fn shut_down(&mut self, frame: &Frame) -> Result<(), Fault> {
        let outcome = self
            .reset_if_asked()
            .and_then(|()| self.on_wire(|driver, wire| driver.show(wire, frame)));
        if outcome.is_ok() {
            self.account.settle(0.0);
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
        let stance = if self.would_lose_limit(frame) { SdbShare::hold } else { SdbShare::abstain };
        self.pins.sdb.iter().for_each(stance);
    }

    /// Whether the chip's old picture could exceed a limit if the SDB line fell and then rose
    /// again.
    fn would_lose_limit(&self, frame: &Frame) -> bool {
        frame.guard.has_budget
            || (self.driver.spec().abilities().loses_dimmer && frame.guard != Guard::NONE)
    }

    fn sdb_is_high(&self) -> Result<bool, Fault> {
        self.pins.sdb.as_ref().map_or(Ok(true), SdbShare::is_high)
    }

    fn catch_up_with_sdb(&mut self) {
        let rises = self.pins.sdb.as_ref().map_or(0, SdbShare::rises);
        if std::mem::replace(&mut self.sdb_rises, rises) != rises {
            self.driver.distrust();
        }
    }

    fn reset_if_asked(&mut self) -> Result<(), Fault> {
        if self.needs_reset {
            self.on_wire(|driver, wire| driver.reset(wire))?;
            self.needs_reset = false;
        }
        Ok(())
    }

    fn open(&mut self) -> Result<(), Fault> {
        if self.wire.is_none() {
            let port = self.pins.adapter.open(self.driver.spec().address)?;
            self.wire = Some(Wire::new(self.pins.traffic.regulate(port)));
        }
        Ok(())
    }

    fn on_wire(
        &mut self,
        write: impl FnOnce(&mut Driver, &mut Wire) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let wire = self.wire.as_mut().ok_or(Fault::NoAdapter)?;
        let outcome = write(&mut self.driver, wire);
        self.bytes += wire.take_bytes();
        outcome
    }
}
