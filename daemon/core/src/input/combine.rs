//! The `combine` key, for a source whose glob matches several files or D-Bus objects. It makes one
//! reading of all of theirs, such as the lowest charge of the batteries `BAT*`.

use lumend_dbus::text::quoted;

use super::Reading;
use crate::number::Number;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Combine {
    Min,
    Max,
    Sum,
    Count,
}

impl Combine {
    pub const NAMES: [(&str, Self); 4] =
        [("min", Self::Min), ("max", Self::Max), ("sum", Self::Sum), ("count", Self::Count)];

    /// Combines some `readings`, each paired with the name of its file or object. `min` and `max`
    /// skip one that is not a number, so that a broken disk cannot hide the state of the others.
    pub fn apply(self, readings: &[(String, Reading)]) -> Reading {
        if self == Self::Count {
            return Ok(readings.len().to_string());
        }
        let mut numbers = Vec::new();
        let mut failures = Vec::new();
        for (origin, reading) in readings {
            match reading.as_ref().map(|text| (Number::read(text), text)) {
                Ok((Some(number), text)) => numbers.push((number, text)),
                Ok((None, text)) => failures
                    .push(format!("{origin} has {}, and combine needs a number", quoted(text))),
                Err(reason) => failures.push(reason.clone()),
            }
        }
        if !failures.is_empty() && (numbers.is_empty() || self == Self::Sum) {
            return Err(failures.swap_remove(0));
        }
        let sum = numbers.iter().map(|(number, _)| number.value).reduce(|sum, number| sum + number);
        numbers.sort_by(|(one, _), (other, _)| one.compare(other));
        let result = match self {
            Self::Min => numbers.first().map(|(_, text)| text.to_string()),
            Self::Max => numbers.last().map(|(_, text)| text.to_string()),
            // Rounding to six decimals hides the error in a sum such as 0.1 + 0.2.
            // `Count` has returned above.
            Self::Sum | Self::Count => sum.map(|sum| ((sum * 1e6).round() / 1e6).to_string()),
        };
        Ok(result.unwrap_or_default())
    }
}

#[test]
fn readings_are_combined_as_numbers() {
    let all = |texts: &[&str]| {
        let texts: Vec<_> = texts.iter().map(|&text| ("f".into(), Ok(text.into()))).collect();
        Combine::NAMES.map(|(_, combine)| combine.apply(&texts).unwrap_or("error".into()))
    };
    assert_eq!(all(&["9", "0.1", "10 V", "0.2"]), ["0.1", "10 V", "19.3", "4"]);
    assert_eq!(all(&["9", "low"]), ["9", "9", "error", "2"]);
    assert_eq!(all(&["low"]), ["error", "error", "error", "1"]);
    assert_eq!(all(&[]), ["", "", "", "0"]);
}
