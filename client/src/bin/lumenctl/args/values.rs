//! Parsers for the values of options: durations, on/off switches, percentages, and `--scale`.

use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use lumend_dbus::duration::{parse_millis, require_unit};

pub fn duration(text: &str) -> Result<Duration, String> {
    require_unit(text)?;
    parse_millis(text).map(|millis| Duration::from_millis(millis.into()))
}

/// Parses `on` or `off`, and their usual synonyms.
pub fn switch() -> impl TypedValueParser<Value = bool> {
    let on = PossibleValue::new("on").aliases(["true", "yes"]);
    let off = PossibleValue::new("off").aliases(["false", "no"]);
    let ignore_case = true;
    PossibleValuesParser::new([on.clone(), off]).map(move |word| on.matches(&word, ignore_case))
}

/// Parses the number before a `%`, which must be from 0 to 100.
pub fn percent(number: &str) -> Option<f64> {
    number.parse().ok().filter(|percent| (0.0..=100.0).contains(percent))
}

/// The value of `--scale`, which sets a light's master dimmer.
#[derive(Clone, Copy)]
pub enum Scale {
    Plain(f64),
    /// A percentage of each light's own MaxScale.
    Percent(f64),
}

impl Scale {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let scale = match text.strip_suffix('%') {
            Some(number) => percent(number).map(Self::Percent),
            None => text.parse().ok().map(Self::Plain),
        };
        scale.ok_or("use a number from 0 to 1, or 0% to 100%")
    }

    pub fn resolve(self, max: f64) -> f64 {
        match self {
            Self::Plain(scale) => scale,
            Self::Percent(percent) => max * (percent / 100.0),
        }
    }
}
