//! What sort of LED one of the kernel's is.

use std::fmt;

use serde::{Deserialize, Serialize};

/// It decides the shape of a light, so the configuration is read anew when it turns out otherwise.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Capabilities {
    pub max_brightness: u32,
    /// In the order of `multi_index`; none unless it is multicolor.
    pub colors: Vec<String>,
    /// A program has made it, through uleds.
    pub is_user_led: bool,
}

impl Capabilities {
    /// For an LED that is absent.
    pub fn guessed(colors: Vec<String>) -> Self {
        Self { max_brightness: 255, colors, is_user_led: false }
    }

    pub fn outputs(&self) -> usize {
        self.colors.len().max(1)
    }

    /// How many levels above dark lumend uses.
    pub fn steps(&self) -> u8 {
        self.max_brightness.try_into().unwrap_or(255)
    }

    /// From 0..=255 to its own range. What is above zero stays above zero.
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
