//! WS2812 and SK6812 pixels, which tell each bit by the width of its pulse.

use std::ops::Range;

use super::{Decoder, Levels};

/// The times in nanoseconds for which the line may be high, for a 0 and for a 1.
const ZERO: Range<u64> = 200..500;
const ONE: Range<u64> = 550..850;
/// The times for which the line may be low between two bits. An old part latches after 50 us, and
/// some do much sooner.
const BETWEEN_BITS: Range<u64> = 300..5_000;
/// The time for which the line must be low before a new part latches.
const LATCH: u64 = 300_000;

pub struct OneWirePixels {
    pub leds_per_pixel: usize,
}

impl Decoder for OneWirePixels {
    /// The controller is one that leaves the line high between transfers. After any pulse or pause
    /// of a wrong width, the pixels latch nothing from that frame.
    fn receive(&mut self, bytes: &[u8], clock_hz: u32, shown: &mut [Levels]) {
        let line: Vec<bool> = bytes
            .iter()
            .flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1))
            .collect();
        let mut bits = vec![true];
        let mut is_sound = true;
        for run in line.chunk_by(|a, b| a == b) {
            let nanos = run.len() as u64 * 1_000_000_000 / u64::from(clock_hz);
            match run[0] {
                true => {
                    is_sound &= ZERO.contains(&nanos) || ONE.contains(&nanos);
                    bits.push(ONE.contains(&nanos));
                }
                false if nanos >= LATCH => {
                    if is_sound {
                        self.latch(&bits, shown);
                    }
                    bits.clear();
                    is_sound = true;
                }
                false => is_sound &= BETWEEN_BITS.contains(&nanos),
            }
        }
    }

    fn lose_power(&mut self) {}
}

impl OneWirePixels {
    fn latch(&self, bits: &[bool], shown: &mut [Levels]) {
        for (pixel, bits) in shown.iter_mut().zip(bits.chunks_exact(8 * self.leds_per_pixel)) {
            for (level, bits) in pixel.iter_mut().zip(bits.chunks(8)) {
                *level = bits.iter().fold(0.0, |value, &bit| 2.0 * value + f64::from(bit)) / 255.0;
            }
        }
    }
}
