//! The `sawtooth` effect, which ramps up and then drops back to dark.

use lumend_hardware::clock::Millis;

use crate::effect::{
    Args, EffectContext, EffectDefinition, Ending, Key, LightInfo, Parsed, Waveform, any_light,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "sawtooth",
    about: "Ramps up, and then drops back to dark.",
    keys: &[Key::time("period=1s"), Key::REPEAT, Key::SYNC],
    leading: None,
    example: "sawtooth period=2s",
    starter: "sawtooth",
    supports: any_light,
    parse,
};

fn parse(args: &mut Args<'_>, _: &LightInfo) -> Parsed {
    let period = args.period(1000)?;
    Ok(Box::new(Sawtooth { period, ending: args.ending(0, period)?, gain: 0.0 }))
}

#[derive(Clone, Debug)]
struct Sawtooth {
    period: Millis,
    ending: Option<Ending>,
    gain: f64,
}

impl Waveform for Sawtooth {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let position = now % self.period;
        self.gain = position as f64 / self.period as f64;
        Some(now - position + self.period)
    }

    fn is_ramping(&self) -> bool {
        true
    }

    fn gain(&self, _: usize) -> f64 {
        self.gain
    }

    fn ending(&self) -> Option<Ending> {
        self.ending
    }
}
