//! An SDB line that several chips may share, also across buses.
//!
//! It rises once every chip on it is ready for that, and falls once none needs it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::thread::sleep;
use std::time::Duration;

use crate::i2c::Fault;
use crate::i2c::gpio::OutputLine;
use crate::lock::lock;

/// The rising edge resets the chips' I2C front ends, so the bus must be quiet around it.
const QUIET: Duration = Duration::from_micros(10);
/// How long chips wait for one that is on a bus that hangs.
const PATIENCE: Duration = Duration::from_millis(250);

pub struct SdbPin {
    line: Box<dyn OutputLine>,
    /// `None` until the line is ours.
    is_high: Option<bool>,
    stances: BTreeMap<u64, Stance>,
    shares_made: u64,
    first_asked: Option<Duration>,
}

#[derive(Clone, Copy, PartialEq)]
enum Stance {
    Unprepared,
    Indifferent,
    WantsHigh,
}

impl SdbPin {
    pub fn new(line: Box<dyn OutputLine>) -> Arc<Mutex<Self>> {
        Arc::new(Mutex::new(Self {
            line,
            is_high: None,
            stances: BTreeMap::new(),
            shares_made: 0,
            first_asked: None,
        }))
    }

    fn level(&mut self) -> Result<bool, Fault> {
        let level = self.is_high.map_or_else(|| self.line.acquire(), Ok)?;
        Ok(*self.is_high.insert(level))
    }

    fn set(&mut self, high: bool) -> Result<(), Fault> {
        self.is_high = None;
        self.line.set(high)?;
        self.is_high = Some(high);
        self.first_asked = None;
        Ok(())
    }
}

/// One chip's say in a pin.
pub struct SdbShare {
    pin: Arc<Mutex<SdbPin>>,
    id: u64,
}

impl SdbShare {
    pub fn new(pin: Arc<Mutex<SdbPin>>) -> Self {
        let mut locked = lock(&pin);
        locked.shares_made += 1;
        let id = locked.shares_made;
        locked.stances.insert(id, Stance::Unprepared);
        drop(locked);
        Self { pin, id }
    }

    pub fn is_high(&self) -> Result<bool, Fault> {
        lock(&self.pin).level()
    }

    /// For a chip that is ready for the edge. Says whether the line is high now.
    pub fn ask_to_rise(&self, now: Duration) -> Result<bool, Fault> {
        let mut pin = lock(&self.pin);
        pin.stances.insert(self.id, Stance::WantsHigh);
        if pin.level()? {
            return Ok(true);
        }
        let has_waited = now >= *pin.first_asked.get_or_insert(now) + PATIENCE;
        if !has_waited && pin.stances.values().any(|&stance| stance == Stance::Unprepared) {
            return Ok(false);
        }
        sleep(QUIET);
        pin.set(true)?;
        sleep(QUIET);
        Ok(true)
    }

    /// For a chip that is shut down.
    pub fn let_fall(&self) -> Result<(), Fault> {
        self.abstain();
        let mut pin = lock(&self.pin);
        let is_unneeded = pin.stances.values().all(|&stance| stance == Stance::Indifferent);
        if is_unneeded && pin.is_high == Some(true) { pin.set(false) } else { Ok(()) }
    }

    /// For a chip that cannot be reached: the others need not wait for it.
    pub fn abstain(&self) {
        lock(&self.pin).stances.insert(self.id, Stance::Indifferent);
    }
}

impl Drop for SdbShare {
    fn drop(&mut self) {
        lock(&self.pin).stances.remove(&self.id);
    }
}
