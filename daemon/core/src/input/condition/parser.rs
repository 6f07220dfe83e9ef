//! Reads the tokens of a condition, by this grammar. Each rule is a method of [`Parser`].
//!
//! ```text
//! either  = both { "or" both }
//! both    = lasting { "and" lasting }
//! lasting = single [ "for" DURATION ]
//! single  = "not" single | "(" either ")" | clause
//! clause  = NAME [ "changes" | ("=" | "!=") values | ("<" | "<=" | ">" | ">=") operand ]
//! values  = operand { "or" operand }
//! operand = QUOTED | "{" NAME "}" | WORD { WORD }
//! ```
//!
//! `values.rs` has the rules `values` and `operand`, and `limit` for the operand of a comparison.

use lumend_dbus::duration::{parse_millis, require_unit};
use lumend_dbus::text::{quoted, suggestion};

use super::tokens::{self, Kind, Token};
use super::{Clause, Comparison, Condition, Test};
use crate::limits::{CONDITION_BYTES, CONDITION_DEPTH};

#[derive(Clone, Debug, PartialEq)]
pub struct Mistake {
    /// The offset in the condition's text, in bytes.
    pub at: usize,
    pub message: String,
}

pub(super) type Tokens<'a> = &'a [Token<'a>];

pub(super) struct Parser<'a> {
    text: &'a str,
    pub inputs: &'a [&'a str],
    /// The tokens that have not been read yet.
    pub rest: Tokens<'a>,
    /// The number of groups that are open. While there is none, a `)` may be part of a value.
    pub open_parentheses: usize,
    /// The number of `not`s and parentheses around the place that is being read.
    depth: usize,
    /// Whether the last clause ended in values. An unknown word may then be meant as part of one.
    follows_values: bool,
}

/// Reads a condition about these `inputs`.
pub fn parse(text: &str, inputs: &[&str]) -> Result<Condition, Mistake> {
    if text.trim_start().len() > CONDITION_BYTES {
        let message = format!("the condition is too long; the most is {CONDITION_BYTES} bytes");
        return Err(Mistake { at: 0, message });
    }
    let rest = &tokens::split(text, inputs);
    let mut parser =
        Parser { text, inputs, rest, open_parentheses: 0, depth: 0, follows_values: false };
    let condition = parser.either()?;
    match parser.rest.first() {
        None => Ok(condition),
        Some(token) if token.is(")") => {
            parser.fail(parser.rest, "this ) closes nothing; remove it, or add a (")
        }
        Some(token) => parser.unexpected(token),
    }
}

impl<'a> Parser<'a> {
    fn either(&mut self) -> Result<Condition, Mistake> {
        let mut parts = vec![self.both()?];
        while self.take(Token::is_or).is_some() {
            parts.push(self.both()?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { Condition::Or(parts) })
    }

    fn both(&mut self) -> Result<Condition, Mistake> {
        let mut parts = vec![self.lasting()?];
        while self.take(Token::is_and).is_some() {
            parts.push(self.lasting()?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { Condition::And(parts) })
    }

    fn lasting(&mut self) -> Result<Condition, Mistake> {
        let part = self.single()?;
        let keyword = self.rest;
        if self.take(|token| token.is("for")).is_none() {
            return Ok(part);
        }
        if part.has_event() {
            return self.fail(keyword, "changes holds only for a moment, and cannot stand under for; give the scene a timeout instead");
        }
        let duration = up_to_end_of_clause(self.rest);
        let text = self.text_of(duration);
        let Ok(millis) = parse_millis(text) else {
            let message = "for needs one duration of up to 49 days, such as 500ms, 5s or 2min";
            return self.fail(self.rest, message);
        };
        require_unit(text).or_else(|message| self.fail(self.rest, message))?;
        self.rest = &self.rest[duration.len()..];
        Ok(Condition::For(part.into(), millis))
    }

    fn single(&mut self) -> Result<Condition, Mistake> {
        let start = self.rest;
        if self.starts_with_not(start) {
            self.rest = &start[1..];
            let part = self.nested(Self::single)?;
            if let Some(event) = part.clauses().iter().find(|own| own.test == Test::Changes) {
                let name = &event.input;
                return self.fail(start, format!(
                    "changes holds only for a moment, and cannot stand under not; to ask whether {name} has been silent for a time, give [input.{name}] that timeout, and write {name} = '', or compare it with its default if it has one"
                ));
            }
            return Ok(Condition::Not(part.into()));
        }
        if self.take(|token| token.is("(")).is_none() {
            return self.clause().map(Condition::Clause);
        }
        self.open_parentheses += 1;
        let inner = self.nested(Self::either)?;
        self.open_parentheses -= 1;
        if self.take(|token| token.is(")")).is_some() {
            return Ok(inner);
        }
        match self.rest.first() {
            None => self.fail(start, "this ( is never closed; add a )"),
            Some(token) => self.unexpected(token),
        }
    }

    /// Reads a `rule` one level deeper. The limit keeps the recursion from overflowing the stack.
    fn nested(
        &mut self,
        rule: fn(&mut Self) -> Result<Condition, Mistake>,
    ) -> Result<Condition, Mistake> {
        if self.depth == CONDITION_DEPTH {
            return self.fail(self.rest, format!("the condition is too deep; the most is {CONDITION_DEPTH} levels of parentheses and not"));
        }
        self.depth += 1;
        let condition = rule(self);
        self.depth -= 1;
        condition
    }

    fn clause(&mut self) -> Result<Clause, Mistake> {
        let input = self.input_name()?.to_owned();
        if self.take(|token| token.is("changes")).is_some() {
            return Ok(Clause { input, test: Test::Changes });
        }
        let start = self.rest;
        let test = match self.take(|token| token.kind == Kind::Operator) {
            None => Test::IsTrue,
            Some("=" | "==") => Test::IsOneOf(self.values(&input)?),
            Some("!=") => Test::IsNoneOf(self.values(&input)?),
            Some(symbol) => {
                let known = Comparison::ALL.into_iter().find(|known| known.symbol() == symbol);
                let Some(comparison) = known else {
                    let message = format!("{symbol} is not an operator; use =, !=, <, <=, > or >=");
                    return self.fail(start, message);
                };
                Test::Compares(comparison, self.limit(symbol)?)
            }
        };
        self.follows_values = matches!(test, Test::IsOneOf(_) | Test::IsNoneOf(_));
        Ok(Clause { input, test })
    }

    fn input_name(&mut self) -> Result<&'a str, Mistake> {
        let inputs = self.inputs;
        if let Some(name) = self.take(|token| inputs.contains(&token.text)) {
            return Ok(name);
        }
        let is_word = |token: &&Token<'_>| {
            matches!(token.kind, Kind::Word | Kind::Quoted) && !token.ends_clause()
        };
        let Some(Token { text: word, .. }) = self.rest.first().filter(is_word) else {
            let message = "the name of an input is missing here, as in \"heat > 80 and not night\"";
            return self.fail(self.rest, message);
        };
        let message = match in_braces(word) {
            Some(name) => format!("braces belong only on the right of an operator; write {name}"),
            None if self.follows_values => {
                self.no_such_input(word) + ". If it is part of a value, put that value in quotes"
            }
            None => self.no_such_input(word),
        };
        self.fail(self.rest, message)
    }

    /// Whether `tokens` start with `!` or `not`. An input may be called `NOT`, as in `NOT = 1`.
    pub fn starts_with_not(&self, tokens: Tokens<'_>) -> bool {
        let [first, after @ ..] = tokens else { return false };
        let is_name = self.inputs.contains(&first.text)
            && after.first().is_none_or(|next| next.kind == Kind::Operator);
        first.is("!") || (first.is("not") && !is_name)
    }

    /// Moves past the next token and returns its text, if the token `is_wanted`.
    pub fn take(&mut self, is_wanted: impl Fn(&Token<'a>) -> bool) -> Option<&'a str> {
        let (next, rest) = self.rest.split_first().filter(|(next, _)| is_wanted(next))?;
        self.rest = rest;
        Some(next.text)
    }

    /// The part of the condition's text that these `tokens` cover.
    pub fn text_of(&self, tokens: Tokens<'_>) -> &'a str {
        let ends = tokens.first().zip(tokens.last());
        ends.map_or("", |(first, last)| &self.text[first.at..last.end()])
    }

    /// Reports a mistake at the first of the tokens in `place`, or else at the end of the text.
    pub fn fail<T>(&self, place: Tokens<'_>, message: impl Into<String>) -> Result<T, Mistake> {
        let at = place.first().map_or(self.text.len(), |token| token.at);
        Err(Mistake { at, message: message.into() })
    }

    pub fn no_such_input(&self, name: &str) -> String {
        let hint = suggestion(name, self.inputs.iter().copied());
        format!("there is no input {}{hint}; every input needs a table [input.NAME]", quoted(name))
    }

    fn unexpected<T>(&self, token: &Token<'_>) -> Result<T, Mistake> {
        self.fail(&[*token], format!(
            "{} cannot come here; join two clauses with and or or, and compare with =, !=, <, <=, > or >=",
            quoted(token.text)
        ))
    }
}

/// The tokens before the next `and`, `or` or `)`.
pub(super) fn up_to_end_of_clause(tokens: Tokens<'_>) -> Tokens<'_> {
    &tokens[..tokens.iter().position(Token::ends_clause).unwrap_or(tokens.len())]
}

pub(super) fn in_braces(text: &str) -> Option<&str> {
    text.strip_prefix('{')?.strip_suffix('}')
}
