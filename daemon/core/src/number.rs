//! Reads an input's value, which is always a text, as a number. Whole numbers also keep their exact
//! value, so that two large counters or IDs do not compare equal through rounding.

use std::cmp::Ordering;

/// A finite number.
#[derive(Clone, Debug)]
pub struct Number {
    pub value: f64,
    /// A whole number's exact value, which an `f64` holds for only 15 digits.
    whole: Option<i128>,
}

impl From<i128> for Number {
    fn from(whole: i128) -> Self {
        Self { value: whole as f64, whole: Some(whole) }
    }
}

impl Number {
    /// Reads a number as a sensor or a program may write it: in decimal, in hex, or with a unit.
    pub fn read(text: &str) -> Option<Self> {
        Self::with_unit(text).map(|(number, _)| number)
    }

    /// As [`Self::read`], and also returns the unit, which may be empty.
    fn with_unit(text: &str) -> Option<(Self, &str)> {
        let text = text.trim();
        if let Some(hex) = text.strip_prefix("0x").or(text.strip_prefix("0X")) {
            let whole = i128::from_str_radix(hex, 16).ok().filter(|_| !hex.starts_with(['-', '+']));
            return Some((whole?.into(), ""));
        }
        if let Some(number) = Self::decimal(text) {
            return Some((number, ""));
        }
        let (digits, unit) = split_unit(text)?;
        Some((Self::decimal(digits)?, unit))
    }

    /// Reads a decimal number and nothing else. Words such as `inf` are only text, and so is a whole
    /// number that is too long to compare exactly.
    pub(crate) fn decimal(text: &str) -> Option<Self> {
        let text = text.trim();
        if !text.contains(['.', 'e', 'E']) {
            return text.parse::<i128>().ok().map(Self::from);
        }
        let value: f64 = text.parse().ok()?;
        value.is_finite().then_some(Self { value, whole: None })
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        match (self.whole, other.whole) {
            (Some(own), Some(others)) => own.cmp(&others),
            _ => self.value.partial_cmp(&other.value).unwrap_or(Ordering::Equal),
        }
    }
}

/// Whether two values are the same to `=`. Numbers are compared as numbers, and anything else as text
/// in any letter case. A unit counts only if both have one, so `5 V` equals `5` but not `5 A`.
pub fn are_equal(one: &str, other: &str) -> bool {
    compare_with(one, other, |unit, others| {
        unit.is_empty() || others.is_empty() || is_same_text(unit, others)
    })
}

/// As [`are_equal`], but a number with a unit differs from one without.
pub fn are_identical(one: &str, other: &str) -> bool {
    compare_with(one, other, is_same_text)
}

fn compare_with(one: &str, other: &str, units_agree: fn(&str, &str) -> bool) -> bool {
    match Number::with_unit(one).zip(Number::with_unit(other)) {
        Some(((one, unit), (other, others_unit))) => {
            one.compare(&other).is_eq() && units_agree(unit, others_unit)
        }
        None => is_same_text(one, other),
    }
}

fn is_same_text(one: &str, other: &str) -> bool {
    one.trim().to_lowercase() == other.trim().to_lowercase()
}

/// Splits `21.5 °C` into `21.5` and `°C`. A unit is one word with no digit in it, such as `km/h`.
fn split_unit(text: &str) -> Option<(&str, &str)> {
    let (number, unit) = text.split_at(text.rfind(|c: char| c.is_ascii_digit())? + 1);
    let unit = unit.trim_start();
    let is_unit = unit.starts_with(|c: char| c.is_alphabetic() || "%°".contains(c))
        && !unit.contains(char::is_whitespace);
    is_unit.then_some((number, unit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_may_have_a_unit_or_be_hex() {
        let numbers = [
            ("45 %", 45.0),
            ("21.5 °C", 21.5),
            ("-3dBm", -3.0),
            ("0x1F", 31.0),
            ("0x0", 0.0),
            ("1e3", 1e3),
        ];
        for (text, value) in numbers {
            assert_eq!(Number::read(text).unwrap().value, value, "{text}");
        }
        for text in [
            "",
            "low",
            "nan",
            "inf",
            "0x",
            "0xZ",
            "1.2.3",
            "12:30",
            "1,5",
            "5 of 7",
            "3 and more",
            "v2",
        ] {
            assert!(Number::read(text).is_none(), "{text}");
        }
    }

    #[test]
    fn whole_numbers_compare_exactly() {
        let long = "9".repeat(37);
        let rising = [
            "-18446744073709551617",
            "-18446744073709551616",
            "0",
            "0.5",
            "0xffffffffffffffff",
            "18446744073709551616",
            &long,
            &format!("1{long}"),
        ];
        for pair in rising.map(|text| Number::read(text).unwrap()).windows(2) {
            assert!(pair[0].compare(&pair[1]).is_lt(), "{pair:?}");
        }
        assert!(are_equal("-0", "00") && are_equal("4", "4.0"));
        assert!(!are_equal("9007199254740993", "9007199254740992"));
        assert!(!are_equal(&format!("{long}{long}1"), &format!("{long}{long}2")));
    }
}
