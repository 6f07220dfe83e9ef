//! Parsers for the values of options.

use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

pub fn duration(text: &str) -> Result<Duration, String> {
    lumend_dbus::duration::parse_millis(text).map(|millis| Duration::from_millis(millis.into()))
}

/// `on` or `off`, and their usual synonyms.
pub fn switch() -> impl TypedValueParser<Value = bool> {
    let word = |name| clap::builder::PossibleValue::new(name);
    let words = PossibleValuesParser::new([
        word("on").aliases(["true", "yes"]),
        word("off").aliases(["false", "no"]),
    ]);
    words.map(|word| matches!(&*word.to_lowercase(), "on" | "true" | "yes"))
}
