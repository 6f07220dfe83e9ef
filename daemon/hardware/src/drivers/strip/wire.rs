//! Turns pixels into the bytes that go out on MOSI.

use std::iter::repeat_n;

use super::model::Protocol;
use super::pixel::Pixel;
use crate::frame::with_usual_width;

// The times of a one-wire strip, in nanoseconds.
const ZERO_HIGH: f64 = 350.0;
const ONE_HIGH: f64 = 700.0;
const SHORTEST_LOW: f64 = 400.0;
const USUAL_BIT: f64 = 1250.0;
const LONGEST_BIT: f64 = 1800.0;
/// New parts latch once the line has been low for about 300 us.
const LATCH: f64 = 320_000.0;

const PIXEL_MARK: u8 = 0xe0;
/// Completes the word of a clocked pixel whose frame was cut off. Otherwise that word would swallow
/// the start of the next frame.
pub const END_OF_WORD: [u8; 4] = [0; 4];

pub enum Encoder {
    OneWire(Pulses),
    Clocked,
}

impl Encoder {
    pub fn new(protocol: Protocol, clock_hz: u32) -> Self {
        match protocol {
            Protocol::OneWire => Self::OneWire(Pulses::at(clock_hz)),
            Protocol::Clocked => Self::Clocked,
        }
    }

    /// Replaces `bytes` with one whole frame. `order` is that of the colors on the wire.
    pub fn encode(&self, order: &[usize], pixels: &[Pixel], bytes: &mut Vec<u8>) {
        bytes.clear();
        match self {
            Self::OneWire(pulses) => pulses.encode(order, pixels, bytes),
            Self::Clocked => encode_clocked(order, pixels, bytes),
        }
    }
}

/// The SPI bytes that make a one-wire strip's pulses at one clock.
pub struct Pulses {
    /// The bytes for each PWM value, one value after the other.
    of_values: Vec<u8>,
    bytes_per_value: usize,
    latch_bytes: usize,
}

impl Pulses {
    fn at(clock_hz: u32) -> Self {
        let clocks = |nanos: f64| nanos * f64::from(clock_hz) / 1e9;
        let zero_high = clocks(ZERO_HIGH).round() as usize;
        let one_high = clocks(ONE_HIGH).round() as usize;
        let least = one_high + clocks(SHORTEST_LOW).ceil() as usize;
        let mut per_bit = least.max(clocks(USUAL_BIT).round() as usize);
        // With a power of two, no short pulse spans two bytes, where a gap would lengthen it.
        if per_bit.next_power_of_two() as f64 <= clocks(LONGEST_BIT) {
            per_bit = per_bit.next_power_of_two();
        }
        let bytes_of = |value: u8| {
            let is_high = move |clock: usize| {
                let is_one = value << (clock / per_bit) & 0x80 != 0;
                clock % per_bit < if is_one { one_high } else { zero_high }
            };
            let byte = move |n: usize| {
                (0..8).fold(0, |byte, bit| byte << 1 | u8::from(is_high(8 * n + bit)))
            };
            (0..per_bit).map(byte)
        };
        Self {
            of_values: (0..=u8::MAX).flat_map(bytes_of).collect(),
            bytes_per_value: per_bit,
            latch_bytes: (clocks(LATCH) / 8.0).round() as usize,
        }
    }

    fn encode(&self, order: &[usize], pixels: &[Pixel], bytes: &mut Vec<u8>) {
        // Some controllers leave MOSI high between transfers, which the first pixel takes for a bit. A
        // pause makes it start over. It also lengthens the transfer, so that a Raspberry Pi uses DMA.
        let per_pixel = order.len() * self.bytes_per_value;
        bytes.resize(2 * self.latch_bytes + pixels.len() * per_pixel, 0);
        let data = &mut bytes[self.latch_bytes..];
        with_usual_width(
            self.bytes_per_value,
            #[inline(always)]
            |width| {
                let of_values = &self.of_values[..256 * width];
                for (place, &color) in order.iter().enumerate() {
                    for (pixel, data) in pixels.iter().zip(data.chunks_exact_mut(per_pixel)) {
                        let pulses = &of_values[usize::from(pixel.pwm[color]) * width..][..width];
                        data[place * width..][..width].copy_from_slice(pulses);
                    }
                }
            },
        );
    }
}

fn encode_clocked(order: &[usize], pixels: &[Pixel], bytes: &mut Vec<u8>) {
    bytes.extend([0; 4]);
    bytes.extend(pixels.iter().flat_map(|Pixel { level, pwm }| {
        [PIXEL_MARK | level, pwm[order[0]], pwm[order[1]], pwm[order[2]]]
    }));
    // An SK9822 latches on four zero bytes. Each pixel delays the data by half a clock, so the last
    // one needs more clocks still. Bytes of FFh would light the next pixel of a longer strip.
    bytes.extend(repeat_n(0, 4 + pixels.len().div_ceil(16)));
}
