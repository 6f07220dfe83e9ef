//! The `heartbeat` effect, a double pulse that quickens with the system load.

use lumend_hardware::clock::Millis;

use super::beat::{Beat, period_at};
use crate::effect::{
    Args, EffectContext, EffectDefinition, Ending, Key, LightInfo, Parsed, Waveform, any_light,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "heartbeat",
    about: "A double pulse that quickens with the load.",
    keys: &[Key::flag("invert=false"), Key::REPEAT, Key::SYNC],
    leading: None,
    example: "heartbeat invert",
    starter: "heartbeat",
    supports: any_light,
    parse,
};

const PULSE: Millis = 70;

fn parse(args: &mut Args<'_>, _: &LightInfo) -> Parsed {
    Ok(Box::new(Heartbeat {
        invert: args.value_or("invert", false)?,
        own_beat: (!args.is_synced()?).then(Beat::default),
        ending: args.ending(0, period_at(0.0))?,
        is_pulsing: false,
    }))
}

#[derive(Clone, Debug)]
struct Heartbeat {
    invert: bool,
    own_beat: Option<Beat>,
    /// A heartbeat with an ending ignores the load and beats as at rest, so that its end is known
    /// in advance.
    ending: Option<Ending>,
    is_pulsing: bool,
}

impl Waveform for Heartbeat {
    fn advance(&mut self, now: Millis, context: &EffectContext) -> Option<Millis> {
        let load = || self.ending.map_or_else(|| context.load(), |_| None);
        let beat = self.own_beat.unwrap_or(context.synced_beat.get()).at(now, load);
        match &mut self.own_beat {
            Some(own) => *own = beat,
            None => context.synced_beat.set(beat),
        }
        let Beat { began, period } = beat;
        let edges = [PULSE, period / 4, period / 4 + PULSE, period];
        let next = edges.iter().position(|&edge| now < began + edge)?;
        self.is_pulsing = next % 2 == 0;
        Some(began + edges[next])
    }

    fn gain(&self, _: usize) -> f64 {
        (self.is_pulsing != self.invert).into()
    }

    fn ending(&self) -> Option<Ending> {
        self.ending
    }

    fn in_words(&self) -> Option<String> {
        Some("beating like a heart".into())
    }
}
