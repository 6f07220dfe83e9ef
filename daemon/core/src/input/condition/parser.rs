//! Reads the text of a condition, by this grammar:
//!
//! ```text
//! either  = both { "or" both }
//! both    = lasting { "and" lasting }
//! lasting = single [ "for" DURATION ]
//! single  = "not" single | "(" either ")" | clause
//! clause  = NAME [ "changes" | ("=" | "!=") value { "or" value } | ("<" | "<=" | ">" | ">=") value ]
//! ```

use lumend_dbus::duration::missing_unit_warning;
use lumend_dbus::text::{quoted, suggestion};

use super::cursor::{Cursor, Remark};
use super::{Clause, Comparison, Condition, Test};
use crate::limits::{CONDITION_BYTES, CONDITION_DEPTH};

pub struct Parsed {
    pub condition: Condition,
    pub warnings: Vec<Remark>,
}

pub(super) struct Parser<'a> {
    pub cursor: Cursor<'a>,
    pub warnings: Vec<Remark>,
    pub open_parentheses: usize,
    depth: usize,
    may_have_events: bool,
    /// Whether the last clause has ended in values, which may be meant to go on.
    has_values: bool,
}

/// Reads a condition about these `inputs`. Only a scene that ends by itself `may_have_events`.
pub fn parse(text: &str, inputs: &[&str], may_have_events: bool) -> Result<Parsed, Remark> {
    let cursor = Cursor::new(text, inputs);
    let mut parser = Parser {
        cursor,
        warnings: Vec::new(),
        open_parentheses: 0,
        depth: 0,
        may_have_events,
        has_values: false,
    };
    let condition = parser.whole()?;
    Ok(Parsed { condition, warnings: parser.warnings })
}

impl<'a> Parser<'a> {
    fn whole(&mut self) -> Result<Condition, Remark> {
        if self.cursor.rest.len() > CONDITION_BYTES {
            return Err(self.cursor.remark(format!(
                "the condition is too long; the most is {CONDITION_BYTES} bytes"
            )));
        }
        let condition = self.either()?;
        match self.cursor.rest {
            "" => Ok(condition),
            rest if rest.starts_with(')') => {
                Err(self.cursor.remark("this ) closes nothing; remove it, or add a ("))
            }
            _ => Err(self.unexpected()),
        }
    }

    fn either(&mut self) -> Result<Condition, Remark> {
        let mut parts = vec![self.both()?];
        while self.cursor.take_or() {
            parts.push(self.both()?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { Condition::Or(parts) })
    }

    fn both(&mut self) -> Result<Condition, Remark> {
        let mut parts = vec![self.lasting()?];
        while self.cursor.take_and() {
            parts.push(self.lasting()?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { Condition::And(parts) })
    }

    fn lasting(&mut self) -> Result<Condition, Remark> {
        let part = self.single()?;
        let keyword = self.cursor;
        if !self.cursor.take_keyword("for") {
            return Ok(part);
        }
        if part.has_event() {
            return Err(keyword.remark("changes holds only for a moment, and cannot stand under for; give the scene a timeout instead"));
        }
        let duration = self.cursor;
        let (text, millis) = self.cursor.take_duration().ok_or_else(|| {
            duration.remark("for needs one duration of up to 49 days, such as 500ms, 5s or 2min")
        })?;
        self.warnings.extend(missing_unit_warning(text).map(|warning| duration.remark(warning)));
        Ok(Condition::For(part.into(), millis))
    }

    fn single(&mut self) -> Result<Condition, Remark> {
        let start = self.cursor;
        if self.cursor.take_not() {
            let part = self.nested(Self::single)?;
            if part.has_event() {
                return Err(start.remark("changes holds only for a moment, and cannot stand under not; give the input a timeout, and ask whether it has a value"));
            }
            return Ok(Condition::Not(part.into()));
        }
        if !self.cursor.take_parenthesis() {
            return self.clause().map(Condition::Clause);
        }
        self.open_parentheses += 1;
        let inner = self.nested(Self::either)?;
        self.open_parentheses -= 1;
        match self.cursor.take_sign(")") {
            true => Ok(inner),
            false if self.cursor.rest.is_empty() => {
                Err(start.remark("this ( is never closed; add a )"))
            }
            false => Err(self.unexpected()),
        }
    }

    fn nested(
        &mut self,
        read: fn(&mut Self) -> Result<Condition, Remark>,
    ) -> Result<Condition, Remark> {
        if self.depth == CONDITION_DEPTH {
            return Err(self.cursor.remark(format!("the condition is too deep; the most is {CONDITION_DEPTH} levels of parentheses and not")));
        }
        self.depth += 1;
        let condition = read(self);
        self.depth -= 1;
        condition
    }

    fn clause(&mut self) -> Result<Clause, Remark> {
        let start = self.cursor;
        let input = self.input()?.to_owned();
        if self.cursor.take_keyword("changes") {
            if !self.may_have_events {
                return Err(start.remark(format!("\"{input} changes\" holds only for a moment; give the scene a timeout, or once = true")));
            }
            return Ok(Clause { input, test: Test::Changes });
        }
        let operator = self.cursor;
        let test = match self.cursor.take_operator() {
            "" => Test::IsTrue,
            "=" | "==" => Test::IsOneOf(self.values(&input)?),
            "!=" => Test::IsNoneOf(self.values(&input)?),
            symbol => {
                let unknown = || {
                    operator
                        .remark(format!("{symbol} is not an operator; use =, !=, <, <=, > or >="))
                };
                let comparison = Comparison::ALL.into_iter().find(|known| known.symbol() == symbol);
                Test::Compares(comparison.ok_or_else(unknown)?, self.limit(symbol)?)
            }
        };
        self.has_values = matches!(test, Test::IsOneOf(_) | Test::IsNoneOf(_));
        Ok(Clause { input, test })
    }

    fn input(&mut self) -> Result<&'a str, Remark> {
        let name = self.cursor.name();
        if self.cursor.is_at_input() {
            return Ok(self.cursor.take(name.len()));
        }
        Err(match name.strip_prefix('{').and_then(|name| name.strip_suffix('}')) {
            Some(bare) => self
                .cursor
                .remark(format!("braces belong only on the right of an operator; write {bare}")),
            None if name.is_empty() || self.cursor.is_at_end_of_clause() => self
                .cursor
                .remark("the name of an input is missing here, as in \"heat > 80 and not night\""),
            None if self.has_values => self.cursor.remark(format!(
                "{}. If it is part of a value, put that value in quotes",
                self.no_such_input(name)
            )),
            None => self.unknown_input(self.cursor, name),
        })
    }

    pub fn unknown_input(&self, place: Cursor<'_>, name: &str) -> Remark {
        place.remark(self.no_such_input(name))
    }

    fn no_such_input(&self, name: &str) -> String {
        let hint = suggestion(name, self.cursor.inputs.iter().copied());
        format!("there is no input {}{hint}; each needs a table [input.NAME]", quoted(name))
    }

    fn unexpected(&self) -> Remark {
        let word = self.cursor.rest.split_whitespace().next().unwrap_or_default();
        self.cursor.remark(format!(
            "{} cannot come here; join two clauses with and or or, and compare with =, !=, <, <=, > or >=",
            quoted(word)
        ))
    }
}
