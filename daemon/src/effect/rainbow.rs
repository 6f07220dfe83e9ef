//! `rainbow`: turns the hue, spread along a strip.

use csscolorparser::Color;

use super::waveform::next_frame;
use super::{Args, Parsed, Recipe, Shape, System, Waveform};
use crate::clock::Millis;

pub const RECIPE: Recipe =
    Recipe { name: "rainbow", keys: &["period", "sync"], suits: |shape| shape.colors > 1, parse };

fn parse(args: &mut Args<'_>, shape: &Shape) -> Parsed {
    Ok(Box::new(Rainbow { period: args.period(5000)?, pixels: shape.pixels, turn: 0.0 }))
}

#[derive(Clone, Debug)]
struct Rainbow {
    period: Millis,
    pixels: usize,
    turn: f64,
}

impl Waveform for Rainbow {
    fn advance(&mut self, now: Millis, _: &dyn System) -> Option<Millis> {
        self.turn = (now % self.period) as f64 / self.period as f64;
        next_frame(now)
    }

    fn rgb(&self, pixel: usize) -> Option<[u8; 3]> {
        let degrees = 360.0 * (self.turn + pixel as f64 / self.pixels as f64).fract();
        let [red, green, blue, _] = Color::from_hsva(degrees as f32, 1.0, 1.0, 1.0).to_rgba8();
        Some([red, green, blue])
    }
}
