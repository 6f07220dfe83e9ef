//! `heartbeat`: a double pulse that quickens with the load.

use super::{Args, Parsed, Recipe, Shape, Spot, System, Waveform, any_light};
use crate::clock::Millis;

pub const RECIPE: Recipe =
    Recipe { name: "heartbeat", keys: &["invert", "sync"], suits: any_light, parse };

const PULSE: Millis = 70;

fn parse(args: &mut Args<'_>, _: &Shape) -> Parsed {
    Ok(Box::new(Heartbeat {
        invert: args.or("invert", false)?,
        began: 0,
        period: 0,
        is_pulsing: false,
    }))
}

#[derive(Clone, Debug)]
struct Heartbeat {
    invert: bool,
    began: Millis,
    period: Millis,
    is_pulsing: bool,
}

impl Waveform for Heartbeat {
    fn advance(&mut self, now: Millis, system: &dyn System) -> Option<Millis> {
        let ended = self.began + self.period;
        if now >= ended {
            let load = system.load().unwrap_or(0.0).max(0.0);
            self.period = 300 + (6720.0 / (5.0 * load + 7.0)) as Millis;
            self.began = now - (now - ended) % self.period;
        }
        let edges = [PULSE, self.period / 4, self.period / 4 + PULSE, self.period];
        let next = edges.iter().position(|&edge| now < self.began + edge)?;
        self.is_pulsing = next % 2 == 0;
        Some(self.began + edges[next])
    }

    fn gain(&self, _: Spot) -> f64 {
        (self.is_pulsing != self.invert).into()
    }
}
