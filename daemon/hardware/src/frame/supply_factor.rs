//! Finds the factor by which a supply must dim the levels of its devices.

use super::rounding::{at_most, nearest_byte};

/// The factor by which a supply dims its chips' outputs so that they fit its budget.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SupplyFactor {
    pub value: f64,
    /// Whether a lit output stays at its darkest step or above. It is false if the budget has no
    /// room even for that.
    keeps_lit: bool,
}

impl Default for SupplyFactor {
    fn default() -> Self {
        Self::FULL
    }
}

impl SupplyFactor {
    pub const FULL: Self = Self { value: 1.0, keeps_lit: true };

    /// Finds the factor by which LEDs must be dimmed for their `draw` to fit a `budget`. Returns it
    /// with the draw that they then have.
    pub fn fitting(budget: f64, draw: impl Fn(Self) -> f64) -> (Self, f64) {
        let attempt =
            |factor: Self| Some((factor, draw(factor))).filter(|&(_, draw)| draw <= budget);
        let full_draw = draw(Self::FULL);
        if full_draw <= budget {
            return (Self::FULL, full_draw);
        }
        // Levels are rounded down, so this fits unless many outputs are held at their darkest step.
        let in_proportion = budget / full_draw;
        if let Some(found) = attempt(Self { value: in_proportion, keeps_lit: true }) {
            return found;
        }
        let (mut best, mut best_draw) = attempt(Self { value: 0.0, keeps_lit: true })
            .unwrap_or((Self { value: 0.0, keeps_lit: false }, 0.0));
        let mut too_much = 1.0;
        // Eleven halvings are finer than the finest step of any output.
        for _ in 0..11 {
            let value = f64::midpoint(best.value, too_much);
            match attempt(Self { value, ..best }) {
                Some(better) => (best, best_draw) = better,
                None => too_much = value,
            }
        }
        (best, best_draw)
    }

    /// Dims `level` by this factor, and rounds it down to a register value from 0 to `full`.
    pub(crate) fn of(self, level: f64, full: u8) -> u8 {
        at_most(level * self.value, full).max((self.keeps_lit && level > 0.0).into())
    }

    /// As [`Self::of`] for a `pwm` from 0 to 255, which may go dark unless it `stays_lit`.
    #[inline]
    pub(super) fn of_pwm(self, pwm: f64, stays_lit: bool) -> u8 {
        nearest_byte(pwm * self.value - 0.5).max((self.keeps_lit & stays_lit).into())
    }
}
