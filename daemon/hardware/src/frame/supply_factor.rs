//! Rounds levels to register values, and finds the factor by which a supply must dim them.

/// Added before rounding down, so that a floating-point error cannot take an exact value one step
/// lower.
const MARGIN: f64 = 1e-9;

/// Rounds a `level` from 0 to 1 to a register value from 0 to `full`. A level above zero never
/// rounds to zero.
pub fn quantize(level: f64, full: u8) -> u8 {
    let rounded = (level * f64::from(full) + 0.5 + MARGIN) as u8;
    rounded.clamp((level > 0.0).into(), full)
}

/// Returns the highest register value from 0 to `full` that is not above `level`.
pub fn at_most(level: f64, full: u8) -> u8 {
    ((level * f64::from(full) + MARGIN) as u8).min(full)
}

/// Returns the lowest register value from 0 to `full` that is not below `level`.
pub fn at_least(level: f64, full: u8) -> u8 {
    ((level * f64::from(full) - MARGIN).ceil() as u8).min(full)
}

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
}
