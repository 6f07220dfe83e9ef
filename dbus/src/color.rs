//! Parses and prints the colors that users write. A color is its red, green and blue in sRGB.

use crate::LedColor;
use crate::text::{quoted, suggestion};

const MIN_KELVIN: u32 = 1000;
const MAX_KELVIN: u32 = 15_000;
/// The color temperature of a screen's white, and so of `#ffffff`, in kelvin.
const WHITE_KELVIN: f64 = 6500.0;

/// Reads `#ff8000`, `0xff8000`, `255,128,0`, `2700K`, a CSS name or any other CSS color.
pub fn parse(text: &str) -> Result<[u8; 3], String> {
    // No color is long or has non-ASCII characters. Such a text becomes "", which no parser takes.
    let word = Some(text.trim()).filter(|word| word.len() <= 64 && word.is_ascii()).unwrap_or("");
    let word = match word.split_at_checked(2) {
        Some(("0x" | "0X", hex)) if hex.len() == 6 && u32::from_str_radix(hex, 16).is_ok() => hex,
        _ => word,
    };
    let css = csscolorparser::parse(word).map(|color| color.to_rgba8());
    // Only an opaque CSS color, with an alpha of 255, is accepted.
    if let Ok([red, green, blue, 255]) = css {
        return Ok([red, green, blue]);
    }
    if let Some(Ok(kelvin)) = word.strip_suffix(['K', 'k']).map(|number| number.trim().parse()) {
        return of_temperature(kelvin);
    }
    let numbers: Option<Vec<u8>> = word.split(',').map(|part| part.trim().parse().ok()).collect();
    if let Some(&[red, green, blue]) = numbers.as_deref() {
        return Ok([red, green, blue]);
    }
    // The names of LED colors are accepted too, since CSS lacks some of them, such as amber.
    if let Some(color) = LedColor::from_name(word) {
        return Ok(color.rgb);
    }
    let hint = suggestion(text, LedColor::every().map(|color| color.name));
    let what = if css.is_ok() { "an opaque color" } else { "a color" };
    Err(format!(
        "{} is not {what}{hint}; use the form #ff8000, 255,128,0 or 2700K, or a CSS name such as orange",
        quoted(text)
    ))
}

/// Reads one color in a list of them, as in an animation. It takes the forms of [`parse`] that have
/// no comma or space. Hex digits need no `#`, and must be 3 or 6, so that one too many is not taken
/// for transparency.
pub fn parse_pixel(word: &str) -> Result<[u8; 3], String> {
    let digits = word.strip_prefix('#').unwrap_or(word);
    if let Some(rgb) = parse_hex_digits(digits.as_bytes()) {
        return Ok(rgb);
    }
    let is_name = !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) && !word.contains(',');
    if is_name && let Ok(rgb) = parse(word) {
        return Ok(rgb);
    }
    let hint = suggestion(word, LedColor::every().map(|color| color.name));
    Err(format!("{} is not a color{hint}; use 3 or 6 hex digits, or a CSS name", quoted(word)))
}

/// Reads a color that is exactly three or six hex digits.
pub fn parse_hex_digits(digits: &[u8]) -> Option<[u8; 3]> {
    let byte = |high: u8, low: u8| {
        Some((char::from(high).to_digit(16)? << 4 | char::from(low).to_digit(16)?) as u8)
    };
    match *digits {
        [r, g, b] => Some([byte(r, r)?, byte(g, g)?, byte(b, b)?]),
        [r1, r0, g1, g0, b1, b0] => Some([byte(r1, r0)?, byte(g1, g0)?, byte(b1, b0)?]),
        _ => None,
    }
}

/// Formats a color as `#ff8000`.
pub fn to_hex([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The color of a black body relative to a screen's white, scaled so that its brightest part is 255.
fn of_temperature(kelvin: u32) -> Result<[u8; 3], String> {
    if !(MIN_KELVIN..=MAX_KELVIN).contains(&kelvin) {
        return Err(format!("{kelvin}K is out of range; use {MIN_KELVIN}K to {MAX_KELVIN}K"));
    }
    let own = black_body_rgb(kelvin.into());
    let white = black_body_rgb(WHITE_KELVIN);
    let parts = [0, 1, 2].map(|part| (own[part] / white[part]).max(0.0));
    let max = parts.into_iter().fold(0.0, f64::max);
    let [red, green, blue] = parts.map(|part| (part / max) as f32);
    let [red, green, blue, _] =
        csscolorparser::Color::from_linear_rgba(red, green, blue, 1.0).to_rgba8();
    Ok([red, green, blue])
}

/// Returns the color of a black body at `t` kelvin in linear sRGB, by Krystek's approximation
/// (1985) of its chromaticity.
fn black_body_rgb(t: f64) -> [f64; 3] {
    let u = (0.860_117_757 + 1.541_182_54e-4 * t + 1.286_412_12e-7 * t * t)
        / (1.0 + 8.424_202_35e-4 * t + 7.081_451_63e-7 * t * t);
    let v = (0.317_398_726 + 4.228_062_45e-5 * t + 4.204_816_91e-8 * t * t)
        / (1.0 - 2.897_418_16e-5 * t + 1.614_560_53e-7 * t * t);
    // This converts CIE 1960 (u, v) to XYZ with Y = 1, and then applies the sRGB matrix.
    let x = 1.5 * u / v;
    let z = (2.0 - 0.5 * u - 5.0 * v) / v;
    [
        3.2406 * x - 1.5372 - 0.4986 * z,
        -0.9689 * x + 1.8758 + 0.0415 * z,
        0.0557 * x - 0.2040 + 1.0570 * z,
    ]
}

#[test]
fn a_color_may_be_three_numbers_or_a_temperature() {
    assert_eq!(parse(" 255, 128,0"), Ok([255, 128, 0]));
    assert_eq!(parse("0xff8000"), Ok([255, 128, 0]));
    assert_eq!(parse("2700K"), Ok(LedColor::WARM_WHITE.rgb));
    assert_eq!(parse("6500 k"), Ok(LedColor::COLD_WHITE.rgb));
    let [candle, sky] = ["1800K", "12000K"].map(|text| parse(text).unwrap());
    assert!(candle.is_sorted_by(|a, b| a > b) && sky.is_sorted(), "{candle:?} {sky:?}");
    for text in ["256,0,0", "1,2", "1,2,3,4", "999K", "K", "0xred", "0xff80"] {
        assert!(parse(text).is_err(), "{text}");
    }
}
