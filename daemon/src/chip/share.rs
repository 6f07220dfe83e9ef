//! From levels to register values: the one rounding, and the dimming that a supply adds.

/// Keeps an exact value from falling either way by an error in the last bit.
const MARGIN: f64 = 1e-9;

/// Rounds from 0..=1 to 0..=`full`. What is above zero stays above zero.
pub fn quantize(level: f64, full: u8) -> u8 {
    let rounded = (level * f64::from(full) + 0.5 + MARGIN) as u8;
    rounded.clamp((level > 0.0).into(), full)
}

/// The highest value in 0..=`full` that does not pass `level`.
pub fn at_most(level: f64, full: u8) -> u8 {
    ((level * f64::from(full) + MARGIN) as u8).min(full)
}

/// The part of their levels that outputs keep, so as to fit a budget.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Share {
    pub factor: f64,
    /// False if the budget has no room even for the darkest step of each lit output.
    keeps_lit: bool,
}

impl Default for Share {
    fn default() -> Self {
        Self::WHOLE
    }
}

impl Share {
    pub const WHOLE: Self = Self { factor: 1.0, keeps_lit: true };

    /// The greatest share for which `draw` is within `budget`.
    pub fn fitting(budget: f64, draw: impl Fn(Self) -> f64) -> Self {
        if draw(Self::WHOLE) <= budget {
            return Self::WHOLE;
        }
        let keeps_lit = draw(Self { factor: 0.0, keeps_lit: true }) <= budget;
        let (mut fits, mut too_much) = (0.0, 1.0);
        // As fine as the finest step of an output.
        for _ in 0..11 {
            let factor = f64::midpoint(fits, too_much);
            *if draw(Self { factor, keeps_lit }) <= budget { &mut fits } else { &mut too_much } =
                factor;
        }
        Self { factor: fits, keeps_lit }
    }

    /// This share of `level`, in 0..=`full`.
    pub(super) fn of(self, level: f64, full: u8) -> u8 {
        at_most(level * self.factor, full).max((self.keeps_lit && level > 0.0).into())
    }
}
