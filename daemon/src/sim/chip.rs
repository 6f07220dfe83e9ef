//! A simulated chip on its board: its I2C front end, its SDB pin, and the trouble it can be in.

use std::sync::{Arc, Mutex};

use nix::errno::Errno;

use super::device::{Device, Glow, Inputs, Led, Mark};
use super::{fl323x, fl3193, fl3196, fl3218, fl3730, fl3731};
use crate::clock::Clock;
use crate::fault::Fault;
use crate::lock::lock;

const VIOLATIONS_KEPT: usize = 16;

/// Each builds the models that it knows.
const FAMILIES: &[Build] =
    &[fl323x::build, fl3218::build, fl3196::build, fl3193::build, fl3730::build, fl3731::build];
type Build = fn(&str) -> Option<Box<dyn Device>>;

/// Faults to inject.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trouble {
    /// Nothing acknowledges the address.
    pub absent: bool,
    /// The chip takes this many more register values, and then misses one.
    pub cut_after: Option<usize>,
    /// It takes that one too, and only the ACK is lost.
    pub loses_only_ack: bool,
    pub held_by_kernel: bool,
}

type Observer = Arc<dyn Fn(&SimChip, &[u8]) + Send + Sync>;
type Auditor = Arc<dyn Fn(&SimChip) + Send + Sync>;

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
    master: Option<SimChip>,
    observer: Option<Observer>,
    auditor: Option<Auditor>,
}

impl SimChip {
    /// A chip in its power-on state, if there is a simulator of this model.
    pub fn new(model: &str, clock: Clock) -> Option<Self> {
        let device = FAMILIES.iter().find_map(|build| build(model))?;
        let board = Board {
            takes_bursts: device.auto_increments(),
            device,
            sdb_high: true,
            trouble: Trouble::default(),
            violations: Vec::new(),
            master: None,
            observer: None,
            auditor: None,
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
        self.report_change();
        outcome
    }

    /// Calls `observer` after each whole message.
    pub fn observe(&self, observer: impl Fn(&SimChip, &[u8]) + Send + Sync + 'static) {
        lock(&self.board).observer = Some(Arc::new(observer));
    }

    /// Calls `auditor` after all that can change an LED: any message, even a torn one, an edge on
    /// SDB, or a loss of power.
    pub fn audit(&self, auditor: impl Fn(&SimChip) + Send + Sync + 'static) {
        lock(&self.board).auditor = Some(Arc::new(auditor));
    }

    fn report_change(&self) {
        let auditor = lock(&self.board).auditor.clone();
        auditor.inspect(|auditor| auditor(self));
    }

    /// Wires its CLK pin to a master's, or to nothing that is simulated.
    pub fn clock_from(&self, master: Option<SimChip>) {
        lock(&self.board).master = master;
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.board, &other.board)
    }

    fn inputs(&self) -> Inputs {
        let master = lock(&self.board).master.clone();
        let is_clocked = master.is_none_or(|master| {
            let board = lock(&master.board);
            board.sdb_high && board.device.gives_clock()
        });
        Inputs { now: self.clock.millis(), is_clocked }
    }

    pub fn glow(&self, led: Led) -> Glow {
        let inputs = self.inputs();
        let board = lock(&self.board);
        if board.sdb_high { board.device.glow(led, inputs) } else { Glow::default() }
    }

    /// The LEDs that are lit.
    pub fn lit(&self) -> Vec<(Led, Glow)> {
        let inputs = self.inputs();
        let board = lock(&self.board);
        let glows =
            board.device.leds().into_iter().map(|led| (led, board.device.glow(led, inputs)));
        glows.filter(|(_, glow)| board.sdb_high && glow.level > 0.0).collect()
    }

    /// The share of the time for which each LED has its turn.
    pub fn scan_share(&self) -> f64 {
        lock(&self.board).device.scan_share()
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
        self.report_change();
    }

    pub fn sdb_is_high(&self) -> bool {
        lock(&self.board).sdb_high
    }

    pub fn set_sdb(&self, high: bool) {
        let mut board = lock(&self.board);
        if !(board.sdb_high && high) {
            board.device.hardware_shutdown();
        }
        board.sdb_high = high;
        drop(board);
        self.report_change();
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
        let is_listening = self.sdb_high || self.device.listens_in_hardware_shutdown();
        for (offset, &value) in values.iter().enumerate() {
            let is_cut = self.trouble.cut_after == Some(0);
            self.trouble.cut_after = self.trouble.cut_after.and_then(|left| left.checked_sub(1));
            let register = first.wrapping_add(offset as u8);
            if is_listening
                && (!is_cut || self.trouble.loses_only_ack)
                && let Err(reason) = self.device.write(register, value, clock.millis())
            {
                self.report(message, &format!("{register:02X}h: {reason}"));
            }
            if is_cut {
                return Err(Fault::NoAnswer(Errno::EREMOTEIO));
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
