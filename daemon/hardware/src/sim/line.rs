//! A simulated GPIO line. It drives the shutdown (SDB) pins of simulated chips. Simulated LEDs, and
//! strips whose power it switches, poll it.

use std::sync::{Arc, Mutex};

use super::chip::SimChip;
use crate::bus::gpio::OutputLine;
use crate::device::Fault;
use crate::threads::lock;

/// Clones share the same line.
#[derive(Clone, Default)]
pub struct SimLine(Arc<Mutex<Inner>>);

#[derive(Default)]
struct Inner {
    is_high: bool,
    falls: u64,
    is_output: bool,
    /// Whether the line is absent or taken, so that a request for it fails.
    is_unavailable: bool,
    /// Whether the line has been unavailable since its last request, so that a write fails.
    is_request_void: bool,
    was_requested_high: Option<bool>,
    chips: Vec<SimChip>,
}

impl SimLine {
    /// Wires the line to the SDB pin of `chip`. Connecting the same chip again adds no second wire.
    pub fn connect(&self, chip: &SimChip) {
        let mut inner = lock(&self.0);
        chip.set_sdb(inner.is_high);
        inner.chips.retain(|other| !other.is(chip));
        inner.chips.push(chip.clone());
    }

    pub fn is_high(&self) -> bool {
        lock(&self.0).is_high
    }

    /// The number of times that the line has gone from high to low, by which a strip notices a
    /// loss of power between two polls.
    pub fn falls(&self) -> u64 {
        lock(&self.0).falls
    }

    pub fn is_output(&self) -> bool {
        lock(&self.0).is_output
    }

    /// The level that the latest request gave the line, if it gave one.
    pub fn was_requested_high(&self) -> Option<bool> {
        lock(&self.0).was_requested_high
    }

    /// Takes the line away, as when its chip is unplugged, or brings it back as an input.
    pub fn set_available(&self, is_available: bool) {
        let mut inner = lock(&self.0);
        inner.is_unavailable = !is_available;
        if !is_available {
            inner.is_request_void = true;
            inner.is_output = false;
        }
    }
}

impl OutputLine for SimLine {
    fn acquire(&mut self) -> Result<bool, Fault> {
        let mut inner = lock(&self.0);
        if inner.is_unavailable {
            return Err(Fault::Gpio("the simulated line is absent or taken".into()));
        }
        inner.is_request_void = false;
        inner.is_output = true;
        Ok(inner.is_high)
    }

    fn acquire_at(&mut self, high: bool) -> Result<(), Fault> {
        self.acquire()?;
        lock(&self.0).was_requested_high = Some(high);
        self.set(high)
    }

    fn set(&mut self, high: bool) -> Result<(), Fault> {
        let mut inner = lock(&self.0);
        if inner.is_request_void {
            return Err(Fault::Gpio("the simulated line has gone".into()));
        }
        inner.falls += u64::from(inner.is_high && !high);
        inner.is_high = high;
        inner.chips.iter().for_each(|chip| chip.set_sdb(high));
        Ok(())
    }
}
