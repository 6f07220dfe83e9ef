//! Reads a TOML value as the type that its key needs, with an error that says what was expected.

use std::fmt::Display;
use std::ops::RangeInclusive;

use lumend_dbus::duration::{parse_millis, require_unit};
use lumend_dbus::text::{choose, quoted};

use crate::config::{Node, Result, Value};

impl Node {
    /// Fails with the message `expected WHAT, not VALUE`.
    pub fn expected<T>(&self, what: &str) -> Result<T> {
        let found = match &self.value {
            // Quotes around a number are easy to overlook, so the message points them out.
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
        self.fail(format!("expected {what}, not {found}"))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value, Value::Table(_))
    }

    pub fn entries(&self) -> Result<&[Self]> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => self.expected("a table"),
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
        // `text = "${n}"` is still a text if `each` has made it a number.
        let is_text = matches!(self.value, Value::Text(_)) || self.origin.was_text;
        let text = self.value.as_text().filter(|_| is_text);
        text.map_or_else(|| self.expected("text in quotes"), Ok)
    }

    pub fn boolean(&self) -> Result<bool> {
        match self.value {
            Value::Boolean(boolean) => Ok(boolean),
            _ => self.expected("true or false"),
        }
    }

    pub fn number(&self) -> Result<f64> {
        match self.value {
            Value::Integer(number) => Ok(number as f64),
            Value::Float(number) if number.is_finite() => Ok(number),
            _ => self.expected("a number"),
        }
    }

    pub fn milliamps(&self) -> Result<f64> {
        let milliamps = self.number()?;
        if milliamps > 0.0 { Ok(milliamps) } else { self.expected("more than 0 mA") }
    }

    pub fn integer<T: TryFrom<i64> + PartialOrd + Display>(
        &self,
        range: RangeInclusive<T>,
    ) -> Result<T> {
        let Value::Integer(number) = self.value else { return self.expected("a whole number") };
        let (min, max) = (range.start(), range.end());
        match T::try_from(number) {
            Ok(number) if range.contains(&number) => Ok(number),
            _ => self.fail(format!("{number} is out of range; use {min} to {max}")),
        }
    }

    /// Reads a whole number of 0 or more. The caller checks its upper limit.
    pub fn count(&self) -> Result<u32> {
        let number = self.integer(i64::MIN..=i64::MAX)?;
        u32::try_from(number).map_err(|_| self.error(format!("{number} is out of range")))
    }

    /// Reads a duration in milliseconds. Refuses a bare number that was probably meant as seconds.
    pub fn duration(&self) -> Result<u32> {
        let text = match &self.value {
            Value::Text(text) => text.clone(),
            Value::Integer(_) => self.integer(0..=u32::MAX)?.to_string(),
            _ => return self.expected("milliseconds, or a duration such as \"1.5s\""),
        };
        require_unit(&text).and_then(|()| parse_millis(&text)).map_err(|reason| self.error(reason))
    }

    /// Reads a text that must be one of the `choices`, in any letter case.
    pub fn word<T: Clone>(&self, choices: &[(&str, T)]) -> Result<T> {
        self.parsed(|text| choose("value", text.trim(), choices))
    }

    /// Reads a text, and converts it with `parse`, whose error becomes one about this node.
    pub fn parsed<T>(&self, parse: impl Fn(&str) -> Result<T, String>) -> Result<T> {
        parse(&self.text()?).map_err(|reason| self.error(reason))
    }

    pub fn is_word(&self, word: &str) -> bool {
        matches!(&self.value, Value::Text(text) if text.trim().eq_ignore_ascii_case(word))
    }
}
