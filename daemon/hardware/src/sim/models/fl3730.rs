//! A simulated IS31FL3730. With audio on, the signal is taken to be as loud as it can be.

use super::{Inputs, Led, LedOutput, NO_SUCH_REGISTER, SimModel, within};
use crate::clock::Millis;

pub fn build(model: &str) -> Option<Box<dyn SimModel>> {
    (model == "is31fl3730").then(|| Box::new(Fl3730::new()) as _)
}

struct Fl3730 {
    written: [u8; 0x1a],
    latched: [u8; 0x1a],
}

impl Fl3730 {
    fn new() -> Self {
        let mut written = [0; 0x1a];
        written[0x19] = 0x80;
        Self { written, latched: [0; 0x1a] }
    }

    fn is_shut_down(&self) -> bool {
        self.written[0x00] & 0x80 != 0
    }

    fn scans(&self, matrix: u8, column: u8, row: u8) -> bool {
        let (rows, columns) =
            [(8, 8), (7, 9), (6, 10), (5, 11)][usize::from(self.written[0x00] & 0b11)];
        let display_mode = self.written[0x00] >> 3 & 0b11;
        matches!((matrix, display_mode), (1, 0b00 | 0b11) | (2, 0b01 | 0b11))
            && (1..=columns).contains(&column)
            && (1..=rows).contains(&row)
    }
}

impl SimModel for Fl3730 {
    fn write(&mut self, register: u8, value: u8, _now: Millis) -> Result<(), &'static str> {
        let defined = match register {
            0x00 if value >> 3 & 0b11 == 0b10 => return Err("display mode 10 is not defined"),
            0x00 => 0b1001_1111,
            0x01..=0x0b | 0x0e..=0x19 => 0xff,
            0x0c => return within(0, value).map(|_| self.latched = self.written),
            0x0d if value & 0x0f == 0x0f => return Err("current code 1111 is not available"),
            0x0d => 0x7f,
            0xff => return within(0, value).map(|_| self.power_on()),
            _ => return Err(NO_SUCH_REGISTER),
        };
        let was_shut_down = self.is_shut_down();
        self.written[usize::from(register)] = within(defined, value)?;
        // Shutdown holds the PWM register at its default, up to and including the write that wakes
        // the chip.
        if was_shut_down || self.is_shut_down() {
            self.written[0x19] = 0x80;
        }
        Ok(())
    }

    fn led_output(&self, led: Led, _: Inputs) -> LedOutput {
        match led {
            Led::Dot { matrix, column, row }
                if !self.is_shut_down() && self.scans(matrix, column, row) =>
            {
                let register = if matrix == 1 { column } else { 0x0d + column };
                let lit = self.latched[usize::from(register)] >> (row - 1) & 1;
                let has_audio = self.written[0x00] & 0b100 != 0;
                let code = if has_audio { 7 } else { u32::from(self.written[0x0d] & 0x0f) };
                let milliamps = if code < 8 { 40 + 5 * code } else { 5 * (code - 7) };
                let level = f64::from(lit) * f64::from(self.written[0x19].min(0x80)) / 128.0;
                LedOutput { level, milliamps: Some(f64::from(milliamps)) }
            }
            _ => LedOutput::default(),
        }
    }

    fn leds(&self) -> Vec<Led> {
        let mut leds = Vec::new();
        for (matrix, base) in [(1, 0x00), (2, 0x0d)] {
            for column in 1..=11 {
                let bits = self.latched[usize::from(base + column)];
                let rows = (1..=8).filter(|row| bits >> (row - 1) & 1 == 1);
                leds.extend(rows.map(|row| Led::Dot { matrix, column, row }));
            }
        }
        leds
    }

    /// Matrix 1 is scanned by columns, and matrix 2 by rows.
    fn scan_share(&self) -> f64 {
        let extra_columns = f64::from(self.written[0x00] & 0b11);
        1.0 / match self.written[0x00] >> 3 & 0b11 {
            0b00 => 8.0 + extra_columns,
            0b01 => 8.0 - extra_columns,
            _ => 16.0,
        }
    }

    fn power_on(&mut self) {
        *self = Self::new();
    }

    fn hardware_shutdown(&mut self) {
        self.written[0x19] = 0x80;
    }
}
