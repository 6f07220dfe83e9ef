//! Choosing a GIF's 256 colors. The encoder's own choice samples the pixels, and so gives most of
//! its colors to the background and too few to the LEDs.

use std::collections::HashMap;

use image::{Rgba, RgbaImage};

const COLORS: usize = 256;
/// A color that covers this many pixels is an LED's own, and not a shade of its halo.
const FACE_PIXELS: u64 = 30;

struct Shade {
    color: Rgba<u8>,
    pixels: u64,
    /// The nearest of those chosen so far, and the square of the distance to it.
    stand_in: (u64, Rgba<u8>),
}

/// Takes one color after another: always the one that is served worst.
pub fn reduce_to_palette(picture: &mut RgbaImage) {
    let mut counts = HashMap::new();
    for run in picture.as_chunks::<4>().0.chunk_by(|a, b| a == b) {
        *counts.entry(Rgba(run[0])).or_insert(0) += run.len() as u64;
    }
    let shade = |(color, pixels)| Shade { color, pixels, stand_in: (u32::MAX.into(), color) };
    let mut shades: Vec<_> = counts.into_iter().map(shade).collect();
    for _ in 0..COLORS {
        let need = |shade: &&Shade| {
            let weight = if shade.pixels >= FACE_PIXELS { shade.pixels } else { 1 };
            (shade.stand_in.0 * weight, shade.color.0)
        };
        let Some(chosen) = shades.iter().max_by_key(need).map(|shade| shade.color) else { return };
        for shade in &mut shades {
            let parts = shade.color.0.into_iter().zip(chosen.0);
            let distance = parts.map(|(own, other)| u64::from(own.abs_diff(other)).pow(2)).sum();
            if distance < shade.stand_in.0 {
                shade.stand_in = (distance, chosen);
            }
        }
    }
    let stand_ins: HashMap<_, _> =
        shades.iter().map(|shade| (shade.color.0, shade.stand_in.1.0)).collect();
    for run in picture.as_chunks_mut::<4>().0.chunk_by_mut(|a, b| a == b) {
        run.fill(stand_ins[&run[0]]);
    }
}
