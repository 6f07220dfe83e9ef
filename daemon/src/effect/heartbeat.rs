//! `heartbeat`: a double pulse that quickens with the load.

use super::{Args, Parsed, Recipe, Shape, Spot, Surroundings, Waveform, any_light};
use crate::clock::Millis;

pub const RECIPE: Recipe =
    Recipe { name: "heartbeat", keys: &["invert", "sync"], suits: any_light, parse };

const PULSE: Millis = 70;

fn parse(args: &mut Args<'_>, _: &Shape) -> Parsed {
    Ok(Box::new(Heartbeat {
        invert: args.or("invert", false)?,
        own_beat: (!args.is_synced()?).then(Beat::default),
        is_pulsing: false,
    }))
}

#[derive(Clone, Debug)]
struct Heartbeat {
    invert: bool,
    own_beat: Option<Beat>,
    is_pulsing: bool,
}

/// One period, whose length the load decided when it began.
#[derive(Clone, Copy, Debug, Default)]
pub struct Beat {
    began: Millis,
    period: Millis,
}

impl Beat {
    fn at(self, now: Millis, surroundings: &Surroundings) -> Self {
        let Some(late) = now.checked_sub(self.began + self.period) else { return self };
        let load = surroundings.load().unwrap_or(0.0).max(0.0);
        let period = 300 + (6720.0 / (5.0 * load + 7.0)) as Millis;
        Self { began: now - late % period, period }
    }
}

impl Waveform for Heartbeat {
    fn advance(&mut self, now: Millis, surroundings: &Surroundings) -> Option<Millis> {
        let beat = self.own_beat.unwrap_or(surroundings.synced_beat.get()).at(now, surroundings);
        match &mut self.own_beat {
            Some(own) => *own = beat,
            None => surroundings.synced_beat.set(beat),
        }
        let Beat { began, period } = beat;
        let edges = [PULSE, period / 4, period / 4 + PULSE, period];
        let next = edges.iter().position(|&edge| now < began + edge)?;
        self.is_pulsing = next % 2 == 0;
        Some(began + edges[next])
    }

    fn gain(&self, _: Spot) -> f64 {
        (self.is_pulsing != self.invert).into()
    }
}
