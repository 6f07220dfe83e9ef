//! A simulated IS31FL3741, with 351 LEDs. Register FDh selects one of five pages of registers, and
//! must be unlocked through FEh before each write.
//!
//! Its state at power-on is not documented, so it comes up with garbage on every page. After each
//! loss of power it has another page selected, and sometimes it is unlocked or even running.

use super::{Inputs, Led, LedOutput, NO_SUCH_REGISTER, SimModel, checked};
use crate::clock::Millis;

/// The simulated board has the resistor of Adafruit's 13x9 matrix.
const R_EXT_KOHMS: f64 = 2.2;

pub fn build(model: &str) -> Option<Box<dyn SimModel>> {
    matches!(model, "is31fl3741" | "is31fl3741a").then(|| Box::new(Fl3741::new(0)) as _)
}

struct Fl3741 {
    power_cycles: u8,
    is_unlocked: bool,
    page: u8,
    pwm: [u8; 351],
    scaling: [u8; 351],
    is_running: bool,
    global_current: u8,
}

impl Fl3741 {
    fn new(power_cycles: u8) -> Self {
        // The numbers are arbitrary. The bit 40h keeps every value from being zero, and so dark.
        let garbage = |seed: usize| std::array::from_fn(|n| (seed + n * 151) as u8 | 0x40);
        Self {
            power_cycles,
            is_unlocked: power_cycles % 4 == 2,
            page: [0, 4, 2, 1, 3][usize::from(power_cycles % 5)],
            pwm: garbage(7),
            scaling: garbage(89),
            is_running: power_cycles % 3 == 2,
            global_current: 0x35,
        }
    }
}

impl SimModel for Fl3741 {
    fn write(&mut self, register: u8, value: u8, _now: Millis) -> Result<(), &'static str> {
        let n = usize::from(register);
        match (self.page, register) {
            (_, 0xfe) if value != 0xc5 => return Err("only C5h unlocks the page register"),
            (_, 0xfe) => self.is_unlocked = true,
            (_, 0xfd) if !self.is_unlocked => return Err("the page register is locked"),
            (_, 0xfd) if value > 4 => return Err("there is no such page"),
            (_, 0xfd) => (self.page, self.is_unlocked) = (value, false),
            (0, 0x00..=0xb3) => self.pwm[n] = value,
            (1, 0x00..=0xaa) => self.pwm[180 + n] = value,
            (2, 0x00..=0xb3) => self.scaling[n] = value,
            (3, 0x00..=0xaa) => self.scaling[180 + n] = value,
            (4, 0x00) => self.is_running = checked(0b1, value)? == 1,
            (4, 0x01) => self.global_current = value,
            (4, 0x02) => _ = checked(0x77, value)?, // Pull resistors, which are not simulated
            (4, 0x3f) if value != 0xae => return Err("only AEh resets the chip"),
            (4, 0x3f) => {
                self.power_on();
                // A reset is taken to stop the chip, since all known drivers start it afterwards.
                self.is_running = false;
            }
            _ => return Err(NO_SUCH_REGISTER),
        }
        Ok(())
    }

    fn led_output(&self, led: Led, _: Inputs) -> Option<LedOutput> {
        let channel = led.channel(351)?;
        let fraction = |value: u8| f64::from(value) / 255.0;
        let level = fraction(self.pwm[channel]) * fraction(self.scaling[channel]);
        // The peak current is 383 V over the resistor, scaled by the global current.
        let milliamps = Some(383.0 / R_EXT_KOHMS * f64::from(self.global_current) / 256.0);
        (self.is_running && self.global_current > 0).then_some(LedOutput { level, milliamps })
    }

    fn leds(&self) -> Vec<Led> {
        (1..=351).map(Led::Out).collect()
    }

    /// The chip scans nine rows, with a pause after each.
    fn scan_share(&self) -> f64 {
        1.0 / 10.125
    }

    fn power_on(&mut self) {
        *self = Self::new(self.power_cycles.wrapping_add(1));
    }
}
