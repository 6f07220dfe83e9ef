//! Tracks what is wrong with an input, for its LastError property and for the log. Either the input
//! has no value, or its value is a *misfit*: a scene cannot use it, as when `color = "{mood}"` gets
//! `happy`, or `heat > 80` gets `warm`.

use std::collections::BTreeMap;
use std::fmt;

use lumend_dbus::InputFault;
use lumend_dbus::text::quoted;
use lumend_hardware::clock::Millis;

use crate::input::{Number, are_equal};

/// The shortest time between two warnings that an input's value does not fit.
const WARNING_INTERVAL: Millis = 3_600_000;

/// Why an input has no value.
#[derive(Clone, Debug, PartialEq)]
pub enum InputError {
    /// The source or the filter has given this reason.
    Unreadable(String),
    Empty,
    Overdue,
    TimedOut,
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unreadable(reason) => reason,
            Self::Empty => "its source is empty",
            Self::Overdue => "its source has not answered yet",
            Self::TimedOut => "its source has given nothing new within its timeout",
        })
    }
}

/// A scene compares the input with `<` or `>`, and so needs a number.
#[derive(Clone, Debug, PartialEq)]
pub struct NumberNeed {
    pub scene: String,
    /// Words that are no misfits: the input's default, and those that a condition compares it with.
    pub known_words: Vec<String>,
}

#[derive(Default)]
pub struct Complaints {
    pub error: Option<InputError>,
    /// The reason for each scene, by name, that is on and cannot put the value into a placeholder.
    pub misfits: BTreeMap<String, String>,
    pub number_need: Option<NumberNeed>,
    last_warning: Option<Millis>,
}

impl Complaints {
    /// The text for LastError while the input has this `value`. It is empty if nothing is wrong.
    pub fn text(&self, value: &str) -> String {
        match &self.error {
            Some(error) => error.to_string(),
            None => self.misfit(value).unwrap_or_default(),
        }
    }

    pub fn fault(&self, value: &str) -> Option<InputFault> {
        match self.error {
            Some(_) => Some(InputFault::NoValue),
            None => self.misfit(value).map(|_| InputFault::Unfit),
        }
    }

    /// Describes the first misfit of `value`, if it has any. Placeholders come before conditions.
    pub fn misfit(&self, value: &str) -> Option<String> {
        // To have no value yet is no fault, since a scene waits for one.
        if value.is_empty() {
            return None;
        }
        let explain = |scene, reason| format!("its value does not fit scene {scene}: {reason}");
        if let Some((scene, reason)) = self.misfits.first_key_value() {
            return Some(explain(scene, reason));
        }
        let NumberNeed { scene, known_words } = self.number_need.as_ref()?;
        let is_expected =
            Number::read(value).is_some() || known_words.iter().any(|word| are_equal(word, value));
        if is_expected {
            return None;
        }
        let reason = format!("{} is not a number, which its condition needs", quoted(value));
        Some(explain(scene, &reason))
    }

    /// Logs the misfit of `value`, unless one has been logged lately for this `input`.
    pub fn warn(&mut self, input: &str, value: &str, now: Millis) {
        let Some(misfit) = self.misfit(value) else { return };
        if self.last_warning.is_some_and(|last| now < last + WARNING_INTERVAL) {
            return;
        }
        self.last_warning = Some(now);
        let is_in_placeholder = !self.misfits.is_empty();
        if is_in_placeholder {
            tracing::warn!("input {input}: {misfit}; the last good value stays, if there was one");
        } else {
            tracing::warn!("input {input}: {misfit}");
        }
    }
}
