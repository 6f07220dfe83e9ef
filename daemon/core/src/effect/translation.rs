//! Converts levels, colors and effects so that they mean the same on a light whose configuration
//! has been edited.

use super::builtin::timed::{breathe, pattern};

/// How the numbers for a light before an edit map to those after it.
pub struct Translation {
    /// The old MaxBrightness and the new one.
    pub maxima: (u32, u32),
    /// For each color of the edited light, its position among the old colors, if it had one.
    pub colors: Vec<Option<usize>>,
    pub chip_can_breathe: bool,
}

impl Translation {
    /// Converts a brightness to the same fraction of the new maximum. A level above zero stays
    /// above zero.
    pub fn level(&self, level: u32) -> u32 {
        let (old, new) = self.maxima;
        let share = f64::from(level) / f64::from(old.max(1));
        ((share * f64::from(new)).round() as u32).max(level.min(1))
    }

    /// Puts the values of one pixel into the new order of colors. A color that is new gets the
    /// value `absent`.
    pub fn pixel<'a, T: Copy>(&'a self, old: &'a [T], absent: T) -> impl Iterator<Item = T> + 'a {
        self.colors
            .iter()
            .map(move |place| place.and_then(|at| old.get(at).copied()).unwrap_or(absent))
    }

    /// Rewrites an effect's text: the levels of a `pattern`, which alternate with its times, the
    /// per-color lists of a `breathe`, and an `engine=chip` that can no longer be met.
    pub fn effect(&self, text: &str) -> String {
        let name = text.split_whitespace().next().unwrap_or_default();
        let reword = |(position, word): (usize, &str)| match (word.split_once('='), word.parse()) {
            (None, Ok(level)) if name == pattern::DEFINITION.name && position % 2 == 1 => {
                self.level(level).to_string()
            }
            (Some(("engine", "chip")), _) if !self.chip_can_breathe => "engine=auto".into(),
            (Some((key, list)), _) if name == breathe::DEFINITION.name && list.contains(',') => {
                let old: Vec<_> = list.split(',').collect();
                format!("{key}={}", self.pixel(&old, old[0]).collect::<Vec<_>>().join(","))
            }
            _ => word.into(),
        };
        text.split_whitespace().enumerate().map(reword).collect::<Vec<_>>().join(" ")
    }
}
