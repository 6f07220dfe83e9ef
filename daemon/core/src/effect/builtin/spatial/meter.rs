//! The `meter` effect, which shows a progress bar along a strip, or across a matrix. On ten pixels,
//! `meter value=0.35` lights three pixels fully and the fourth by half.

use lumend_dbus::Kind;
use lumend_hardware::refusal::Refusal;

use super::strip_path::StripPath;
use crate::effect::{Args, EffectDefinition, Fraction, Key, LightInfo, Parsed, Waveform};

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
        let message = format!("value={value} is out of range; use 0 to 1, or 0% to 100%");
        return Err(Refusal::invalid(message));
    }
    // Without the rounding, 0.28 x 25 comes out slightly above 7, and would light the eighth pixel.
    let lit_pixels = (value * light.columns as f64 * 1e9).round() / 1e9;
    let path = StripPath::read(args, light.columns)?;
    Ok(Box::new(Meter { lit_pixels, path, is_on_matrix: light.kind == Kind::Matrix }))
}

#[derive(Clone, Debug)]
struct Meter {
    lit_pixels: f64,
    path: StripPath,
    is_on_matrix: bool,
}

impl Waveform for Meter {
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
