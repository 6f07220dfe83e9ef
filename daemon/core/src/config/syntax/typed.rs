//! Reads a TOML value as the type that its key needs, with an error that says what was expected.

use std::fmt::Display;
use std::ops::RangeInclusive;

use lumend_dbus::duration::{missing_unit_warning, parse_millis};
use lumend_dbus::text::{choose, quoted};

use super::node::{Node, Value};
use crate::config::{ConfigError, Result};

impl Node {
    pub fn expected(&self, what: &str) -> ConfigError {
        let found = match &self.value {
            Value::Text(text) if text.parse::<i64>().is_ok() => {
                format!("the text {}", quoted(text))
            }
            Value::Text(text) => quoted(text),
            Value::Integer(number) => number.to_string(),
            Value::Float(number) => format!("{number:?}"),
            Value::Boolean(boolean) => boolean.to_string(),
            Value::List(_) => "a list".into(),
            Value::Table(_) => "a table".into(),
        };
        self.error(format!("expected {what}, not {found}"))
    }

    pub fn entries(&self) -> Result<&[Self]> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.expected("a table")),
        }
    }

    /// Returns the items of a list. Any other value counts as a list with that one item.
    pub fn items(&self) -> &[Self] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn list<T>(&self, read: impl Fn(&Self) -> Result<T>) -> Result<Vec<T>> {
        self.items().iter().map(read).collect()
    }

    pub fn text(&self) -> Result<String> {
        match &self.value {
            Value::Text(text) => Ok(text.clone()),
            _ => Err(self.expected("text in quotes")),
        }
    }

    pub fn boolean(&self) -> Result<bool> {
        match self.value {
            Value::Boolean(boolean) => Ok(boolean),
            _ => Err(self.expected("true or false")),
        }
    }

    pub fn number(&self) -> Result<f64> {
        match self.value {
            Value::Integer(number) => Ok(number as f64),
            Value::Float(number) if number.is_finite() => Ok(number),
            _ => Err(self.expected("a number")),
        }
    }

    pub fn milliamps(&self) -> Result<f64> {
        Some(self.number()?).filter(|&ma| ma > 0.0).ok_or_else(|| self.expected("more than 0 mA"))
    }

    pub fn integer<T: TryFrom<i64> + PartialOrd + Display>(
        &self,
        range: RangeInclusive<T>,
    ) -> Result<T> {
        let Value::Integer(number) = self.value else {
            return Err(self.expected("a whole number"));
        };
        let fitting = T::try_from(number).ok().filter(|number| range.contains(number));
        fitting.ok_or_else(|| {
            self.error(format!(
                "{number} is out of range; use {} to {}",
                range.start(),
                range.end()
            ))
        })
    }

    /// Reads a whole number of 0 or more. The caller checks its upper limit.
    pub fn count(&self) -> Result<u32> {
        match self.value {
            Value::Integer(number) => {
                u32::try_from(number).map_err(|_| self.error(format!("{number} is out of range")))
            }
            _ => Err(self.expected("a whole number")),
        }
    }

    pub fn millis(&self) -> Result<u32> {
        match &self.value {
            Value::Text(text) => parse_millis(text).map_err(|reason| self.error(reason)),
            Value::Integer(_) => self.integer(0..=u32::MAX),
            _ => Err(self.expected("milliseconds, or a duration such as \"1.5s\"")),
        }
    }

    /// As [`Self::millis`], and warns of a number that has no unit and was probably meant as
    /// seconds.
    pub fn duration(&self) -> Result<u32> {
        if let Value::Integer(number) = self.value
            && let Some(warning) = missing_unit_warning(&number.to_string())
        {
            self.warn(warning);
        }
        self.millis()
    }

    /// Reads a text that must be one of the `choices`, in any letter case.
    pub fn word<T: Clone>(&self, choices: &[(&str, T)]) -> Result<T> {
        choose("value", self.text()?.trim(), choices).map_err(|reason| self.error(reason))
    }

    pub fn is_word(&self, word: &str) -> bool {
        matches!(&self.value, Value::Text(text) if text.trim().eq_ignore_ascii_case(word))
    }
}
