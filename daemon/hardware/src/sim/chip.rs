//! A simulated LED chip on its board: its I2C interface, its SDB pin, which shuts the chip down
//! while it is low, and the faults that tests can inject. The registers are in a [`SimModel`].

use std::sync::{Arc, Mutex};

use nix::errno::Errno;

use super::Simulator;
use super::models::{self, Inputs, Led, LedOutput, Mark, SimModel};
use crate::clock::Clock;
use crate::device::Fault;
use crate::threads::lock;

const VIOLATIONS_KEPT: usize = 16;

/// Each function builds the models of one family, and returns `None` for any other model.
const FAMILIES: &[Build] = &[
    models::fl323x::build,
    models::fl3218::build,
    models::fl3196::build,
    models::fl3193::build,
    models::fl3730::build,
    models::fl3731::build,
    models::fl3741::build,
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
    /// A kernel driver has claimed the address.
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
    model: Box<dyn SimModel>,
    /// Whether one message may write several registers.
    takes_bursts: bool,
    sdb_high: bool,
    faults: InjectedFaults,
    violations: Vec<String>,
    /// The chip that drives this one's CLK pin.
    master: Option<SimChip>,
    observer: Option<Observer>,
    auditor: Option<Auditor>,
}

/// The trait counts from 0, and [`Led`] from 1.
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
    /// A chip in its power-on state, if there is a simulator of the model with this `name`.
    pub fn new(name: &str, clock: Clock) -> Option<Self> {
        let model = FAMILIES.iter().find_map(|build| build(name))?;
        let board = Board {
            takes_bursts: model.auto_increments(),
            model,
            sdb_high: true,
            faults: InjectedFaults::default(),
            violations: Vec::new(),
            master: None,
            observer: None,
            auditor: None,
        };
        Some(Self { board: Arc::new(Mutex::new(board)), clock })
    }

    /// Lets one message write several registers even if the datasheet does not promise that. The
    /// configuration's `writes` key can claim that a chip does.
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
        self.call_auditor();
        outcome
    }

    /// Has `observer` called after each message that the chip acknowledges in full.
    pub fn observe(&self, observer: impl Fn(&SimChip, &[u8]) + Send + Sync + 'static) {
        lock(&self.board).observer = Some(Arc::new(observer));
    }

    /// Has `auditor` called after everything that can change an LED: any message, even one that
    /// fails half way, a write to SDB, or a loss of power.
    pub fn audit(&self, auditor: impl Fn(&SimChip) + Send + Sync + 'static) {
        lock(&self.board).auditor = Some(Arc::new(auditor));
    }

    fn call_auditor(&self) {
        let auditor = lock(&self.board).auditor.clone();
        if let Some(auditor) = auditor {
            auditor(self);
        }
    }

    /// Wires the chip's CLK pin to a master. With `None`, the chip is assumed to have a clock.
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
            board.sdb_high && board.model.gives_clock()
        });
        Inputs { now: self.clock.millis(), is_clocked }
    }

    pub fn led_output(&self, led: Led) -> LedOutput {
        let inputs = self.inputs();
        lock(&self.board).led_output(led, inputs)
    }

    /// Returns every LED that is lit, with its output.
    pub fn lit(&self) -> Vec<(Led, LedOutput)> {
        let inputs = self.inputs();
        let board = lock(&self.board);
        let all = board.model.leds().into_iter().map(|led| (led, board.led_output(led, inputs)));
        all.filter(|(_, output)| output.level > 0.0).collect()
    }

    /// The fraction of the time for which each LED is driven.
    pub fn scan_share(&self) -> f64 {
        lock(&self.board).model.scan_share()
    }

    /// The state of the pin on which a 3196 signals the phase of a breath.
    pub fn mark(&self) -> Option<Mark> {
        lock(&self.board).model.mark(self.clock.millis())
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

    /// Resets the chip to its power-on state, with no sign of that on the bus.
    pub fn power_cycle(&self) {
        lock(&self.board).model.power_on();
        self.call_auditor();
    }

    pub fn sdb_is_high(&self) -> bool {
        lock(&self.board).sdb_high
    }

    pub fn set_sdb(&self, high: bool) {
        let mut board = lock(&self.board);
        // This runs as SDB rises too, to undo writes to whatever the chip loses in shutdown.
        if !board.sdb_high || !high {
            board.model.hardware_shutdown();
        }
        board.sdb_high = high;
        drop(board);
        self.call_auditor();
    }
}

impl Board {
    fn led_output(&self, led: Led, inputs: Inputs) -> LedOutput {
        self.model.led_output(led, inputs).filter(|_| self.sdb_high).unwrap_or_default()
    }

    /// A `message` is the number of a register, and then values for it and the following ones.
    fn receive(&mut self, message: &[u8], clock: &Clock) -> Result<(), Fault> {
        if self.faults.absent {
            return Err(Fault::NoAnswer(Errno::ENXIO));
        }
        let [first, values @ ..] = message else {
            self.note_violation(message, "an empty message");
            return Ok(());
        };
        if values.len() > 1 && !self.takes_bursts {
            self.note_violation(message, "this chip promises no auto-increment");
            return Ok(());
        }
        let is_listening = self.sdb_high || self.model.listens_in_hardware_shutdown();
        for (offset, &value) in values.iter().enumerate() {
            let is_cut = self.faults.cut_after == Some(0);
            self.faults.cut_after = self.faults.cut_after.and_then(|left| left.checked_sub(1));
            let register = first.wrapping_add(offset as u8);
            let is_stored = is_listening && (!is_cut || self.faults.loses_only_ack);
            if is_stored && let Err(reason) = self.model.write(register, value, clock.millis()) {
                self.note_violation(message, &format!("{register:02X}h: {reason}"));
            }
            if is_cut {
                return Err(Fault::NoAnswer(Errno::EREMOTEIO));
            }
        }
        Ok(())
    }

    fn note_violation(&mut self, message: &[u8], reason: &str) {
        if self.violations.len() < VIOLATIONS_KEPT {
            let violation = format!("forbidden write {message:02x?}: {reason}");
            tracing::error!("simulator: {violation}");
            self.violations.push(violation);
        }
    }
}
