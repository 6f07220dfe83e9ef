//! The ranges and the colors of a kernel LED, and the conversion of levels from 0 to 1 into values
//! for its files. A multicolor LED has one *output* for each color, and any other LED has one.

use std::fmt;
use std::ops::Not;

use serde::{Deserialize, Serialize};

use crate::frame::{round, strongest};

/// What a kernel LED can do. The colors and steps of its light follow from this, so the
/// configuration is rebuilt when an LED appears with other capabilities than expected.
///
/// The field names are a stored format, so a new field needs a default.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Capabilities {
    pub max_brightness: u32,
    /// The names of a multicolor LED's colors, in the order of its `multi_index` file. The list is
    /// empty for any other LED.
    pub colors: Vec<String>,
    /// The maximum of each color, from `multi_max_intensity`. The list is empty without that file,
    /// and each color then goes up to `max_brightness`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub max_intensities: Vec<u32>,
    /// Whether a program has created the LED through uleds.
    pub is_user_led: bool,
    /// Whether the hardware can change the brightness by itself, as a laptop's Fn key does.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub has_hardware_key: bool,
}

/// The values for an LED's `brightness` and `multi_intensity` files.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileValues {
    pub brightness: u32,
    /// The list is empty for an LED that is dark, or that has one color.
    pub intensities: Vec<u32>,
}

impl Capabilities {
    /// The capabilities to assume for an LED that is absent.
    pub fn guessed(colors: Vec<String>) -> Self {
        Self {
            max_brightness: 255,
            colors,
            max_intensities: Vec::new(),
            is_user_led: false,
            has_hardware_key: false,
        }
    }

    pub fn outputs(&self) -> usize {
        self.colors.len().max(1)
    }

    pub fn max_intensity(&self, output: usize) -> u32 {
        self.max_intensities.get(output).copied().unwrap_or(self.max_brightness)
    }

    /// The number of levels above dark that an output has.
    pub fn steps(&self, output: usize) -> u32 {
        self.max_intensity(output).max(self.max_brightness).max(1)
    }

    /// Converts `levels`, with one from 0 to 1 for each output, to the LED's own ranges.
    /// `light_brightness` is the light's Brightness, also from 0 to 1.
    pub fn file_values(&self, levels: &[f64], light_brightness: f64) -> FileValues {
        let peak = strongest(levels);
        if self.colors.is_empty() || peak == 0.0 {
            let brightness = in_range(peak, self.max_brightness);
            return FileValues { brightness, intensities: Vec::new() };
        }
        let has_coarse_colors = self.max_intensities.iter().any(|&max| max < self.max_brightness);
        // The kernel multiplies each intensity by the brightness.
        let brightness = if self.has_hardware_key {
            // The key steps up or down from this value, so it must follow the light's Brightness.
            in_range(light_brightness.max(peak), self.max_brightness)
        } else if has_coarse_colors {
            // The intensities have too few steps to dim the LED.
            in_range(peak, self.max_brightness)
        } else {
            // With a constant brightness, any change takes only one write.
            self.max_brightness
        };
        // The intensities are raised to make up for a brightness below the maximum.
        let boost = f64::from(self.max_brightness) / f64::from(brightness);
        let intensities = levels.iter().enumerate().map(|(output, &level)| {
            // A faint color is not rounded up to a coarse step, where it would be far too strong.
            let stays_lit = level == peak || (level > 0.0 && !has_coarse_colors);
            round(level * boost, self.max_intensity(output), stays_lit)
        });
        FileValues { brightness, intensities: intensities.collect() }
    }
}

/// Converts a level from 0 to 1 to the range from 0 to `max`. A level above zero stays above zero.
fn in_range(level: f64, max: u32) -> u32 {
    round(level, max, level > 0.0)
}

impl fmt::Display for Capabilities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let colors =
            if self.colors.is_empty() { "one color".into() } else { self.colors.join(" ") };
        write!(f, "{colors}, up to {}", self.max_brightness)?;
        if !self.max_intensities.is_empty() {
            write!(f, ", with intensities up to {:?}", self.max_intensities)?;
        }
        f.write_str(if self.is_user_led { ", from uleds" } else { "" })
    }
}
