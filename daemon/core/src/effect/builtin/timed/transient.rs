//! The `transient` effect, which is on for a while and then off. The waveform is a steady light
//! with an ending, and the renderer turns the light off at that time.

use lumend_hardware::clock::Millis;

use crate::effect::args::LongMs;
use crate::effect::{Args, EffectDefinition, Ending, Key, LightInfo, Parsed, Waveform, any_light};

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
    let LongMs(duration) = args.required("duration", "2s")?;
    Ok(Box::new(Transient { duration: duration.into() }))
}

#[derive(Clone, Debug)]
struct Transient {
    duration: Millis,
}

impl Waveform for Transient {
    fn ending(&self) -> Option<Ending> {
        Some(Ending { at: self.duration, gain: 0.0 })
    }

    fn is_never_lit(&self) -> bool {
        self.duration == 0
    }

    fn in_words(&self) -> Option<String> {
        Some("on for a while".into())
    }
}
