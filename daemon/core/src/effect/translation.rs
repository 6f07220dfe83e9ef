//! Converts levels, colors and effects so that they look the same after a light's configuration has
//! been edited. If its MaxBrightness goes from 255 to 31, for example, level 128 becomes 16.

use super::builtin::timed::{breathe, pattern};

pub struct Translation {
    pub old_max_brightness: u32,
    pub new_max_brightness: u32,
    /// For each color of the edited light, its index among the old colors, or `None` if it is new.
    pub old_indexes: Vec<Option<usize>>,
    /// Whether the edited light's chip can run a `breathe` effect by itself.
    pub chip_can_breathe: bool,
}

impl Translation {
    /// Converts a brightness to the same fraction of the new maximum. Only 0 converts to 0.
    pub fn level(&self, level: u32) -> u32 {
        let fraction = f64::from(level) / f64::from(self.old_max_brightness.max(1));
        let converted = (fraction * f64::from(self.new_max_brightness)).round() as u32;
        if level > 0 { converted.max(1) } else { 0 }
    }

    /// Puts the values of one pixel into the new order of colors. A new color gets `absent`.
    pub fn pixel<'a, T: Copy>(&'a self, old: &'a [T], absent: T) -> impl Iterator<Item = T> + 'a {
        let old_value = |index: Option<usize>| old.get(index?).copied();
        self.old_indexes.iter().map(move |&index| old_value(index).unwrap_or(absent))
    }

    /// Rewrites the words of an effect's `text` that depend on the light.
    pub fn effect(&self, text: &str) -> String {
        let name = text.split_whitespace().next().unwrap_or_default();
        let mut words = Vec::new();
        for (index, word) in text.split_whitespace().enumerate() {
            // In `pattern LEVEL MS LEVEL MS`, the levels have the odd indexes.
            let is_level = name == pattern::DEFINITION.name && index % 2 == 1;
            words.push(match word.split_once('=') {
                None if is_level => word.parse().map_or(word.into(), |n| self.level(n).to_string()),
                Some(("engine", "chip")) if !self.chip_can_breathe => "engine=auto".into(),
                // A list such as `delay=0,0,50` has one time for each color.
                Some((key, list)) if name == breathe::DEFINITION.name && list.contains(',') => {
                    let old: Vec<_> = list.split(',').collect();
                    format!("{key}={}", Vec::from_iter(self.pixel(&old, old[0])).join(","))
                }
                _ => word.into(),
            });
        }
        words.join(" ")
    }
}
