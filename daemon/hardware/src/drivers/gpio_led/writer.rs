//! The [`Writer`] of an LED on a GPIO line. It requests the line when the first frame comes.
//!
//! The kernel may reset a line that is released, which would make the LED blink. So the writer
//! holds the line through reloads and sleep, and requests it again only after a write has failed.

use std::any::Any;

use super::Wiring;
use crate::bus::gpio::OutputLine;
use crate::device::{Attempt, Fault, WriteOutcome, Writer};
use crate::frame::{Frame, SupplyFactor};

pub struct GpioLedWriter {
    wiring: Wiring,
    line: Box<dyn OutputLine>,
    is_held: bool,
    /// The level of the line, or `None` if the next frame must be written whatever it shows.
    is_high: Option<bool>,
    /// Whether this process or an earlier one has driven the line since the boot.
    was_driven: bool,
    writes: u64,
}

impl GpioLedWriter {
    pub fn new(wiring: Wiring, line: Box<dyn OutputLine>) -> Self {
        Self { wiring, line, is_held: false, is_high: None, was_driven: false, writes: 0 }
    }

    /// The first request makes the LED dark. At a later one it may still be lit, as after a
    /// handover, so that request has the wanted level.
    fn request(&mut self, should_be_high: bool) -> Result<(), Fault> {
        let is_high_when_dark = self.wiring.is_active_low;
        let high = if self.was_driven { should_be_high } else { is_high_when_dark };
        self.line.acquire_at(high)?;
        self.is_held = true;
        self.was_driven = true;
        self.note_write(high);
        Ok(())
    }

    fn set(&mut self, high: bool) -> Result<(), Fault> {
        if let Err(fault) = self.line.set(high) {
            // A request fails for good once its chip has gone, even if the chip comes back.
            self.is_held = false;
            return Err(fault);
        }
        self.note_write(high);
        Ok(())
    }

    fn note_write(&mut self, high: bool) {
        self.is_high = Some(high);
        self.writes += 1;
    }
}

impl Writer for GpioLedWriter {
    fn take_over(&mut self, earlier: Box<dyn Writer>) {
        if let Ok(earlier) = (earlier as Box<dyn Any>).downcast::<Self>() {
            *self = Self { wiring: self.wiring.clone(), writes: 0, ..*earlier };
        }
    }

    fn resume(&mut self, notes: &[u8]) {
        self.was_driven = !notes.is_empty();
    }

    fn write(&mut self, frame: &Frame, attempt: Attempt<'_>) -> Result<WriteOutcome, Fault> {
        let should_be_high = frame.is_lit() != self.wiring.is_active_low;
        if !self.is_held {
            self.request(should_be_high)?;
        }
        if self.is_high != Some(should_be_high) {
            self.set(should_be_high)?;
        }
        attempt.reservation.record_running(frame.settings.enabled, &self.wiring);
        Ok(WriteOutcome::Shown(SupplyFactor::FULL))
    }

    fn refresh(&mut self) {
        self.is_high = None;
    }

    /// The line stays held. If its chip has disappeared, the next write finds that out.
    fn start_over(&mut self) {
        self.is_high = None;
    }

    fn ask_for_reset(&mut self) {
        self.is_high = None;
    }

    fn is_connected(&self) -> bool {
        self.is_held
    }

    /// Each write of a level counts as one byte.
    fn bytes(&self) -> u64 {
        self.writes
    }
}
