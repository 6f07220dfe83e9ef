//! The `default-on` effect, which is the kernel's name for a steady light at full brightness.

use lumend_hardware::clock::Millis;

use crate::effect::{
    Args, EffectContext, EffectDefinition, LightInfo, Parsed, Waveform, any_light,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "default-on",
    about: "Steady, at full brightness.",
    keys: &[],
    leading: None,
    example: "default-on",
    starter: "default-on",
    supports: any_light,
    parse,
};

fn parse(_: &mut Args<'_>, _: &LightInfo) -> Parsed {
    Ok(Box::new(DefaultOn))
}

#[derive(Clone, Debug)]
struct DefaultOn;

impl Waveform for DefaultOn {
    fn advance(&mut self, _: Millis, _: &EffectContext) -> Option<Millis> {
        None
    }

    fn in_words(&self) -> Option<String> {
        Some(String::new())
    }
}
