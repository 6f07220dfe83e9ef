//! `cpu`: as bright as the processors are busy.

use super::{Args, CpuTime, Parsed, Recipe, Shape, Spot, Surroundings, Waveform, any_light};
use crate::clock::Millis;

pub const RECIPE: Recipe = Recipe { name: "cpu", keys: &[], suits: any_light, parse };

const INTERVAL: Millis = 250;

fn parse(_: &mut Args<'_>, _: &Shape) -> Parsed {
    Ok(Box::new(Cpu { last: None, next_look: 0, busy_share: 0.0 }))
}

#[derive(Clone, Debug)]
struct Cpu {
    last: Option<CpuTime>,
    next_look: Millis,
    busy_share: f64,
}

impl Waveform for Cpu {
    fn advance(&mut self, now: Millis, system: &Surroundings) -> Option<Millis> {
        if now >= self.next_look {
            let time = system.cpu_time();
            self.busy_share = self.last.zip(time).map_or(0.0, |(last, time)| {
                let busy = time.busy.saturating_sub(last.busy) as f64;
                let idle = time.idle.saturating_sub(last.idle) as f64;
                busy / (busy + idle).max(1.0)
            });
            self.last = time;
            self.next_look = now - now % INTERVAL + INTERVAL;
        }
        Some(self.next_look)
    }

    fn gain(&self, _: Spot) -> f64 {
        self.busy_share
    }
}
