//! The `transient` effect, which is on for a while and then off.

use lumend_hardware::clock::Millis;

use crate::effect::args::Ms;
use crate::effect::{
    Args, EffectContext, EffectDefinition, Ending, Key, LightInfo, Parsed, Waveform, any_light,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "transient",
    about: "On for a time, and then off.",
    keys: &[Key::time("duration")],
    leading: None,
    example: "transient duration=2s",
    starter: "transient duration=2s",
    supports: any_light,
    parse,
};

fn parse(args: &mut Args<'_>, _: &LightInfo) -> Parsed {
    Ok(Box::new(Transient { duration: args.required::<Ms>("duration", "2s")?.into() }))
}

#[derive(Clone, Debug)]
struct Transient {
    duration: Millis,
}

impl Waveform for Transient {
    fn advance(&mut self, _: Millis, _: &EffectContext) -> Option<Millis> {
        None
    }

    fn ending(&self) -> Option<Ending> {
        Some(Ending { at: self.duration, gain: 0.0 })
    }

    fn in_words(&self) -> Option<String> {
        Some("on for a while".into())
    }
}
