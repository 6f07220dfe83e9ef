//! The `spin` effect, a comet that goes round a strip.

use super::track::Track;
use super::waveform::count_steps;
use super::{Args, Ending, Parsed, Recipe, Shape, Spot, Surroundings, Waveform, strips};
use crate::clock::Millis;

pub const RECIPE: Recipe = Recipe {
    name: "spin",
    about: "A comet that goes round a strip.",
    keys: &["period=1s", "tail", "reverse=false", "background=black", "repeat=-1", "sync=false"],
    example: "spin tail=4 background=navy",
    suits: strips,
    parse,
};

fn parse(args: &mut Args<'_>, shape: &Shape) -> Parsed {
    let pixels = shape.pixels as u32;
    let period = args.period(1000)?;
    let tail = args.or("tail", pixels / 3)?;
    let (track, ending) = (Track::read(args, shape)?, args.ending(0, period)?);
    Ok(Box::new(Spin {
        period,
        track,
        ending,
        pixels: pixels.into(),
        tail: tail.into(),
        head: 0.0,
    }))
}

#[derive(Clone, Debug)]
struct Spin {
    period: Millis,
    track: Track,
    ending: Option<Ending>,
    pixels: f64,
    tail: f64,
    head: f64,
}

impl Waveform for Spin {
    fn advance(&mut self, now: Millis, _: &Surroundings) -> Option<Millis> {
        self.head = (now % self.period) as f64 * self.pixels / self.period as f64;
        Some(count_steps(now, self.pixels as u64, self.period).1)
    }

    fn is_gliding(&self) -> bool {
        true
    }

    fn gain(&self, spot: Spot) -> f64 {
        let behind = (self.head - self.track.place(spot) as f64).rem_euclid(self.pixels);
        let fading = 1.0 - behind / (self.tail + 1.0);
        // The pixel ahead of the comet brightens gradually, so that the head moves smoothly.
        let dawning = 1.0 - (self.pixels - behind);
        fading.max(dawning).max(0.0)
    }

    fn is_perceptual(&self) -> bool {
        true
    }

    fn background(&self) -> Option<[u8; 3]> {
        self.track.background
    }

    fn ending(&self) -> Option<Ending> {
        self.ending
    }
}
