//! The `default-on` effect, which is the kernel's name for a steady light at full brightness.

use super::{Args, Parsed, Recipe, Shape, Surroundings, Waveform, any_light};
use crate::clock::Millis;

pub const RECIPE: Recipe = Recipe {
    name: "default-on",
    about: "Steady, at full brightness.",
    keys: &[],
    example: "default-on",
    suits: any_light,
    parse,
};

fn parse(_: &mut Args<'_>, _: &Shape) -> Parsed {
    Ok(Box::new(DefaultOn))
}

#[derive(Clone, Debug)]
struct DefaultOn;

impl Waveform for DefaultOn {
    fn advance(&mut self, _: Millis, _: &Surroundings) -> Option<Millis> {
        None
    }
}
