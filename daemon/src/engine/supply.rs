//! Fitting the frames of a supply's chips to its budget.

use super::chip::Chip;
use crate::chip::Share;

/// The chips of one supply.
pub struct Budget {
    pub chips: Vec<usize>,
    milliamps: f64,
}

impl Budget {
    pub fn all(chips: &[Chip]) -> Vec<Self> {
        let mut budgets = std::collections::BTreeMap::new();
        for (index, supply) in
            (0..).zip(chips).filter_map(|(n, c)| Some((n, c.spec.supply.as_ref()?)))
        {
            let empty = || Self { chips: Vec::new(), milliamps: supply.budget_ma };
            budgets.entry(&supply.name).or_insert_with(empty).chips.push(index);
        }
        budgets.into_values().collect()
    }

    /// Gives its chips the one share with which their frames fit. Says whether that has changed.
    pub fn fit(&self, chips: &mut [Chip]) -> bool {
        let share = Share::fitting(self.milliamps, |share| {
            let members = self.chips.iter().map(|&chip| &chips[chip]);
            members.map(|chip| chip.spec.draw_ma(&chip.frame.dimmed(share))).sum()
        });
        let mut has_changed = false;
        for &chip in &self.chips {
            has_changed |= std::mem::replace(&mut chips[chip].share, share) != share;
        }
        has_changed
    }
}
