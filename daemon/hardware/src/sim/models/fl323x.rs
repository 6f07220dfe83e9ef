//! A simulated IS31FL3235 or 3235A, with 28 PWM outputs, or 3236 or 3236A, with 36. Written values
//! show only once they are *latched*, by a write to the update register.

use super::{Inputs, Led, LedOutput, NO_SUCH_REGISTER, SimModel, checked};
use crate::clock::Millis;

pub fn build(model: &str) -> Option<Box<dyn SimModel>> {
    let (outputs, has_frequency) = match model {
        "is31fl3235" => (28, false),
        "is31fl3235a" => (28, true),
        "is31fl3236" => (36, false),
        "is31fl3236a" => (36, true),
        _ => return None,
    };
    Some(Box::new(Fl323x { outputs, has_frequency, written: [0; 0x4c], latched: [0; 0x4c] }))
}

struct Fl323x {
    outputs: u8,
    has_frequency: bool,
    /// Registers 00h to 4Bh as last written, and as they were at the last update.
    written: [u8; 0x4c],
    latched: [u8; 0x4c],
}

impl Fl323x {
    /// The PWM register and the control register of the first output. The other outputs follow.
    fn first_registers(&self) -> (u8, u8) {
        if self.outputs == 28 { (0x05, 0x2a) } else { (0x01, 0x26) }
    }
}

impl SimModel for Fl323x {
    fn write(&mut self, register: u8, value: u8, _now: Millis) -> Result<(), &'static str> {
        let (first_pwm, first_control) = self.first_registers();
        let is_in_bank = |first: u8| (first..first + self.outputs).contains(&register);
        let defined_bits = match register {
            0x00 | 0x4a => 0b1,                // Shutdown, and global blanking
            0x4b if self.has_frequency => 0b1, // PWM frequency
            0x25 | 0x4f => 0,                  // Update, and reset
            _ if is_in_bank(first_pwm) => 0xff,
            _ if is_in_bank(first_control) => 0b111,
            _ => return Err(NO_SUCH_REGISTER),
        };
        checked(defined_bits, value)?;
        match register {
            0x25 => self.latched = self.written,
            0x4f => self.power_on(),
            _ => self.written[usize::from(register)] = value,
        }
        Ok(())
    }

    fn led_output(&self, led: Led, _: Inputs) -> Option<LedOutput> {
        let channel = led.channel(self.outputs.into())?;
        // Shutdown (00h) and global blanking (4Ah) act at once, without being latched.
        let is_running = self.written[0x00] == 1 && self.written[0x4a] == 0;
        let (first_pwm, first_control) = self.first_registers();
        let pwm = self.latched[usize::from(first_pwm) + channel];
        let control = self.latched[usize::from(first_control) + channel];
        let (enabled, current_divider) = (control & 1, (control >> 1) + 1);
        let level = f64::from(pwm * enabled) / 255.0 / f64::from(current_divider);
        is_running.then_some(LedOutput { level, milliamps: None })
    }

    fn leds(&self) -> Vec<Led> {
        (1..=self.outputs.into()).map(Led::Out).collect()
    }

    /// Only the datasheet of the 3236A promises this.
    fn listens_in_hardware_shutdown(&self) -> bool {
        self.outputs == 36 && self.has_frequency
    }

    fn power_on(&mut self) {
        self.written.fill(0);
        self.latched.fill(0);
    }
}
