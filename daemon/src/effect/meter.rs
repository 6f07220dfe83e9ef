//! The `meter` effect, which shows a progress bar along a strip.

use super::track::Track;
use super::{Args, Parsed, Recipe, Shape, Spot, Surroundings, Waveform, strips};
use crate::clock::Millis;

pub const RECIPE: Recipe = Recipe {
    name: "meter",
    about: "A bar from 0 to 1 along a strip.",
    keys: &["value=0", "reverse=false", "background=black"],
    example: "meter value=0.4",
    suits: strips,
    parse,
};

fn parse(args: &mut Args<'_>, shape: &Shape) -> Parsed {
    let lit_pixels = args.within("value", 0.0, 0.0..=1.0)? * shape.pixels as f64;
    // The product is rounded because 0.28 x 25 comes out slightly above 7, which would light the
    // eighth pixel.
    Ok(Box::new(Meter {
        lit_pixels: (lit_pixels * 1e9).round() / 1e9,
        track: Track::read(args, shape)?,
    }))
}

#[derive(Clone, Debug)]
struct Meter {
    lit_pixels: f64,
    track: Track,
}

impl Waveform for Meter {
    fn advance(&mut self, _: Millis, _: &Surroundings) -> Option<Millis> {
        None
    }

    fn gain(&self, spot: Spot) -> f64 {
        (self.lit_pixels - self.track.place(spot) as f64).clamp(0.0, 1.0)
    }

    fn background(&self) -> Option<[u8; 3]> {
        self.track.background
    }
}
