//! Searches for a color that a light with the default settings does not put out as it was named.

use lumend_core::light::Patch;
use lumend_dbus::color::{parse, to_hex};

use super::dice::search;
use crate::rig::{Rig, chip, color};

pub const RGB: &[&str] = &["red", "green", "blue"];

pub fn lamp(dies: &[&str], more: &str) -> String {
    chip("3236a", &format!("[led.l]\noutputs = \"c:1-{}\"\ncolors = {dies:?}\n{more}", dies.len()))
}

pub fn at(level: u32, name: &str) -> Patch {
    Patch { brightness: Some(level), ..color(name) }
}

/// The light of a screen's color, by the formula of IEC 61966-2-1.
fn light_of(rgb: [u8; 3]) -> [f64; 3] {
    rgb.map(|part| match f64::from(part) / 255.0 {
        low @ ..=0.04045 => low / 12.92,
        high => ((high + 0.055) / 1.055).powf(2.4),
    })
}

/// The CIE 1976 u' and v' of light that is mixed from sRGB's primaries.
fn chromaticity([red, green, blue]: [f64; 3]) -> [f64; 2] {
    let x = 0.4124 * red + 0.3576 * green + 0.1805 * blue;
    let y = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
    let z = 0.0193 * red + 0.1192 * green + 0.9505 * blue;
    [4.0 * x, 9.0 * y].map(|part| part / (x + 15.0 * y + 3.0 * z))
}

/// How far the first pixel of the light `l` is from `rgb`, in u' and v'.
pub fn distance(rig: &Rig, rgb: [u8; 3]) -> f64 {
    let dies = rig.light("l").spec.colors().iter().zip(rig.levels("l"));
    let part = |n: usize| dies.clone().map(|(die, level)| light_of(die.rgb)[n] * level).sum();
    let [[u, v], [wanted_u, wanted_v]] = [[0, 1, 2].map(part), light_of(rgb)].map(chromaticity);
    (u - wanted_u).hypot(v - wanted_v)
}

#[test]
fn any_color_comes_out_as_it_was_named() {
    let strip = |model| format!("[chip.l]\nmodel = \"{model}\"\nbus = \"spidev0.0\"\nlength = 1");
    let mut rigs = [
        (lamp(RGB, ""), 255, 0.005),
        (lamp(RGB, ""), 8, 0.025),
        (lamp(&["red", "green", "blue", "white"], ""), 255, 0.005),
        (lamp(&["amber", "blue", "green", "red"], ""), 255, 0.005),
        (lamp(&["red", "green", "blue", "warm-white", "cold-white"], ""), 255, 0.005),
        (lamp(RGB, "").replace("3236a", "3196a"), 255, 0.005),
        (strip("ws2812"), 255, 0.005),
        (strip("sk6812-rgbw"), 255, 0.005),
        (strip("sk9822"), 8, 0.005),
    ]
    .map(|(text, level, limit)| (Rig::new(&text), text, level, limit));
    search("colors", (300, 100_000), |dice| {
        let mut rgb = [(); 3].map(|()| dice.within(0..=255) as u8);
        rgb[dice.below(3)] = 255;
        if dice.chance(20) {
            rgb = parse(&format!("{}K", dice.within(1000..=15_000))).unwrap();
        }
        for (rig, text, level, limit) in &mut rigs {
            rig.set("l", at(*level, &to_hex(rgb)));
            let distance = distance(rig, rgb);
            assert!(distance <= *limit, "{rgb:?} at {level} is {distance:.4} off on {text}");
        }
        1
    });
}
