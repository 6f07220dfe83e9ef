//! A simulated IS31FL3218 or SN3218.

use super::{Inputs, Led, LedOutput, NO_SUCH_REGISTER, SimModel, within};
use crate::clock::Millis;

pub fn build(model: &str) -> Option<Box<dyn SimModel>> {
    matches!(model, "is31fl3218" | "sn3218").then(|| Box::new(Fl3218::default()) as _)
}

#[derive(Default)]
struct Fl3218 {
    written: [u8; 0x16],
    latched: [u8; 0x16],
}

impl SimModel for Fl3218 {
    fn write(&mut self, register: u8, value: u8, _now: Millis) -> Result<(), &'static str> {
        match register {
            0x00 => self.written[0x00] = within(0b1, value)?,
            0x01..=0x12 => self.written[usize::from(register)] = value,
            0x13..=0x15 => self.written[usize::from(register)] = within(0b11_1111, value)?,
            0x16 => self.latched = self.written,
            0x17 => self.power_on(),
            _ => return Err(NO_SUCH_REGISTER),
        }
        Ok(())
    }

    fn led_output(&self, led: Led, _: Inputs) -> LedOutput {
        match led {
            Led::Out(n @ 1..=18) if self.written[0x00] == 1 => {
                let enabled = self.latched[usize::from(0x13 + (n - 1) / 6)] >> ((n - 1) % 6) & 1;
                let level = f64::from(self.latched[usize::from(n)] * enabled) / 255.0;
                LedOutput { level, milliamps: None }
            }
            _ => LedOutput::default(),
        }
    }

    fn leds(&self) -> Vec<Led> {
        (1..=18).map(Led::Out).collect()
    }

    fn power_on(&mut self) {
        *self = Self::default();
    }
}
