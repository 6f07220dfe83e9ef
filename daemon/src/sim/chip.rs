//! A simulated chip on its board: its I2C front end, its SDB pin, and the trouble it can be in.

use std::sync::{Arc, Mutex};

use nix::errno::Errno;

use super::{Device, Glow, Led, Mark};
use crate::clock::Clock;
use crate::i2c::Fault;
use crate::i2c::gpio::OutputLine;
use crate::lock::lock;

const VIOLATIONS_KEPT: usize = 16;

/// Faults to inject.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trouble {
    /// Nothing acknowledges the address.
    pub absent: bool,
    /// The chip takes this many more register values, and then misses one ACK.
    pub cut_after: Option<usize>,
    pub held_by_kernel: bool,
}

type Observer = Arc<dyn Fn(&SimChip, &[u8]) + Send + Sync>;

/// Clones are handles to the same chip.
#[derive(Clone)]
pub struct SimChip {
    board: Arc<Mutex<Board>>,
    clock: Clock,
}

struct Board {
    device: Box<dyn Device>,
    takes_bursts: bool,
    sdb_high: bool,
    trouble: Trouble,
    violations: Vec<String>,
    observer: Option<Observer>,
}

impl SimChip {
    /// A chip in its power-on state, if there is a simulator of this model.
    pub fn new(model: &str, clock: Clock) -> Option<Self> {
        let device = super::device(model)?;
        let board = Board {
            takes_bursts: device.auto_increments(),
            device,
            sdb_high: true,
            trouble: Trouble::default(),
            violations: Vec::new(),
            observer: None,
        };
        Some(Self { board: Arc::new(Mutex::new(board)), clock })
    }

    /// Takes the user's word that this chip counts registers up, though its datasheet is silent.
    pub fn assume_auto_increment(&self) {
        lock(&self.board).takes_bursts = true;
    }

    /// Takes one message off the bus.
    pub fn receive(&self, message: &[u8]) -> Result<(), Fault> {
        let mut board = lock(&self.board);
        let outcome = board.receive(message, &self.clock);
        let observer = board.observer.clone();
        drop(board);
        if let Some(observer) = observer.filter(|_| outcome.is_ok()) {
            observer(self, message);
        }
        outcome
    }

    /// Calls `observer` after each whole message.
    pub fn observe(&self, observer: impl Fn(&SimChip, &[u8]) + Send + Sync + 'static) {
        lock(&self.board).observer = Some(Arc::new(observer));
    }

    pub fn glow(&self, led: Led) -> Glow {
        let board = lock(&self.board);
        if board.sdb_high { board.device.glow(led, self.clock.millis()) } else { Glow::default() }
    }

    pub fn mark(&self) -> Option<Mark> {
        lock(&self.board).device.mark(self.clock.millis())
    }

    /// The first writes that the datasheet does not allow.
    pub fn violations(&self) -> Vec<String> {
        lock(&self.board).violations.clone()
    }

    pub fn trouble(&self) -> Trouble {
        lock(&self.board).trouble
    }

    pub fn set_trouble(&self, trouble: Trouble) {
        lock(&self.board).trouble = trouble;
    }

    /// Loses all state, with nothing to see on the bus.
    pub fn power_cycle(&self) {
        lock(&self.board).device.power_on();
    }

    pub fn set_sdb(&self, high: bool) {
        let mut board = lock(&self.board);
        if !(board.sdb_high && high) {
            board.device.hardware_shutdown();
        }
        board.sdb_high = high;
    }
}

impl Board {
    fn receive(&mut self, message: &[u8], clock: &Clock) -> Result<(), Fault> {
        if self.trouble.absent {
            return Err(Fault::NoAnswer(Errno::ENXIO));
        }
        let [first, values @ ..] = message else {
            self.report(message, "an empty message");
            return Ok(());
        };
        if values.len() > 1 && !self.takes_bursts {
            self.report(message, "this chip promises no auto-increment");
            return Ok(());
        }
        let now = clock.millis();
        for (offset, &value) in values.iter().enumerate() {
            if let Some(left) = self.trouble.cut_after {
                self.trouble.cut_after = left.checked_sub(1);
                if left == 0 {
                    return Err(Fault::NoAnswer(Errno::EREMOTEIO));
                }
            }
            let register = first.wrapping_add(offset as u8);
            if let Err(reason) = self.device.write(register, value, now) {
                self.report(message, &format!("{register:02X}h: {reason}"));
            }
        }
        Ok(())
    }

    fn report(&mut self, message: &[u8], reason: &str) {
        if self.violations.len() < VIOLATIONS_KEPT {
            let violation = format!("forbidden write {message:02x?}: {reason}");
            tracing::error!("simulator: {violation}");
            self.violations.push(violation);
        }
    }
}

/// A GPIO line wired to the SDB pins of simulated chips. Clones are handles to the same line.
#[derive(Clone, Default)]
pub struct SimLine(Arc<Mutex<(bool, Vec<SimChip>)>>);

impl SimLine {
    pub fn connect(&self, chip: &SimChip) {
        let (high, chips) = &mut *lock(&self.0);
        chip.set_sdb(*high);
        chips.retain(|other| !Arc::ptr_eq(&other.board, &chip.board));
        chips.push(chip.clone());
    }

    pub fn is_high(&self) -> bool {
        lock(&self.0).0
    }
}

impl OutputLine for SimLine {
    fn acquire(&mut self) -> Result<bool, Fault> {
        Ok(self.is_high())
    }

    fn set(&mut self, high: bool) -> Result<(), Fault> {
        let (level, chips) = &mut *lock(&self.0);
        *level = high;
        chips.iter().for_each(|chip| chip.set_sdb(high));
        Ok(())
    }
}
