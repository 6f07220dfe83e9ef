//! A simulated IS31FL3731, in picture mode. It powers up shut down, with garbage on every page, and
//! with another page selected each time.

use super::{Inputs, Led, LedOutput, NO_SUCH_REGISTER, SimModel, within};
use crate::clock::Millis;

pub fn build(model: &str) -> Option<Box<dyn SimModel>> {
    (model == "is31fl3731").then(|| Box::new(Fl3731::new(0)) as _)
}

struct Fl3731 {
    power_cycles: u8,
    selected: u8,
    frames: [[u8; 0xb4]; 8],
    functions: [u8; 0x0b],
}

impl Fl3731 {
    fn new(power_cycles: u8) -> Self {
        let garbage = |frame: usize, register: usize| (frame * 89 + register * 151) as u8 | 0x80;
        Self {
            power_cycles,
            selected: [0, 0x0b, 1, 5][usize::from(power_cycles % 4)],
            frames: std::array::from_fn(|frame| std::array::from_fn(|at| garbage(frame, at))),
            functions: [0; 0x0b],
        }
    }
}

impl SimModel for Fl3731 {
    fn write(&mut self, register: u8, value: u8, _now: Millis) -> Result<(), &'static str> {
        let at = usize::from(register);
        match (self.selected, register) {
            (_, 0xfd) if value > 7 && value != 0x0b => return Err("there is no such page"),
            (_, 0xfd) => self.selected = value,
            (0x0b, 0x00 | 0x05 | 0x06 | 0x08 | 0x09) => self.functions[at] = within(0, value)?,
            (0x0b, 0x01) => self.functions[at] = within(0b111, value)?,
            (0x0b, 0x0a) => self.functions[at] = within(0b1, value)?,
            (frame @ 0..=7, 0x00..=0xb3) => self.frames[usize::from(frame)][at] = value,
            _ => return Err(NO_SUCH_REGISTER),
        }
        Ok(())
    }

    fn led_output(&self, led: Led, _: Inputs) -> LedOutput {
        match led {
            Led::Out(output @ 1..=144) if self.functions[0x0a] == 1 => {
                let frame = &self.frames[usize::from(self.functions[0x01])];
                let n = usize::from(output - 1);
                let enabled = frame[n / 8] >> (n % 8) & 1;
                LedOutput { level: f64::from(frame[0x24 + n] * enabled) / 255.0, milliamps: None }
            }
            _ => LedOutput::default(),
        }
    }

    fn leds(&self) -> Vec<Led> {
        (1..=144).map(Led::Out).collect()
    }

    fn power_on(&mut self) {
        *self = Self::new(self.power_cycles.wrapping_add(1));
    }
}
