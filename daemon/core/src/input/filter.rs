//! Turns a raw reading into an input's value, by its `map` and `step` keys. `step` rounds a number,
//! and also keeps it from flickering: with `step = 1`, a value of 20 stays until the reading
//! reaches 19 or 21.

use lumend_dbus::text::quoted;

use super::map::{self, Map};
use crate::limits::VALUE_BYTES;
use crate::number::Number;

/// Allows for the error in a difference such as 0.3 - 0.2, which is just under one step of 0.1.
const TOLERANCE: f64 = 1e-9;
/// A value has six decimals at most, unless its step has more.
const PRECISION: f64 = 1e-6;
/// A number of this size is refused, since it would be written with a great many digits.
const TOO_LARGE: f64 = 1e18;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filter {
    pub map: Option<Map>,
    /// Rounds the number that the map gives. If the map gives texts, it rounds the reading instead.
    pub step: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Filtered {
    pub value: String,
    /// The number that `step` has rounded to, with which the next reading is compared.
    rounded: Option<f64>,
}

impl From<String> for Filtered {
    fn from(value: String) -> Self {
        Self { value, rounded: None }
    }
}

impl Filter {
    pub fn apply(&self, reading: &str, previous: Option<&Filtered>) -> Result<Filtered, String> {
        if reading.len() > VALUE_BYTES {
            return Err(format!("the value is too long; the most is {VALUE_BYTES} bytes"));
        }
        let no_number = || format!("{} is not a number, which map and step need", quoted(reading));
        let read_number = || Number::read(reading).ok_or_else(no_number);
        let number = match &self.map {
            None if self.step.is_none() => return Ok(reading.to_owned().into()),
            Some(Map::Table(pairs, fallback)) => {
                return map::look_up(pairs, fallback.as_ref(), reading).map(Into::into);
            }
            Some(Map::Texts(points)) => {
                let number = read_number()?.value;
                let rounded = self.round(number, previous);
                let value = map::text_at(points, rounded.unwrap_or(number));
                return Ok(Filtered { value, rounded });
            }
            Some(Map::Numbers(points)) => map::number_at(points, read_number()?.value),
            None => read_number()?.value,
        };
        if number.is_nan() || number.abs() >= TOO_LARGE {
            return Err(no_number());
        }
        let Some((rounded, step)) = self.round(number, previous).zip(self.step) else {
            return Ok(multiple_of(PRECISION, number).to_string().into());
        };
        // A value has as many decimals as its step, so that a display goes from 20.9 to 21.0 and
        // not to 21. A value that was clamped to an end of the map may need more decimals.
        let decimals = decimals_of(step).max(decimals_of(multiple_of(PRECISION, rounded)));
        Ok(Filtered { value: format!("{rounded:.decimals$}"), rounded: Some(rounded) })
    }

    /// Returns the lowest and the highest number that `step` may round to, which are the map's
    /// ends.
    pub(super) fn bounds(&self) -> (f64, f64) {
        let widen = |(low, high): (f64, f64), number: f64| (low.min(number), high.max(number));
        let empty = (f64::MAX, f64::MIN);
        match &self.map {
            Some(Map::Numbers(points)) => points.iter().map(|(_, value)| *value).fold(empty, widen),
            Some(Map::Texts(points)) => points.iter().map(|(at, _)| *at).fold(empty, widen),
            _ => (f64::MIN, f64::MAX),
        }
    }

    /// Rounds `number` to the step, if there is one. The `previous` result stays until `number` is
    /// a whole step away from it.
    fn round(&self, number: f64, previous: Option<&Filtered>) -> Option<f64> {
        let step = self.step?;
        let (lowest, highest) = self.bounds();
        // An end of the map may be less than a step away, and must still be reached.
        let is_at_end = number <= lowest || highest <= number;
        match previous.and_then(|previous| previous.rounded) {
            Some(old) if (number - old).abs() < step * (1.0 - TOLERANCE) && !is_at_end => Some(old),
            _ => Some(multiple_of(step, number).clamp(lowest, highest)),
        }
    }
}

fn decimals_of(number: f64) -> usize {
    number.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len())
}

/// Rounds `number` to the nearest multiple of `step`.
fn multiple_of(step: f64, number: f64) -> f64 {
    // Dividing by the inverse gives 0.3 where multiplying gives 0.30000000000000004. Adding 0 turns
    // -0 into 0.
    (number / step).round() / step.recip() + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values<const N: usize>(filter: &Filter, readings: [&str; N]) -> [String; N] {
        let mut last = None;
        readings.map(|reading| {
            let filtered = filter.apply(reading, last.as_ref()).unwrap();
            last.insert(filtered).value.clone()
        })
    }

    #[test]
    fn a_map_is_straight_between_its_points_and_level_beyond_them() {
        let map = Map::Numbers(vec![(0.0, 1.0), (10.0, 0.0), (20.0, 0.6)]);
        let filter = Filter { map: Some(map), step: None };
        assert_eq!(
            values(&filter, ["-5", "7", " 10 ", "15", "1e9"]),
            ["1", "0.3", "0", "0.3", "0.6"]
        );
        assert!(filter.apply("nan", None).is_err());
    }

    #[test]
    fn a_value_moves_only_once_its_reading_is_a_whole_step_away() {
        let filter = Filter { map: None, step: Some(0.1) };
        assert_eq!(
            values(&filter, ["0.2", "0.29", "0.11", "0.3", "0.96", "-0.04"]),
            ["0.2", "0.2", "0.2", "0.3", "1.0", "0.0"]
        );
    }

    #[test]
    fn a_step_keeps_a_word_from_flickering() {
        let map = Map::Texts(vec![(0.0, "cool".into()), (80.0, "hot".into())]);
        let filter = Filter { map: Some(map), step: Some(2.0) };
        assert_eq!(
            values(&filter, ["78", "79.9", "80", "78.1", "78"]),
            ["cool", "cool", "hot", "hot", "cool"]
        );
    }
}
