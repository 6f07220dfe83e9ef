//! Rounds levels from 0 to 1 to register values.

/// Added before rounding down, so that floating-point error cannot lower an exact value by a step.
const MARGIN: f64 = 1e-9;

/// Rounds a `level` to a value from 0 to `full`, or from 1 if it `stays_lit`.
pub fn round(level: f64, full: u32, stays_lit: bool) -> u32 {
    ((level * f64::from(full) + 0.5 + MARGIN) as u32).max(stays_lit.into()).min(full)
}

/// Rounds a `level` to a value from 0 to `full`. A level above zero never rounds to zero.
pub fn quantize(level: f64, full: u8) -> u8 {
    round(level, full.into(), level > 0.0) as u8
}

/// Rounds a `value` from -0.5 to 255. Unlike a cast, this can be vectorized by the compiler.
#[inline]
pub fn nearest_byte(value: f64) -> u8 {
    // Near 1.5 * 2^52 an f64 has no fraction bits. Adding it therefore rounds the value, and leaves
    // the result in the low bits.
    const WHOLE: f64 = (3u64 << 51) as f64;
    (value + MARGIN + WHOLE).to_bits() as u8
}

/// The highest of the `levels`.
#[inline]
pub fn strongest(levels: &[f64]) -> f64 {
    // No level is NaN, and `f64::max` would spend time on that case.
    levels.iter().fold(0.0, |highest, &level| if level > highest { level } else { highest })
}

/// Whether a color must round to at least 1, given the `strongest` color of its pixel. A dim pixel
/// should not go dark, but if all of its colors rounded up it would turn white. So only those with
/// at least half of the strongest level do.
#[inline]
pub fn stays_lit(level: f64, strongest: f64) -> bool {
    (level > 0.0) & (2.0 * level >= strongest)
}

/// Returns the highest register value from 0 to `full` that is not above `level`.
pub fn at_most(level: f64, full: u8) -> u8 {
    ((level * f64::from(full) + MARGIN) as u8).min(full)
}

/// Returns the lowest register value from 0 to `full` that is not below `level`.
pub fn at_least(level: f64, full: u8) -> u8 {
    full - at_most(1.0 - level, full)
}

#[test]
fn a_byte_is_rounded_half_up() {
    assert_eq!(
        [-0.5, 0.0, 0.49, 0.5, 2.5, 254.5, 255.0].map(nearest_byte),
        [0, 0, 0, 1, 3, 255, 255]
    );
}
