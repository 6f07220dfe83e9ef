//! Decodes the signal for APA102 and SK9822 pixels, which have a clock line.
//!
//! A frame starts with four zero bytes. Then comes a *word* of four bytes for each pixel: the bits
//! `111` and a level of five bits, and then the PWM of three colors.

use std::collections::VecDeque;

use super::Levels;

#[derive(Default)]
pub struct ClockedDecoder {
    /// An SK9822 shows its word only once four zero bytes have followed. An APA102 does not wait.
    waits_for_zeros: bool,
    clocks: u64,
    zero_bytes: usize,
    /// The pixel that takes the next word, or `None` until a frame has started.
    next_pixel: Option<usize>,
    partial_word: Vec<u8>,
    under_way: VecDeque<Word>,
}

/// A word on its way down the strip.
struct Word {
    pixel: usize,
    levels: Levels,
    /// The count of clocks at which the pixel shows it, or `None` while it waits for zeros.
    due: Option<u64>,
}

impl ClockedDecoder {
    pub fn of_model(model: &str) -> Self {
        Self { waits_for_zeros: model == "sk9822", ..Self::default() }
    }

    pub fn lose_power(&mut self) {
        *self = Self { waits_for_zeros: self.waits_for_zeros, ..Self::default() };
    }

    /// Applies one SPI transfer to the `shown` pixels.
    pub fn receive(&mut self, bytes: &[u8], shown: &mut [Levels]) {
        for &byte in bytes {
            self.receive_byte(byte);
            while let Some(word) = self.under_way.front()
                && word.due.is_some_and(|due| due <= self.clocks)
            {
                if let Some(pixel) = shown.get_mut(word.pixel) {
                    *pixel = word.levels;
                }
                self.under_way.pop_front();
            }
        }
    }

    fn receive_byte(&mut self, byte: u8) {
        self.clocks += 8;
        // Each pixel passes the data on half a clock late.
        let arrival_at = |pixel: usize| self.clocks + pixel.div_ceil(2) as u64;
        self.zero_bytes = if byte == 0 { self.zero_bytes + 1 } else { 0 };
        if self.zero_bytes >= 4 {
            self.next_pixel = Some(0);
            self.partial_word.clear();
            for word in &mut self.under_way {
                word.due.get_or_insert(arrival_at(word.pixel));
            }
        }
        let Some(pixel) = self.next_pixel else { return };
        if !self.partial_word.is_empty() || byte >> 5 == 0b111 {
            self.partial_word.push(byte);
        }
        if let [head, a, b, c] = self.partial_word[..] {
            let level = |pwm| f64::from(head & 0b1_1111) / 31.0 * f64::from(pwm) / 255.0;
            let due = (!self.waits_for_zeros).then_some(arrival_at(pixel));
            // `Levels` has room for a fourth color, which these pixels lack.
            self.under_way.push_back(Word { pixel, levels: [a, b, c, 0].map(level), due });
            self.next_pixel = Some(pixel + 1);
            self.partial_word.clear();
            self.zero_bytes = 0;
        }
    }
}
