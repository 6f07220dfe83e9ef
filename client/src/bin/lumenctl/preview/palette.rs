//! Reduces a frame to the 256 colors that a GIF allows. The encoder's own method samples the
//! pixels, and so spends most colors on the background and too few on the LEDs.

use std::collections::HashMap;

use image::{Rgba, RgbaImage};

const COLORS: usize = 256;
/// A color with at least this many pixels counts as an LED's, and not as a shade of its halo.
const MIN_LED_AREA: u64 = 30;

/// One of the distinct colors of the image.
struct Shade {
    color: Rgba<u8>,
    pixels: u64,
    /// The nearest palette color that has been chosen so far, and its squared distance.
    nearest: Rgba<u8>,
    distance: u64,
}

/// Replaces each pixel with the nearest color of a palette. The palette is built greedily, by
/// always adding the color with the largest error: its distance from the palette so far, which for
/// an LED's color is multiplied by its area.
pub fn reduce_to_palette(image: &mut RgbaImage) {
    // Working on runs of equal pixels saves most lookups, since the background has one color.
    let mut counts = HashMap::new();
    for run in image.as_chunks::<4>().0.chunk_by(|a, b| a == b) {
        *counts.entry(Rgba(run[0])).or_insert(0) += run.len() as u64;
    }
    let shade =
        |(color, pixels)| Shade { color, pixels, nearest: color, distance: u32::MAX.into() };
    let mut shades: Vec<_> = counts.into_iter().map(shade).collect();
    for _ in 0..COLORS {
        // The color breaks ties, so that the result does not depend on the hash map's order.
        let error = |shade: &&Shade| {
            let weight = if shade.pixels >= MIN_LED_AREA { shade.pixels } else { 1 };
            (shade.distance * weight, shade.color.0)
        };
        let Some(&Shade { color: chosen, .. }) = shades.iter().max_by_key(error) else { return };
        for shade in &mut shades {
            let parts = shade.color.0.into_iter().zip(chosen.0);
            let distance = parts.map(|(own, other)| u64::from(own.abs_diff(other)).pow(2)).sum();
            if distance < shade.distance {
                shade.nearest = chosen;
                shade.distance = distance;
            }
        }
    }
    let replacements: HashMap<_, _> =
        shades.iter().map(|shade| (shade.color.0, shade.nearest.0)).collect();
    for run in image.as_chunks_mut::<4>().0.chunk_by_mut(|a, b| a == b) {
        run.fill(replacements[&run[0]]);
    }
}
