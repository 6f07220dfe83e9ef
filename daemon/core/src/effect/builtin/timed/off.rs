//! The `off` effect, which makes a light dark. It never runs: `Patch` sets Brightness to 0 when this
//! effect is set, and that ends any effect.

use crate::effect::{EffectDefinition, Waveform, any_light};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "off",
    about: "Dark, as with a brightness of 0.",
    keys: &[],
    leading: None,
    example: "off",
    starter: "off",
    supports: any_light,
    parse: |_, _| Ok(Box::new(Off)),
};

#[derive(Clone, Debug)]
struct Off;

impl Waveform for Off {
    fn gain(&self, _: usize) -> f64 {
        0.0
    }

    fn in_words(&self) -> Option<String> {
        Some("dark".into())
    }
}
