//! A simulated chip on its board, with its I2C interface, its SDB pin, and the faults that tests
//! can inject.

use std::sync::{Arc, Mutex};

use nix::errno::Errno;

use super::models::{
    Inputs, Led, LedOutput, Mark, SimModel, fl323x, fl3193, fl3196, fl3218, fl3730, fl3731, fl3741,
};
use crate::clock::Clock;
use crate::device::Fault;
use crate::sim::Simulator;
use crate::threads::lock;

const VIOLATIONS_KEPT: usize = 16;

/// Each function builds the models of one family, and returns `None` for any other model.
const FAMILIES: &[Build] = &[
    fl323x::build,
    fl3218::build,
    fl3196::build,
    fl3193::build,
    fl3730::build,
    fl3731::build,
    fl3741::build,
];
type Build = fn(&str) -> Option<Box<dyn SimModel>>;

/// The faults that a test injects into a simulated chip.
#[derive(Clone, Copy, Debug, Default)]
pub struct InjectedFaults {
    /// The chip does not acknowledge its address.
    pub absent: bool,
    /// The chip takes this many more register values, and then fails the next one.
    pub cut_after: Option<usize>,
    /// The chip stores the value that fails too, and only its ACK is lost.
    pub loses_only_ack: bool,
    pub held_by_kernel: bool,
}

type Observer = Arc<dyn Fn(&SimChip, &[u8]) + Send + Sync>;
type Auditor = Arc<dyn Fn(&SimChip) + Send + Sync>;

/// Clones share the same chip.
#[derive(Clone)]
pub struct SimChip {
    board: Arc<Mutex<Board>>,
    clock: Clock,
}

/// The chip's model, and the state of everything that is wired to it.
struct Board {
    device: Box<dyn SimModel>,
    takes_bursts: bool,
    sdb_high: bool,
    faults: InjectedFaults,
    violations: Vec<String>,
    master: Option<SimChip>,
    observer: Option<Observer>,
    auditor: Option<Auditor>,
}

impl Simulator for SimChip {
    fn output_level(&self, output: u16) -> f64 {
        self.led_output(Led::Out(output + 1)).level
    }

    fn dot_level(&self, matrix: u16, column: u8, row: u8) -> f64 {
        let dot = Led::Dot { matrix: matrix as u8 + 1, column: column + 1, row: row + 1 };
        self.led_output(dot).level
    }
}

impl SimChip {
    /// A chip in its power-on state, if there is a simulator of this model.
    pub fn new(model: &str, clock: Clock) -> Option<Self> {
        let device = FAMILIES.iter().find_map(|build| build(model))?;
        let board = Board {
            takes_bursts: device.auto_increments(),
            device,
            sdb_high: true,
            faults: InjectedFaults::default(),
            violations: Vec::new(),
            master: None,
            observer: None,
            auditor: None,
        };
        Some(Self { board: Arc::new(Mutex::new(board)), clock })
    }

    /// Lets the chip take bursts although its datasheet does not promise auto-increment, as the
    /// `writes` key asserts.
    pub fn assume_auto_increment(&self) {
        lock(&self.board).takes_bursts = true;
    }

    /// Receives one I2C message.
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

    /// Has `observer` called after each message that the chip acknowledges in full.
    pub fn observe(&self, observer: impl Fn(&SimChip, &[u8]) + Send + Sync + 'static) {
        lock(&self.board).observer = Some(Arc::new(observer));
    }

    /// Has `auditor` called after everything that can change an LED. That is any message, even a
    /// torn one, an edge on SDB, or a loss of power.
    pub fn audit(&self, auditor: impl Fn(&SimChip) + Send + Sync + 'static) {
        lock(&self.board).auditor = Some(Arc::new(auditor));
    }

    fn report_change(&self) {
        let auditor = lock(&self.board).auditor.clone();
        if let Some(auditor) = auditor {
            auditor(self);
        }
    }

    /// Wires the chip's CLK pin to a simulated master. With `None`, the chip is assumed to have a
    /// clock.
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

    pub fn led_output(&self, led: Led) -> LedOutput {
        let inputs = self.inputs();
        let board = lock(&self.board);
        if board.sdb_high { board.device.led_output(led, inputs) } else { LedOutput::default() }
    }

    /// Returns every LED that is lit, with its output.
    pub fn lit(&self) -> Vec<(Led, LedOutput)> {
        let inputs = self.inputs();
        let board = lock(&self.board);
        let led_outputs =
            board.device.leds().into_iter().map(|led| (led, board.device.led_output(led, inputs)));
        led_outputs.filter(|(_, led_output)| board.sdb_high && led_output.level > 0.0).collect()
    }

    /// The fraction of the time for which each LED is driven.
    pub fn scan_share(&self) -> f64 {
        lock(&self.board).device.scan_share()
    }

    pub fn mark(&self) -> Option<Mark> {
        lock(&self.board).device.mark(self.clock.millis())
    }

    /// The first few writes that the chip has received and that its datasheet does not allow.
    pub fn violations(&self) -> Vec<String> {
        lock(&self.board).violations.clone()
    }

    pub fn faults(&self) -> InjectedFaults {
        lock(&self.board).faults
    }

    pub fn inject_faults(&self, faults: InjectedFaults) {
        lock(&self.board).faults = faults;
    }

    /// Makes the chip lose power and come back in its power-on state, with no sign of it on the
    /// bus.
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
        if self.faults.absent {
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
            let is_cut = self.faults.cut_after == Some(0);
            self.faults.cut_after = self.faults.cut_after.and_then(|left| left.checked_sub(1));
            let register = first.wrapping_add(offset as u8);
            if is_listening
                && (!is_cut || self.faults.loses_only_ack)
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
