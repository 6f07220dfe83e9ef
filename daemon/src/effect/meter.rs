//! `meter`: a progress bar along a strip.

use super::{Args, Parsed, Recipe, Shape, Spot, Surroundings, Waveform, strips};
use crate::clock::Millis;

pub const RECIPE: Recipe = Recipe { name: "meter", keys: &["value"], suits: strips, parse };

fn parse(args: &mut Args<'_>, shape: &Shape) -> Parsed {
    let lit_pixels = args.within("value", 0.0, 0.0..=1.0)? * shape.pixels as f64;
    // 0.28 x 25 is a hair over 7, and a hair is enough to light the eighth pixel.
    Ok(Box::new(Meter { lit_pixels: (lit_pixels * 1e9).round() / 1e9 }))
}

#[derive(Clone, Debug)]
struct Meter {
    lit_pixels: f64,
}

impl Waveform for Meter {
    fn advance(&mut self, _: Millis, _: &Surroundings) -> Option<Millis> {
        None
    }

    fn gain(&self, spot: Spot) -> f64 {
        (self.lit_pixels - spot.pixel as f64).clamp(0.0, 1.0)
    }
}
