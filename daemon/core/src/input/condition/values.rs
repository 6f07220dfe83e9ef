//! Reads what stands on the right of a clause's operator.
//!
//! A *bare* value has no quotes, and may still have spaces, as in `state = waiting for input`. So this
//! file decides where such a value ends, and whether an `or` begins another value or another clause.

use lumend_dbus::duration::parse_millis;
use lumend_dbus::text::quoted;

use super::parser::{Mistake, Parser, Tokens, in_braces, up_to_end_of_clause};
use super::tokens::{Kind, Token};
use super::{Operand, ambiguity};
use crate::number::Number;

impl Parser<'_> {
    /// Reads `A or B`, with which this `input` is compared.
    pub(super) fn values(&mut self, input: &str) -> Result<Vec<Operand>, Mistake> {
        let mut values = Vec::new();
        loop {
            let start = self.rest;
            let value = self.operand()?;
            if let Operand::Value(text) = &value
                && start[0].kind != Kind::Quoted
                && let Some(cure) = ambiguity::cure_for(text, input, self.inputs)
            {
                return self.fail(
                    start,
                    format!(
                        "{} is not clear; {cure}; if it is meant as one value, put it in quotes",
                        quoted(text)
                    ),
                );
            }
            values.push(value);
            match self.rest {
                [or, after @ ..] if or.is_or() && !self.starts_clause(after) => self.rest = after,
                _ => return Ok(values),
            }
        }
    }

    /// Reads the number that follows a comparison's `symbol`.
    pub(super) fn limit(&mut self, symbol: &str) -> Result<Operand, Mistake> {
        let start = self.rest;
        let no_number = format!("{symbol} needs one number after it, or an input as in {{limit}}");
        if up_to_end_of_clause(start).is_empty() {
            return self.fail(start, no_number);
        }
        let text = match self.operand()? {
            Operand::Value(text) if Number::read(&text).is_none() => text,
            operand => return Ok(operand),
        };
        if self.inputs.contains(&&*text) {
            return self.fail(start, format!("to compare with the input {text}, write {{{text}}}"));
        }
        self.fail(start, in_braces(&text).map_or(no_number, |name| self.no_such_input(name)))
    }

    fn operand(&mut self) -> Result<Operand, Mistake> {
        if let Some(text) = self.take(|token| token.kind == Kind::Quoted) {
            return Ok(Operand::Value(text[1..text.len() - 1].into()));
        }
        let start = self.rest;
        let text = self.bare_value()?;
        if let Some(name) = in_braces(&text).filter(|name| self.inputs.contains(name)) {
            return Ok(Operand::Input(name.into()));
        }
        if text.contains('{')
            && self.inputs.iter().any(|name| text.contains(&format!("{{{name}}}")))
        {
            let message =
                "an input in braces must be the whole value; there is no arithmetic, so use map";
            return self.fail(start, message);
        }
        Ok(Operand::Value(text))
    }

    /// Reads words up to the end of the clause, and returns them with one space between each two.
    fn bare_value(&mut self) -> Result<String, Mistake> {
        let start = self.rest;
        // The parentheses in `auto (eco)` belong to the value.
        let mut own_parentheses = 0_usize;
        let mut previous: Option<&Token<'_>> = None;
        while let [token, after @ ..] = self.rest {
            let closes_group = token.is(")") && own_parentheses == 0 && self.open_parentheses > 0;
            let is_keyword = match previous {
                // A value may start with `for`, or with `AND` in capitals.
                None => token.is("or") || token.text == "and",
                Some(previous) => {
                    let follows_space = previous.end() < token.at;
                    follows_space && (token.is_and() || token.is_or() || self.is_at_for(self.rest))
                }
            };
            if closes_group || is_keyword || token.is("&&") || token.is("||") {
                break;
            }
            if token.kind == Kind::Operator || token.is("!") {
                return self.fail(self.rest, "a value cannot have =, !, < or > in it; put it in quotes, or join two clauses with and or or");
            }
            own_parentheses += usize::from(token.is("("));
            own_parentheses = own_parentheses.saturating_sub(token.is(")").into());
            previous = Some(token);
            self.rest = after;
        }
        let text = self.text_of(&start[..start.len() - self.rest.len()]);
        if text.is_empty() {
            return self.fail(start, "a value is missing here; write '' for an empty one");
        }
        Ok(text.split_whitespace().collect::<Vec<_>>().join(" "))
    }

    /// Whether `tokens` start with `for` and a duration that has a unit.
    fn is_at_for(&self, tokens: Tokens<'_>) -> bool {
        let Some((_, after)) = tokens.split_first().filter(|(first, _)| first.is("for")) else {
            return false;
        };
        let duration = self.text_of(up_to_end_of_clause(after));
        duration.contains(char::is_alphabetic) && parse_millis(duration).is_ok()
    }

    /// Whether the `tokens` after an `or` are a clause of their own, and not one more value.
    fn starts_clause(&self, tokens: Tokens<'_>) -> bool {
        // With one capital, `Not` is spelled as the first word of a text, and not as a keyword.
        if let [first, second, ..] = tokens
            && first.text == "Not"
            && first.end() < second.at
        {
            return false;
        }
        let mut rest = tokens;
        while self.starts_with_not(rest) || rest.first().is_some_and(|token| token.is("(")) {
            rest = &rest[1..];
        }
        let has_prefix = rest.len() < tokens.len();
        let [name, after @ ..] = rest else { return false };
        let is_input = self.inputs.contains(&name.text);
        match up_to_end_of_clause(after) {
            // `or heat > 80` is a clause even if there is no such input, which is then the error.
            [next, ..] if next.kind == Kind::Operator => name.kind != Kind::Quoted,
            // `or night` is one more value, while `or not night` and `or (night)` are clauses.
            [] => is_input && has_prefix,
            [last] if last.is("changes") => is_input,
            _ => is_input && self.is_at_for(after),
        }
    }
}
