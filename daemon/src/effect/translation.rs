//! The full form of an effect, reworded so that it means the same on a light that has changed.

use super::{breathe, pattern};

/// How one light's numbers become another's.
pub struct Translation {
    /// The old MaxBrightness and the new.
    pub maxima: (u32, u32),
    /// For each new color, its place among the old ones.
    pub colors: Vec<Option<usize>>,
    pub chip_can_breathe: bool,
}

impl Translation {
    /// The same share of the maximum. What was lit stays lit.
    pub fn level(&self, level: u32) -> u32 {
        let (old, new) = self.maxima;
        let share = f64::from(level) / f64::from(old.max(1));
        ((share * f64::from(new)).round() as u32).max(level.min(1))
    }

    /// The values of one pixel in the new order, with `absent` for a color that is new.
    pub fn pixel<'a, T: Copy>(&'a self, old: &'a [T], absent: T) -> impl Iterator<Item = T> + 'a {
        self.colors
            .iter()
            .map(move |place| place.and_then(|at| old.get(at).copied()).unwrap_or(absent))
    }

    pub fn effect(&self, text: &str) -> String {
        let name = text.split_whitespace().next().unwrap_or_default();
        let reword = |(position, word): (usize, &str)| match (word.split_once('='), word.parse()) {
            (None, Ok(level)) if name == pattern::RECIPE.name && position % 2 == 1 => {
                self.level(level).to_string()
            }
            (Some(("engine", "chip")), _) if !self.chip_can_breathe => "engine=auto".into(),
            (Some((key, list)), _) if name == breathe::RECIPE.name && list.contains(',') => {
                let old: Vec<_> = list.split(',').collect();
                format!("{key}={}", self.pixel(&old, old[0]).collect::<Vec<_>>().join(","))
            }
            _ => word.into(),
        };
        text.split_whitespace().enumerate().map(reword).collect::<Vec<_>>().join(" ")
    }
}
