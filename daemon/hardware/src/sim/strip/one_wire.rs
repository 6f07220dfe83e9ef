//! Decodes the signal for WS2812 and SK6812 pixels. Each bit is one high pulse, which is short for
//! a 0 and long for a 1. A long pause makes the pixels *latch*, that is, show what they received.

use std::ops::Range;

use super::Levels;

/// The times in nanoseconds for which the line may be high, for a 0 and for a 1.
const ZERO: Range<u64> = 200..500;
const ONE: Range<u64> = 550..850;
/// The times for which the line may be low between two bits. Older pixels latch after 50 us, and
/// some do much sooner.
const BETWEEN_BITS: Range<u64> = 300..5_000;
/// The time for which the line must be low before even the newer pixels latch.
const LATCH: u64 = 300_000;

/// Applies one SPI transfer to the `shown` pixels. A frame with any wrong timing is ignored.
pub fn receive(bytes: &[u8], clock_hz: u32, leds_per_pixel: usize, shown: &mut [Levels]) {
    let bits_of = |&byte: &u8| (0..8).rev().map(move |bit| byte >> bit & 1 == 1);
    let line: Vec<bool> = bytes.iter().flat_map(bits_of).collect();
    // Some controllers leave the line high between transfers, which the first pixel takes for a 1.
    // That stray bit is always simulated, so a transfer must begin with a pause to clear it.
    let mut bits = vec![true];
    let mut is_valid = true;
    for run in line.chunk_by(|a, b| a == b) {
        let nanos = run.len() as u64 * 1_000_000_000 / u64::from(clock_hz);
        let is_high = run[0];
        if is_high {
            is_valid &= ZERO.contains(&nanos) || ONE.contains(&nanos);
            bits.push(ONE.contains(&nanos));
        } else if nanos < LATCH {
            is_valid &= BETWEEN_BITS.contains(&nanos);
        } else {
            if is_valid {
                latch(&bits, leds_per_pixel, shown);
            }
            bits.clear();
            is_valid = true;
        }
    }
}

fn latch(bits: &[bool], leds_per_pixel: usize, shown: &mut [Levels]) {
    for (pixel, bits) in shown.iter_mut().zip(bits.chunks_exact(8 * leds_per_pixel)) {
        for (level, bits) in pixel.iter_mut().zip(bits.chunks(8)) {
            *level = bits.iter().fold(0.0, |value, &bit| 2.0 * value + f64::from(bit)) / 255.0;
        }
    }
}
