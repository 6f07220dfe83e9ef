//! The model's conditions, which are about the inputs `a` and `b`.

use std::fmt;

use super::inputs::NAMES;
use crate::search::dice::Dice;

#[derive(Clone, Debug, PartialEq)]
pub enum When {
    IsTrue(usize),
    IsOneOrTwo(usize),
    IsAbove(usize, u32),
    AIsAtMostB,
    BChanges,
    Not(Box<When>),
    For(Box<When>, u64),
    And(Box<When>, Box<When>),
    Or(Box<When>, Box<When>),
}

/// Each condition under a `for` that holds, and since when.
pub type Holding = Vec<(When, u64)>;

impl When {
    pub fn random(dice: &mut Dice, depth: u32, may_change: bool) -> Self {
        let input = dice.below(2);
        let kind = dice.below(if depth == 0 { 5 } else { 11 });
        let mut part = |may_change| Box::new(Self::random(dice, depth - 1, may_change));
        match kind {
            0 if may_change => Self::BChanges,
            0 | 1 => Self::IsTrue(input),
            2 => Self::IsOneOrTwo(input),
            3 => Self::IsAbove(input, 1),
            4 => Self::AIsAtMostB,
            5 => Self::Not(part(false)),
            6 | 7 => Self::For(part(false), [25, 140][input]),
            8 | 9 => Self::And(part(may_change), part(may_change)),
            _ => Self::Or(part(may_change), part(may_change)),
        }
    }

    fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Not(part) | Self::For(part, _) => vec![part],
            Self::And(left, right) | Self::Or(left, right) => vec![left, right],
            _ => Vec::new(),
        }
    }

    pub fn has_event(&self) -> bool {
        *self == Self::BChanges || self.parts().into_iter().any(Self::has_event)
    }

    pub fn holds(&self, values: &[u32], b_changes: bool, holding: &Holding, now: u64) -> bool {
        let holds = |part: &Self| part.holds(values, b_changes, holding, now);
        match self {
            Self::IsTrue(input) => values[*input] != 0,
            Self::IsOneOrTwo(input) => matches!(values[*input], 1 | 2),
            Self::IsAbove(input, limit) => values[*input] > *limit,
            Self::AIsAtMostB => values[0] <= values[1],
            Self::BChanges => b_changes,
            Self::Not(part) => !holds(part),
            Self::For(part, millis) => {
                holding.iter().any(|(held, since)| held == &**part && since + millis <= now)
            }
            Self::And(left, right) => holds(left) && holds(right),
            Self::Or(left, right) => holds(left) || holds(right),
        }
    }

    /// Whether it holds while `b` changes, by a way that has `b changes` in it.
    pub fn fires(&self, values: &[u32], holding: &Holding, now: u64) -> bool {
        *self == Self::BChanges
            || (self.holds(values, true, holding, now)
                && self.parts().iter().any(|part| part.fires(values, holding, now)))
    }

    /// Every `for` in the condition, the inner ones first, each as what it is about and its length.
    pub fn waits(&self) -> Vec<(&Self, u64)> {
        let mut waits: Vec<_> = self.parts().into_iter().flat_map(Self::waits).collect();
        if let Self::For(part, millis) = self {
            waits.push((part, *millis));
        }
        waits
    }
}

impl fmt::Display for When {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::IsTrue(input) => write!(f, "{}", NAMES[*input]),
            Self::IsOneOrTwo(input) => write!(f, "{} = 1 or 2.0", NAMES[*input]),
            Self::IsAbove(input, limit) => write!(f, "{}>{limit}", NAMES[*input]),
            Self::AIsAtMostB => write!(f, "a <= {{b}}"),
            Self::BChanges => write!(f, "b changes"),
            Self::Not(part) => write!(f, "!({part})"),
            Self::For(part, millis) => write!(f, "({part}) for {millis}ms"),
            Self::And(left, right) => write!(f, "({left}) AND ({right})"),
            Self::Or(left, right) => write!(f, "({left}) || ({right})"),
        }
    }
}
