//! The syntax tree of a scene's `when`, such as `(link = down for 5s) or not app`. Its leaves are
//! *clauses*, which each test one input. `Display` writes a tree back as text.

mod ambiguity;
mod clause;
mod parser;
mod tokens;
mod truth;
mod values;

use std::fmt;
use std::time::Duration;

pub use self::clause::{Clause, Comparison, Operand, TRUE_WORDS, Test};
pub use self::parser::{Mistake, parse};
pub use self::truth::{Facts, HeldSince, Moment, Truth};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    Clause(Clause),
    Not(Box<Condition>),
    /// The condition has held without a break for this many milliseconds.
    For(Box<Condition>, u32),
    And(Vec<Condition>),
    Or(Vec<Condition>),
}

impl Condition {
    /// The direct children of this node.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Clause(_) => &[],
            Self::Not(part) | Self::For(part, _) => std::slice::from_ref(part),
            Self::And(parts) | Self::Or(parts) => parts,
        }
    }

    /// Every clause in the tree, from left to right.
    pub fn clauses(&self) -> Vec<&Clause> {
        match self {
            Self::Clause(clause) => vec![clause],
            _ => self.parts().iter().flat_map(Self::clauses).collect(),
        }
    }

    /// The time of every `for` in the tree.
    pub fn durations(&self) -> Vec<u32> {
        let own = if let Self::For(_, millis) = self { Some(*millis) } else { None };
        self.parts().iter().flat_map(Self::durations).chain(own).collect()
    }

    /// Whether the tree has a `NAME changes`, which holds only at the moment of a change.
    pub fn has_event(&self) -> bool {
        match self {
            Self::Clause(clause) => clause.test == Test::Changes,
            _ => self.parts().iter().any(Self::has_event),
        }
    }

    /// Writes a child of this node, in parentheses if it could be misread without them.
    fn write_part(&self, part: &Self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_name = |part: &Self| matches!(part, Self::Clause(Clause { test: Test::IsTrue, .. }));
        let is_clear = match (self, part) {
            (_, Self::And(_) | Self::Or(_)) => false,
            (Self::Not(_), part) => is_name(part),
            (Self::For(..), Self::For(..)) => false,
            // After `=`, the word that follows `or` would be one more value.
            (Self::Or(_), Self::Clause(clause)) => {
                !matches!(clause.test, Test::IsOneOf(_) | Test::IsNoneOf(_))
            }
            _ => true,
        };
        if is_clear { write!(f, "{part}") } else { write!(f, "({part})") }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Clause(clause) => clause.fmt(f),
            Self::Not(part) => {
                f.write_str("not ")?;
                self.write_part(part, f)
            }
            Self::For(part, millis) => {
                self.write_part(part, f)?;
                let time = Duration::from_millis((*millis).into());
                write!(f, " for {}", humantime::format_duration(time))
            }
            Self::And(parts) | Self::Or(parts) => {
                let word = if matches!(self, Self::And(_)) { " and " } else { " or " };
                for (position, part) in parts.iter().enumerate() {
                    f.write_str(if position > 0 { word } else { "" })?;
                    self.write_part(part, f)?;
                }
                Ok(())
            }
        }
    }
}
