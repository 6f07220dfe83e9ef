//! A simulated IS31FL3730, which scans two matrices of on/off LEDs and has one dimmer for both. The
//! matrices show only once they are *latched*, by a write to the update register. With audio on,
//! the signal is taken to be as loud as it can be.

use super::{Inputs, Led, LedOutput, NO_SUCH_REGISTER, SimModel, checked};
use crate::clock::Millis;

pub fn build(model: &str) -> Option<Box<dyn SimModel>> {
    (model == "is31fl3730").then(|| Box::new(Fl3730::new()) as _)
}

/// Bit 7 is shutdown, bits 4-3 choose the matrices, bit 2 is audio, and bits 1-0 are the size.
const CONFIGURATION: usize = 0x00;
const DIMMER: usize = 0x19;
const FULL: u8 = 0x80;

struct Fl3730 {
    /// The registers, and their copy from the last update.
    written: [u8; 0x1a],
    latched: [u8; 0x1a],
}

impl Fl3730 {
    fn new() -> Self {
        let mut written = [0; 0x1a];
        written[DIMMER] = FULL;
        Self { written, latched: [0; 0x1a] }
    }

    fn is_shut_down(&self) -> bool {
        self.written[CONFIGURATION] & 0x80 != 0
    }

    /// Whether the configured size and choice of matrices include this LED.
    fn scans(&self, matrix: u8, column: u8, row: u8) -> bool {
        let (rows, columns) =
            [(8, 8), (7, 9), (6, 10), (5, 11)][usize::from(self.written[CONFIGURATION] & 0b11)];
        let display_mode = self.written[CONFIGURATION] >> 3 & 0b11;
        matches!((matrix, display_mode), (1, 0b00 | 0b11) | (2, 0b01 | 0b11))
            && (1..=columns).contains(&column)
            && (1..=rows).contains(&row)
    }

    fn is_on(&self, matrix: u8, column: u8, row: u8) -> bool {
        let register = if matrix == 1 { column } else { 0x0d + column };
        self.latched[usize::from(register)] >> (row - 1) & 1 == 1
    }
}

impl SimModel for Fl3730 {
    fn write(&mut self, register: u8, value: u8, _now: Millis) -> Result<(), &'static str> {
        let defined_bits = match register {
            0x00 if value >> 3 & 0b11 == 0b10 => return Err("display mode 10 is not defined"),
            0x00 => 0b1001_1111,               // Configuration
            0x01..=0x0b | 0x0e..=0x19 => 0xff, // The columns of each matrix, and the dimmer
            0x0c | 0xff => 0,                  // Update, and reset
            0x0d if value & 0x0f == 0x0f => return Err("current code 1111 is not available"),
            0x0d => 0x7f, // Audio gain, and current
            _ => return Err(NO_SUCH_REGISTER),
        };
        checked(defined_bits, value)?;
        let was_shut_down = self.is_shut_down();
        match register {
            0x0c => self.latched = self.written,
            0xff => self.power_on(),
            _ => self.written[usize::from(register)] = value,
        }
        // Shutdown holds the dimmer at full, up to and including the write that wakes the chip.
        if was_shut_down || self.is_shut_down() {
            self.written[DIMMER] = FULL;
        }
        Ok(())
    }

    fn led_output(&self, led: Led, _: Inputs) -> Option<LedOutput> {
        let Led::Dot { matrix, column, row } = led else { return None };
        if self.is_shut_down() || !self.scans(matrix, column, row) {
            return None;
        }
        let has_audio = self.written[CONFIGURATION] & 0b100 != 0;
        // Codes 0 to 7 are 40 to 75 mA, and codes 8 to 14 are 5 to 35 mA.
        let code = if has_audio { 7 } else { self.written[0x0d] & 0x0f };
        let milliamps = if code < 8 { 40 + 5 * code } else { 5 * (code - 7) };
        let dimmer = f64::from(self.written[DIMMER].min(FULL)) / f64::from(FULL);
        let level = if self.is_on(matrix, column, row) { dimmer } else { 0.0 };
        Some(LedOutput { level, milliamps: Some(milliamps.into()) })
    }

    fn leds(&self) -> Vec<Led> {
        let mut leds = Vec::new();
        for matrix in 1..=2 {
            for column in 1..=11 {
                let rows = (1..=8).filter(|&row| self.is_on(matrix, column, row));
                leds.extend(rows.map(|row| Led::Dot { matrix, column, row }));
            }
        }
        leds
    }

    /// One line is driven at a time: a column of matrix 1, or a row of matrix 2. Each extra column
    /// costs a row, so the two matrices together always have 16 lines.
    fn scan_share(&self) -> f64 {
        let extra_columns = f64::from(self.written[CONFIGURATION] & 0b11);
        1.0 / match self.written[CONFIGURATION] >> 3 & 0b11 {
            0b00 => 8.0 + extra_columns,
            0b01 => 8.0 - extra_columns,
            _ => 16.0,
        }
    }

    fn power_on(&mut self) {
        *self = Self::new();
    }

    fn hardware_shutdown(&mut self) {
        self.written[DIMMER] = FULL;
    }
}
