//! One attempt at a frame on an LED of the kernel's.

use std::time::Duration;

use super::writer::{Connection, Progress, Writer};
use crate::chip::{ChipSpec, Frame, OnExit, Share};
use crate::i2c::Fault;
use crate::kernel_led::Driver;

pub struct LedWriter {
    spec: ChipSpec,
    driver: Driver,
    needs_check: bool,
}

impl LedWriter {
    pub fn new(spec: ChipSpec, driver: Driver) -> Self {
        Self { spec, driver, needs_check: false }
    }
}

impl Writer for LedWriter {
    fn spec(&self) -> &ChipSpec {
        &self.spec
    }

    fn reconfigure(&mut self, spec: ChipSpec, connection: Connection) {
        let Connection::KernelLed(place, capabilities) = connection else { return };
        let bytes = self.driver.bytes;
        (self.spec, self.driver) = (spec, Driver::new(place, capabilities));
        self.driver.bytes = bytes;
    }

    fn write(&mut self, frame: &Frame, _: bool, _: Duration) -> Result<Progress, Fault> {
        if std::mem::take(&mut self.needs_check) {
            self.driver.check()?;
        }
        let fitted =
            (0..).zip(frame.channels()).filter(|(n, _)| self.spec.fitting.channels.contains(*n));
        self.driver.show(fitted.map(|(_, channel)| channel.pwm * u8::from(frame.is_running())))?;
        Ok(Progress::Shown(Share::WHOLE))
    }

    /// Nothing is rewritten: the kernel does not forget, and another program may have set the LED.
    fn refresh(&mut self) {
        self.needs_check = true;
    }

    fn start_over(&mut self) {
        self.driver.let_go();
    }

    fn ask_for_reset(&mut self) {
        self.driver.let_go();
    }

    fn is_connected(&self) -> bool {
        self.driver.is_holding()
    }

    fn bytes(&self) -> u64 {
        self.driver.bytes
    }

    fn leave(&mut self, on_exit: OnExit) -> Result<(), Fault> {
        let left =
            if on_exit == OnExit::GiveBack { self.driver.give_back() } else { self.driver.keep() };
        // One that has gone needs nothing.
        left.or_else(|fault| if fault == Fault::NoLed { Ok(()) } else { Err(fault) })
    }
}
