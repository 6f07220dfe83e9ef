//! A *clause* is the part of a condition that tests one input, such as `heat > 80`, `link = up or
//! down`, or `door` alone. This file evaluates a clause, and writes it back as text.

use std::cmp::Ordering;
use std::fmt;

use crate::number::{Number, are_equal};

/// The values that count as true, besides any number other than 0.
pub const TRUE_WORDS: [&str; 5] = ["true", "yes", "on", "up", "active"];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    /// The name of the input that is tested.
    pub input: String,
    pub test: Test,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    IsTrue,
    IsOneOf(Vec<Operand>),
    IsNoneOf(Vec<Operand>),
    Compares(Comparison, Operand),
    Changes,
}

/// The right side of an operator: a literal value, or another input written as `{NAME}`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Value(String),
    Input(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub const ALL: [Self; 4] = [Self::Less, Self::AtMost, Self::Greater, Self::AtLeast];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
        }
    }

    fn accepts(self, ordering: Ordering) -> bool {
        match self {
            Self::Less => ordering.is_lt(),
            Self::AtMost => ordering.is_le(),
            Self::Greater => ordering.is_gt(),
            Self::AtLeast => ordering.is_ge(),
        }
    }
}

impl Clause {
    fn operands(&self) -> &[Operand] {
        match &self.test {
            Test::IsOneOf(operands) | Test::IsNoneOf(operands) => operands,
            Test::Compares(_, operand) => std::slice::from_ref(operand),
            Test::IsTrue | Test::Changes => &[],
        }
    }

    /// The names of the inputs on both sides.
    pub fn inputs(&self) -> impl Iterator<Item = &str> {
        let on_the_right = self.operands().iter().filter_map(|operand| match operand {
            Operand::Input(name) => Some(name.as_str()),
            Operand::Value(_) => None,
        });
        [self.input.as_str()].into_iter().chain(on_the_right)
    }

    /// The values that follow the operator.
    pub fn values(&self) -> impl Iterator<Item = &str> {
        self.operands().iter().filter_map(|operand| match operand {
            Operand::Value(value) => Some(value.as_str()),
            Operand::Input(_) => None,
        })
    }

    /// The values that follow `=` or `!=`.
    pub fn choices(&self) -> impl Iterator<Item = &str> {
        self.values().filter(|_| !matches!(self.test, Test::Compares(..)))
    }

    /// Whether the clause is true, given each input's value. `NAME changes` counts as false, since
    /// values alone do not tell of a change; `truth.rs` decides it.
    pub fn holds<'a>(&'a self, value_of: impl Fn(&str) -> &'a str) -> bool {
        let value = value_of(&self.input).trim();
        let text_of = |operand: &'a Operand| match operand {
            Operand::Value(value) => value,
            Operand::Input(name) => value_of(name),
        };
        let is_among = |operands: &'a [Operand]| {
            operands.iter().any(|operand| are_equal(value, text_of(operand)))
        };
        match &self.test {
            Test::IsTrue => {
                Number::read(value).is_some_and(|number| number.value != 0.0)
                    || TRUE_WORDS.iter().any(|word| word.eq_ignore_ascii_case(value))
            }
            Test::IsOneOf(operands) => is_among(operands),
            Test::IsNoneOf(operands) => !is_among(operands),
            Test::Compares(comparison, limit) => Number::read(value)
                .zip(Number::read(text_of(limit)))
                .is_some_and(|(number, limit)| comparison.accepts(number.compare(&limit))),
            Test::Changes => false,
        }
    }
}

impl fmt::Display for Clause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let input = &self.input;
        let listed =
            || self.operands().iter().map(Operand::to_string).collect::<Vec<_>>().join(" or ");
        match &self.test {
            Test::IsTrue => f.write_str(input),
            Test::IsOneOf(_) => write!(f, "{input} = {}", listed()),
            Test::IsNoneOf(_) => write!(f, "{input} != {}", listed()),
            // A number with a unit, such as `5 V`, needs no quotes here.
            Test::Compares(comparison, Operand::Value(limit)) => {
                write!(f, "{input} {} {limit}", comparison.symbol())
            }
            Test::Compares(comparison, other) => {
                write!(f, "{input} {} {other}", comparison.symbol())
            }
            Test::Changes => write!(f, "{input} changes"),
        }
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A plain value needs no quotes for the parser to read it back as the same value.
        let is_plain = |value: &str| {
            !value.is_empty()
                && !value.contains("..")
                && value.chars().all(|c| c.is_alphanumeric() || "-_./:%".contains(c))
                && !["and", "or", "not"].iter().any(|word| word.eq_ignore_ascii_case(value))
        };
        match self {
            Self::Input(name) => write!(f, "{{{name}}}"),
            Self::Value(value) if is_plain(value) => f.write_str(value),
            Self::Value(value) if value.contains('\'') => write!(f, "\"{value}\""),
            Self::Value(value) => write!(f, "'{value}'"),
        }
    }
}
