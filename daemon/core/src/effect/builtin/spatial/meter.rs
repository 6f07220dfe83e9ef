//! The `meter` effect, which shows a progress bar along a strip, or across a matrix.

use lumend_dbus::Kind;
use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

use super::strip_path::StripPath;
use crate::effect::args::Fraction;
use crate::effect::{Args, EffectContext, EffectDefinition, Key, LightInfo, Parsed, Waveform};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "meter",
    about: "A bar from 0 to 1, along a strip or across a matrix.",
    keys: &[Key::number("value=0", "0 to 1"), Key::REVERSE, Key::OFFSET, Key::BACKGROUND],
    leading: None,
    example: "meter value=0.4",
    starter: "meter value=0.4",
    supports: |light| matches!(light.kind, Kind::Strip | Kind::Matrix),
    parse,
};

fn parse(args: &mut Args<'_>, light: &LightInfo) -> Parsed {
    let Fraction(value) = args.value_or("value", Fraction(0.0))?;
    if !(0.0..=1.0).contains(&value) {
        return Err(Refusal::invalid(format!(
            "value={value} is out of range; use 0 to 1, or 0% to 100%"
        )));
    }
    let lit_pixels = value * light.columns as f64;
    // The product is rounded because 0.28 x 25 comes out slightly above 7, which would light the
    // eighth pixel.
    Ok(Box::new(Meter {
        lit_pixels: (lit_pixels * 1e9).round() / 1e9,
        path: StripPath::read(args, &LightInfo { pixels: light.columns, ..*light })?,
        is_on_matrix: light.kind == Kind::Matrix,
    }))
}

#[derive(Clone, Debug)]
struct Meter {
    lit_pixels: f64,
    path: StripPath,
    is_on_matrix: bool,
}

impl Waveform for Meter {
    fn advance(&mut self, _: Millis, _: &EffectContext) -> Option<Millis> {
        None
    }

    fn fill_gains(&self, gains: &mut [f64]) -> bool {
        self.path.draw(gains, |position| (self.lit_pixels - f64::from(position)).clamp(0.0, 1.0));
        true
    }

    fn has_own_picture(&self) -> bool {
        self.is_on_matrix
    }

    fn background(&self) -> Option<[u8; 3]> {
        self.path.background
    }

    fn in_words(&self) -> Option<String> {
        Some("as a bar".into())
    }
}
