//! The ranges and the colors of a kernel LED, and how levels are converted to those ranges.

use std::fmt;
use std::ops::Not;

use serde::{Deserialize, Serialize};

use crate::frame::{round, strongest};

/// What a kernel LED can do. That decides the shape of its light, so the configuration is rebuilt
/// when an LED appears with other capabilities than expected.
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
            return FileValues {
                brightness: in_range(peak, self.max_brightness),
                intensities: Vec::new(),
            };
        }
        let has_coarse_colors = self.max_intensities.iter().any(|&max| max < self.max_brightness);
        // The kernel multiplies the intensities by the brightness. With the brightness held at
        // full, any change takes only one write. But coarse intensities cannot dim the LED, and a
        // hardware key steps on from the brightness that it finds.
        let brightness = match (self.has_hardware_key, has_coarse_colors) {
            (true, _) => in_range(light_brightness.max(peak), self.max_brightness),
            (false, true) => in_range(peak, self.max_brightness),
            (false, false) => self.max_brightness,
        };
        let boost = f64::from(self.max_brightness) / f64::from(brightness);
        let intensity = |(output, &level): (usize, &f64)| {
            let share = level * boost;
            let max = self.max_intensity(output);
            // A faint part of a color would be far too strong at the first of only a few steps.
            let stays_lit = level == peak || (level > 0.0 && !has_coarse_colors);
            round(share, max, stays_lit)
        };
        FileValues { brightness, intensities: levels.iter().enumerate().map(intensity).collect() }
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
