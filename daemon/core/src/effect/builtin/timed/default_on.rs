//! The `default-on` effect, which is the kernel's name for a steady light at full brightness. The
//! waveform does nothing: `Patch` raises Brightness to the maximum when this effect is set.

use crate::effect::{EffectDefinition, Waveform, any_light};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "default-on",
    about: "Steady, at full brightness.",
    keys: &[],
    leading: None,
    example: "default-on",
    starter: "default-on",
    supports: any_light,
    parse: |_, _| Ok(Box::new(DefaultOn)),
};

#[derive(Clone, Debug)]
struct DefaultOn;

impl Waveform for DefaultOn {
    /// The legend has no words for a steady light. With `None`, it would name the effect.
    fn in_words(&self) -> Option<String> {
        Some(String::new())
    }
}
