//! A simulated IS31FL3731 in picture mode, with 144 LEDs. Register FDh selects a page of registers:
//! one of eight pictures, or the function page. To test the driver, the chip powers up with garbage
//! in every picture, and with another page selected each time.

use super::{Inputs, Led, LedOutput, NO_SUCH_REGISTER, SimModel, checked};
use crate::clock::Millis;

pub fn build(model: &str) -> Option<Box<dyn SimModel>> {
    (model == "is31fl3731").then(|| Box::new(Fl3731::new(0)) as _)
}

const FUNCTION_PAGE: u8 = 0x0b;

struct Fl3731 {
    power_cycles: u8,
    page: u8,
    /// Each picture has an enable bit for each LED from 00h, and a PWM for each from 24h.
    pictures: [[u8; 0xb4]; 8],
    displayed: u8,
    is_running: bool,
}

impl Fl3731 {
    fn new(power_cycles: u8) -> Self {
        // The numbers are arbitrary. The bit 80h keeps every value from being zero, and so dark.
        let garbage =
            |picture: usize, register: usize| (picture * 89 + register * 151) as u8 | 0x80;
        Self {
            power_cycles,
            page: [0, FUNCTION_PAGE, 1, 5][usize::from(power_cycles % 4)],
            pictures: std::array::from_fn(|picture| std::array::from_fn(|at| garbage(picture, at))),
            displayed: 0,
            is_running: false,
        }
    }
}

impl SimModel for Fl3731 {
    fn write(&mut self, register: u8, value: u8, _now: Millis) -> Result<(), &'static str> {
        let at = usize::from(register);
        match (self.page, register) {
            (_, 0xfd) if value > 7 && value != FUNCTION_PAGE => {
                return Err("there is no such page");
            }
            (_, 0xfd) => self.page = value,
            // The other modes, blinking, audio and breathing are not simulated, and must stay off.
            (FUNCTION_PAGE, 0x00 | 0x05 | 0x06 | 0x08 | 0x09) => _ = checked(0, value)?,
            (FUNCTION_PAGE, 0x01) => self.displayed = checked(0b111, value)?,
            (FUNCTION_PAGE, 0x0a) => self.is_running = checked(0b1, value)? == 1,
            (picture @ 0..=7, 0x00..=0xb3) => self.pictures[usize::from(picture)][at] = value,
            _ => return Err(NO_SUCH_REGISTER),
        }
        Ok(())
    }

    fn led_output(&self, led: Led, _: Inputs) -> Option<LedOutput> {
        let channel = led.channel(144)?;
        let picture = &self.pictures[usize::from(self.displayed)];
        let enabled = picture[channel / 8] >> (channel % 8) & 1;
        let level = f64::from(picture[0x24 + channel] * enabled) / 255.0;
        self.is_running.then_some(LedOutput { level, milliamps: None })
    }

    fn leds(&self) -> Vec<Led> {
        (1..=144).map(Led::Out).collect()
    }

    fn power_on(&mut self) {
        *self = Self::new(self.power_cycles.wrapping_add(1));
    }
}
