//! Encodes pixels as the bytes of an SPI transfer. A clocked strip (APA102) takes plain SPI data. A
//! one-wire strip (WS2812) needs a timed pulse for each bit, which is drawn with several SPI bits:
//! at 3 MHz, a 0 is sent as `1000` and a 1 as `1100`.

use std::iter::repeat_n;

use super::pixel::Pixel;
use crate::frame::with_usual_width;

// The times of a one-wire strip, in nanoseconds.
const ZERO_HIGH: f64 = 350.0;
const ONE_HIGH: f64 = 700.0;
const SHORTEST_LOW: f64 = 400.0;
const USUAL_BIT: f64 = 1250.0;
const LONGEST_BIT: f64 = 1800.0;
/// New parts show a frame once the line has been low for about 300 us.
const LATCH: f64 = 320_000.0;

/// The top three bits of a clocked pixel's first byte. The other five are its overall level.
const PIXEL_MARK: u8 = 0xe0;
/// Sent after a clocked frame that was cut off. Otherwise a pixel that has only some of its four
/// bytes would swallow the start of the next frame.
pub const END_OF_PIXEL: [u8; 4] = [0; 4];

/// The encoder for a one-wire strip at one SPI clock rate.
pub struct Pulses {
    /// The SPI bytes for each PWM value from 0 to 255, one value after the other.
    table: Vec<u8>,
    bytes_per_value: usize,
    latch_bytes: usize,
}

impl Pulses {
    pub fn at(clock_hz: u32) -> Self {
        let clocks = |nanos: f64| nanos * f64::from(clock_hz) / 1e9;
        let zero_high = clocks(ZERO_HIGH).round() as usize;
        let one_high = clocks(ONE_HIGH).round() as usize;
        let least = one_high + clocks(SHORTEST_LOW).ceil() as usize;
        let mut per_bit = least.max(clocks(USUAL_BIT).round() as usize);
        // With a power of two, no short pulse spans two bytes, where a gap would lengthen it.
        if per_bit.next_power_of_two() as f64 <= clocks(LONGEST_BIT) {
            per_bit = per_bit.next_power_of_two();
        }
        // A value has eight bits, so it takes as many bytes as a bit takes clocks.
        let mut table = vec![0; 256 * per_bit];
        for (value, bytes) in table.chunks_exact_mut(per_bit).enumerate() {
            for clock in 0..8 * per_bit {
                let is_one = (value << (clock / per_bit)) & 0x80 != 0;
                let high_clocks = if is_one { one_high } else { zero_high };
                bytes[clock / 8] |= u8::from(clock % per_bit < high_clocks) << (7 - clock % 8);
            }
        }
        let latch_bytes = (clocks(LATCH) / 8.0).round() as usize;
        Self { table, bytes_per_value: per_bit, latch_bytes }
    }

    /// Fills the empty `bytes` with one frame. `order` is the order of the colors on the wire.
    pub fn encode(&self, order: &[usize], pixels: &[Pixel], bytes: &mut Vec<u8>) {
        // The frame starts with a pause too, since some controllers leave MOSI high between
        // transfers, which the first pixel takes for a bit. The pause also lengthens the transfer,
        // so that a Raspberry Pi uses DMA.
        let per_pixel = order.len() * self.bytes_per_value;
        bytes.resize(2 * self.latch_bytes + pixels.len() * per_pixel, 0);
        let data = &mut bytes[self.latch_bytes..];
        // For speed, this passes `bytes_per_value` on as `width`, a constant in the usual cases.
        with_usual_width(
            self.bytes_per_value,
            #[inline(always)]
            |width| {
                let table = &self.table[..256 * width];
                for (place, &color) in order.iter().enumerate() {
                    for (pixel, data) in pixels.iter().zip(data.chunks_exact_mut(per_pixel)) {
                        let pulses = &table[usize::from(pixel.pwm[color]) * width..][..width];
                        data[place * width..][..width].copy_from_slice(pulses);
                    }
                }
            },
        );
    }
}

/// As [`Pulses::encode`], for a clocked strip.
pub fn encode_clocked(order: &[usize], pixels: &[Pixel], bytes: &mut Vec<u8>) {
    bytes.extend([0; 4]); // Marks the start of a frame.
    bytes.extend(pixels.iter().flat_map(|Pixel { level, pwm }| {
        [PIXEL_MARK | level, pwm[order[0]], pwm[order[1]], pwm[order[2]]]
    }));
    // An SK9822 shows the frame after four zero bytes. Each pixel delays the data by half a clock,
    // so 16 pixels need one more byte. The usual FFh would light the next pixel of a longer strip.
    bytes.extend(repeat_n(0, 4 + pixels.len().div_ceil(16)));
}
