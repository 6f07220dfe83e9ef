//! Makes one attempt to write a frame to a kernel LED.

use super::driver::Driver;
use super::{KernelLedSpec, LedSource};
use crate::device::{Attempt, Fault, WriteOutcome, Writer};
use crate::frame::{Frame, KernelControls, SupplyFactor};

pub struct LedWriter {
    driver: Driver,
    /// Whether the next write must first make sure that the LED is still there.
    needs_check: bool,
}

impl LedWriter {
    pub fn new(spec: KernelLedSpec, source: Box<dyn LedSource>) -> Self {
        Self { driver: Driver::new(source, spec), needs_check: false }
    }
}

impl Writer for LedWriter {
    fn write(&mut self, frame: &Frame, _: Attempt<'_>) -> Result<WriteOutcome, Fault> {
        if std::mem::take(&mut self.needs_check) {
            self.driver.check()?;
        }
        let KernelControls { levels, brightness, .. } = &frame.kernel_controls;
        let levels = if frame.is_running() { &levels[..] } else { &[] };
        let values = self.driver.spec.capabilities.file_values(levels, *brightness);
        self.driver.show(values, frame.trigger())?;
        Ok(WriteOutcome::Shown(SupplyFactor::FULL))
    }

    /// The LED is only checked and not rewritten. The kernel does not lose its state, and another
    /// program may have set it on purpose.
    fn refresh(&mut self) {
        self.needs_check = true;
    }

    fn reassert(&mut self) -> bool {
        self.driver.reassert();
        true
    }

    fn start_over(&mut self) {
        self.driver.close();
    }

    fn ask_for_reset(&mut self) {
        self.driver.close();
    }

    fn is_connected(&self) -> bool {
        self.driver.is_open()
    }

    fn bytes(&self) -> u64 {
        self.driver.bytes
    }

    fn leave(&mut self) -> Result<(), Fault> {
        match self.driver.leave() {
            // Such an LED has disappeared, or has been given back already.
            Err(Fault::NoLed | Fault::AmbiguousLed(_)) => Ok(()),
            outcome => outcome,
        }
    }
}
