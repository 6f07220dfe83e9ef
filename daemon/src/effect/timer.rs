//! `timer`: blinks, starting on.

use super::{Args, Parsed, Recipe, Shape, Spot, Surroundings, Waveform, any_light};
use crate::clock::Millis;
use crate::refusal::Refusal;

pub const RECIPE: Recipe =
    Recipe { name: "timer", keys: &["delay_on", "delay_off", "sync"], suits: any_light, parse };

fn parse(args: &mut Args<'_>, _: &Shape) -> Parsed {
    let (on, off) = (args.millis("delay_on", 500)?, args.millis("delay_off", 500)?);
    if on + off == 0 {
        return Err(Refusal::invalid("delay_on and delay_off are both 0; give one a length"));
    }
    Ok(Box::new(Timer { on, off, is_lit: true }))
}

#[derive(Clone, Debug)]
struct Timer {
    on: Millis,
    off: Millis,
    is_lit: bool,
}

impl Waveform for Timer {
    fn advance(&mut self, now: Millis, _: &Surroundings) -> Option<Millis> {
        let position = now % (self.on + self.off);
        self.is_lit = position < self.on;
        let edge = if self.is_lit { self.on } else { self.on + self.off };
        (self.on > 0 && self.off > 0).then_some(now - position + edge)
    }

    fn gain(&self, _: Spot) -> f64 {
        self.is_lit.into()
    }
}
