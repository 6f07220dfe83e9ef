//! A simulated GPIO line. It drives the shutdown (SDB) pins of simulated chips, or switches the
//! power of simulated strips, which poll it.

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
}

impl OutputLine for SimLine {
    fn acquire(&mut self) -> Result<bool, Fault> {
        Ok(self.is_high())
    }

    fn set(&mut self, high: bool) -> Result<(), Fault> {
        let mut inner = lock(&self.0);
        inner.falls += u64::from(inner.is_high && !high);
        inner.is_high = high;
        inner.chips.iter().for_each(|chip| chip.set_sdb(high));
        Ok(())
    }
}
