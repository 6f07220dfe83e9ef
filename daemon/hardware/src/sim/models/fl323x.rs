//! A simulated IS31FL3235, 3235A, 3236 or 3236A.

use super::{Inputs, Led, LedOutput, NO_SUCH_REGISTER, SimModel, within};
use crate::clock::Millis;

pub fn build(model: &str) -> Option<Box<dyn SimModel>> {
    let (outputs, has_frequency) = match model {
        "is31fl3235" => (28, false),
        "is31fl3235a" => (28, true),
        "is31fl3236" => (36, false),
        "is31fl3236a" => (36, true),
        _ => return None,
    };
    Some(Box::new(Fl323x::new(outputs, has_frequency)))
}

struct Fl323x {
    outputs: u8,
    has_frequency: bool,
    written: [u8; 0x4c],
    latched: [u8; 0x4c],
}

impl Fl323x {
    fn new(outputs: u8, has_frequency: bool) -> Self {
        Self { outputs, has_frequency, written: [0; 0x4c], latched: [0; 0x4c] }
    }

    /// The numbers of the PWM register and the LED control register of output `n`.
    fn registers_of(&self, n: u8) -> (u8, u8) {
        if self.outputs == 28 { (0x04 + n, 0x29 + n) } else { (n, 0x25 + n) }
    }
}

impl SimModel for Fl323x {
    fn write(&mut self, register: u8, value: u8, _now: Millis) -> Result<(), &'static str> {
        let (first_pwm, first_control) = self.registers_of(1);
        let (last_pwm, last_control) = self.registers_of(self.outputs);
        let defined = match register {
            0x00 | 0x4a => 0b1,
            0x4b if self.has_frequency => 0b1,
            0x25 => return within(0, value).map(|_| self.latched = self.written),
            0x4f => return within(0, value).map(|_| self.power_on()),
            _ if (first_pwm..=last_pwm).contains(&register) => 0xff,
            _ if (first_control..=last_control).contains(&register) => 0b111,
            _ => return Err(NO_SUCH_REGISTER),
        };
        self.written[usize::from(register)] = within(defined, value)?;
        Ok(())
    }

    fn led_output(&self, led: Led, _: Inputs) -> LedOutput {
        let running = self.written[0x00] == 1 && self.written[0x4a] == 0;
        match led {
            Led::Out(n) if running && (1..=self.outputs.into()).contains(&n) => {
                let (pwm, control) = self.registers_of(n as u8);
                let pwm = self.latched[usize::from(pwm)];
                let control = self.latched[usize::from(control)];
                let duty = f64::from(pwm) / 255.0 * f64::from(control & 1);
                LedOutput { level: duty / f64::from((control >> 1) + 1), milliamps: None }
            }
            _ => LedOutput::default(),
        }
    }

    fn leds(&self) -> Vec<Led> {
        (1..=self.outputs.into()).map(Led::Out).collect()
    }

    fn listens_in_hardware_shutdown(&self) -> bool {
        self.outputs == 36 && self.has_frequency
    }

    fn power_on(&mut self) {
        *self = Self::new(self.outputs, self.has_frequency);
    }
}
