//! APA102 and SK9822 pixels, which have a clock line and so do not mind a pause.

use std::collections::VecDeque;

use super::{Decoder, Levels};

/// The due time of a word that waits for its zeros.
const HELD_BACK: u64 = u64::MAX;

pub struct ClockedPixels {
    /// An SK9822 holds its data back until 32 zero bits follow. An APA102 shows it at once.
    waits_for_zeros: bool,
    clocks: u64,
    zero_bytes: usize,
    /// The pixel that takes the next word. Until a frame has begun there is none.
    next_pixel: Option<usize>,
    word: Vec<u8>,
    under_way: VecDeque<Word>,
}

/// The data for one pixel, on its way down the strip.
struct Word {
    pixel: usize,
    levels: Levels,
    /// The count of clocks at which it shows.
    due: u64,
}

impl ClockedPixels {
    pub fn apa102() -> Self {
        Self::new(false)
    }

    pub fn sk9822() -> Self {
        Self::new(true)
    }

    fn new(waits_for_zeros: bool) -> Self {
        let (word, under_way) = Default::default();
        Self { waits_for_zeros, clocks: 0, zero_bytes: 0, next_pixel: None, word, under_way }
    }

    fn take(&mut self, byte: u8) {
        self.clocks += 8;
        self.zero_bytes = if byte == 0 { self.zero_bytes + 1 } else { 0 };
        if self.zero_bytes >= 4 {
            self.next_pixel = Some(0);
            self.word.clear();
            // The zeros reach a pixel as late as its data did.
            for word in self.under_way.iter_mut().filter(|word| word.due == HELD_BACK) {
                word.due = self.clocks + delay(word.pixel);
            }
        }
        let Some(pixel) = self.next_pixel else { return };
        if !self.word.is_empty() || byte >> 5 == 0b111 {
            self.word.push(byte);
        }
        if let [head, a, b, c] = self.word[..] {
            let level = |pwm| f64::from(head & 0b1_1111) / 31.0 * f64::from(pwm) / 255.0;
            let due = if self.waits_for_zeros { HELD_BACK } else { self.clocks + delay(pixel) };
            self.under_way.push_back(Word { pixel, levels: [a, b, c, 0].map(level), due });
            self.next_pixel = Some(pixel + 1);
            self.word.clear();
            self.zero_bytes = 0;
        }
    }
}

/// The clocks that data takes to reach a `pixel`, since each passes it on half a clock late.
fn delay(pixel: usize) -> u64 {
    pixel.div_ceil(2) as u64
}

impl Decoder for ClockedPixels {
    fn receive(&mut self, bytes: &[u8], _clock_hz: u32, shown: &mut [Levels]) {
        for &byte in bytes {
            self.take(byte);
            while let Some(word) = self.under_way.front().filter(|word| word.due <= self.clocks) {
                if let Some(pixel) = shown.get_mut(word.pixel) {
                    *pixel = word.levels;
                }
                self.under_way.pop_front();
            }
        }
    }

    fn lose_power(&mut self) {
        *self = Self::new(self.waits_for_zeros);
    }
}
