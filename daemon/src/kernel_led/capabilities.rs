//! The range and the colors of a kernel LED.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What a kernel LED can do. That decides the shape of its light, so the configuration is rebuilt
/// when an LED appears with other capabilities than expected.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Capabilities {
    pub max_brightness: u32,
    /// The names of a multicolor LED's colors, in the order of its `multi_index` file. The list is
    /// empty for any other LED.
    pub colors: Vec<String>,
    /// Whether a program has created the LED through uleds.
    pub is_user_led: bool,
}

impl Capabilities {
    /// The capabilities to assume for an LED that is absent.
    pub fn guessed(colors: Vec<String>) -> Self {
        Self { max_brightness: 255, colors, is_user_led: false }
    }

    pub fn outputs(&self) -> usize {
        self.colors.len().max(1)
    }

    /// The number of levels above dark that lumend uses, which is 255 at most.
    pub fn steps(&self) -> u8 {
        self.max_brightness.try_into().unwrap_or(255)
    }

    /// Converts a level from 0 to 255 to the LED's own range. A level above zero stays above zero.
    pub fn value_of(&self, pwm: u8) -> u32 {
        let value = (u64::from(pwm) * u64::from(self.max_brightness) + 127) / 255;
        (value as u32).max((pwm > 0).into())
    }
}

impl fmt::Display for Capabilities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let colors =
            if self.colors.is_empty() { "one color".into() } else { self.colors.join(" ") };
        let maker = if self.is_user_led { ", from uleds" } else { "" };
        write!(f, "{colors}, up to {}{maker}", self.max_brightness)
    }
}
