//! A simulated IS31FL3218 or SN3218, with 18 PWM outputs. Written values show only once they are
//! *latched*, by a write to the update register.

use super::{Inputs, Led, LedOutput, NO_SUCH_REGISTER, SimModel, checked};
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
        let index = usize::from(register);
        match register {
            0x00 => self.written[index] = checked(0b1, value)?, // Shutdown, where 1 is running
            0x01..=0x12 => self.written[index] = value,         // PWM
            0x13..=0x15 => self.written[index] = checked(0b11_1111, value)?, // Enable bits
            0x16 => self.latched = self.written,                // Update
            0x17 => self.power_on(),                            // Reset
            _ => return Err(NO_SUCH_REGISTER),
        }
        Ok(())
    }

    fn led_output(&self, led: Led, _: Inputs) -> Option<LedOutput> {
        let channel = led.channel(18)?;
        let is_running = self.written[0x00] == 1;
        // Each enable register has the bits of six outputs.
        let enabled = self.latched[0x13 + channel / 6] >> (channel % 6) & 1;
        let level = f64::from(self.latched[0x01 + channel] * enabled) / 255.0;
        is_running.then_some(LedOutput { level, milliamps: None })
    }

    fn leds(&self) -> Vec<Led> {
        (1..=18).map(Led::Out).collect()
    }

    fn power_on(&mut self) {
        *self = Self::default();
    }
}
