//! The `meter` effect, which shows a progress bar along a strip, or across a matrix. On ten pixels,
//! `meter value=0.35` lights three pixels fully and the fourth by half.
//!
//! `min` and `max` are the values of an empty and a full bar. All three numbers may come from inputs
//! that change in any order, so every combination of them gives a bar, and none is refused.

use lumend_dbus::Kind;
use lumend_dbus::text::quoted;
use lumend_hardware::refusal::Refusal;

use super::strip_path::StripPath;
use crate::effect::args::ArgValue;
use crate::effect::{Args, EffectDefinition, Fraction, Key, LightInfo, Parsed, Waveform};
use crate::number::Number;

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "meter",
    about: "A bar that is empty at min and full at max, along a strip or across a matrix.",
    keys: &[
        Key::number("value=0", "min to max"),
        Key::number("min=0", "empty"),
        Key::number("max=1", "full"),
        Key::REVERSE,
        Key::MIRROR,
        Key::OFFSET,
        Key::BACKGROUND,
    ],
    leading: None,
    example: "meter value=0.4",
    starter: "meter value=0.4",
    supports: |light| matches!(light.kind, Kind::Strip | Kind::Matrix),
    parse,
};

fn parse(args: &mut Args<'_>, light: &LightInfo) -> Parsed {
    let has_range = args.has("min") || args.has("max");
    let share = if has_range { read_share_of_range(args)? } else { read_share(args)? };
    let path = StripPath::read(args, light.columns)?;
    // Without the rounding, 0.28 x 25 comes out slightly above 7, and would light the eighth pixel.
    let lit_pixels = (share * path.length as f64 * 1e9).round() / 1e9;
    Ok(Box::new(Meter { lit_pixels, path, is_on_matrix: light.kind == Kind::Matrix }))
}

/// Reads a `value` that has no range. One such as 40 is refused, since it may lack a `%` or a `max`.
fn read_share(args: &mut Args<'_>) -> Result<f64, Refusal> {
    let Fraction(value) = args.value_or("value", Fraction(0.0))?;
    if !(0.0..=1.0).contains(&value) {
        return Err(Refusal::invalid(format!(
            "value={value} is out of range; use 0 to 1, or 0% to 100%, or give a min and a max"
        )));
    }
    Ok(value)
}

/// Reads `value`, `min` and `max`, and returns how full the bar is, from 0 to 1.
fn read_share_of_range(args: &mut Args<'_>) -> Result<f64, Refusal> {
    let value = args.get("value")?.unwrap_or(Reading::Plain(0.0));
    let min = args.get("min")?.unwrap_or(Reading::Plain(0.0));
    let max = args.get("max")?.unwrap_or(Reading::Plain(1.0));
    // A battery's `45%` is 45 on a scale up to 100, and 0.45 on a scale up to 1.
    let percent_is_unit = min.is_beyond_one() || max.is_beyond_one();
    let [value, min, max] = [value, min, max].map(|reading| reading.number(percent_is_unit));
    if min >= 1.0 && !args.has("max") {
        return Err(Refusal::invalid(format!(
            "min={min} needs a max; add the value of a full bar"
        )));
    }

    args.record("value", value);
    // The full form must be valid by itself, so a value outside 0 to 1 keeps its range.
    if min != 0.0 || max != 1.0 || !(0.0..=1.0).contains(&value) {
        args.record("min", min);
        args.record("max", max);
    }
    // This is not finite if `min` equals `max`, as when a heater's target is 0. The bar is then empty.
    let share = (value - min) / (max - min);
    Ok(if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.0 })
}

/// A number as an input may give it: in decimal or hex, and with any unit.
#[derive(Clone, Copy)]
enum Reading {
    Plain(f64),
    Percent(f64),
}

impl Reading {
    fn is_beyond_one(self) -> bool {
        matches!(self, Self::Plain(number) if number.abs() > 1.0)
    }

    fn number(self, percent_is_unit: bool) -> f64 {
        match self {
            Self::Percent(percent) if !percent_is_unit => percent / 100.0,
            Self::Percent(number) | Self::Plain(number) => number,
        }
    }
}

impl ArgValue for Reading {
    fn parse(text: &str) -> Result<Self, String> {
        // `Number` takes no whole number of over 38 digits, which is how 1e300 reads back.
        let decimal = text.parse().ok().filter(|number: &f64| number.is_finite());
        match decimal.or_else(|| Some(Number::read(text)?.value)) {
            Some(number) if text.ends_with('%') => Ok(Self::Percent(number)),
            Some(number) => Ok(Self::Plain(number)),
            None => Err(format!("{} is not a number such as 0.4, 40% or 210", quoted(text))),
        }
    }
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
        Some(self.path.describe("as a bar"))
    }
}
