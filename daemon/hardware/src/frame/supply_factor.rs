//! Finds how far LEDs must be dimmed to stay within the current budget of their power supply.

use super::rounding::{at_most, nearest_byte};

/// A factor from 0 to 1 by which every level is multiplied.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SupplyFactor {
    pub value: f64,
    /// Whether lit outputs keep at least their lowest step. False if even that exceeds the budget.
    keeps_lit: bool,
}

impl Default for SupplyFactor {
    fn default() -> Self {
        Self::FULL
    }
}

impl SupplyFactor {
    pub const FULL: Self = Self { value: 1.0, keeps_lit: true };

    /// Returns a factor at which the current `draw(factor)` fits the `budget`, and that current.
    pub fn fitting(budget: f64, draw: impl Fn(Self) -> f64) -> (Self, f64) {
        let full_draw = draw(Self::FULL);
        if full_draw <= budget {
            return (Self::FULL, full_draw);
        }
        let if_it_fits = |value: f64, keeps_lit: bool| {
            let factor = Self { value, keeps_lit };
            let drawn = draw(factor);
            (drawn <= budget).then_some((factor, drawn))
        };
        // Levels are rounded down, so this fits unless many outputs are held at their lowest step.
        if let Some(found) = if_it_fits(budget / full_draw, true) {
            return found;
        }
        // A binary search, which keeps outputs lit if their lowest steps fit. Eleven halvings are
        // finer than the finest step of any output.
        let all_dark = Self { value: 0.0, keeps_lit: false };
        let (mut best, mut best_draw) = if_it_fits(0.0, true).unwrap_or((all_dark, 0.0));
        let mut too_high = 1.0;
        for _ in 0..11 {
            let value = f64::midpoint(best.value, too_high);
            match if_it_fits(value, best.keeps_lit) {
                Some(better) => (best, best_draw) = better,
                None => too_high = value,
            }
        }
        (best, best_draw)
    }

    /// Dims `level` by this factor, and rounds it down to a register value from 0 to `full`.
    pub(crate) fn of(self, level: f64, full: u8) -> u8 {
        at_most(level * self.value, full).max((self.keeps_lit && level > 0.0).into())
    }

    /// Dims a `pwm` from 0 to 255, rounding down. It is held at 1 or more only if both this factor
    /// `keeps_lit` and the output `stays_lit`.
    #[inline]
    pub(super) fn of_pwm(self, pwm: f64, stays_lit: bool) -> u8 {
        // Subtracting 0.5 makes this round down.
        nearest_byte(pwm * self.value - 0.5).max((self.keeps_lit & stays_lit).into())
    }
}
