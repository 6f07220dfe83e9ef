//! Reads the values on the right of a clause's operator.
//!
//! A value needs no quotes, even if it has spaces. So this file decides where one ends, and warns of
//! one that was probably meant as something else.

use lumend_dbus::text::quoted;

use super::Operand;
use super::cursor::{Cursor, OPERATOR_CHARS, QUOTES, Remark};
use super::parser::Parser;
use crate::input::number::Number;

impl Parser<'_> {
    /// Reads `A or B`, with which this `input` is compared.
    pub(super) fn values(&mut self, input: &str) -> Result<Vec<Operand>, Remark> {
        let mut values = Vec::new();
        loop {
            let start = self.cursor;
            let value = self.operand()?;
            if let Operand::Value(text) = &value
                && !is_at_quoted_value(start)
            {
                self.warnings
                    .extend(doubt(text, input, start.inputs).map(|doubt| start.remark(doubt)));
            }
            values.push(value);
            let mut ahead = self.cursor;
            if !ahead.take_or() || starts_clause(ahead) {
                return Ok(values);
            }
            self.cursor = ahead;
        }
    }

    /// Reads the number that follows a comparison's `symbol`.
    pub(super) fn limit(&mut self, symbol: &str) -> Result<Operand, Remark> {
        let start = self.cursor;
        let no_number = || {
            start.remark(format!("{symbol} needs one number after it, or an input as in {{limit}}"))
        };
        if start.is_at_end_of_clause() {
            return Err(no_number());
        }
        match self.operand()? {
            Operand::Value(name)
                if start.inputs.contains(&&*name) && Number::measured(&name).is_none() =>
            {
                Err(start.remark(format!("to compare with the input {name}, write {{{name}}}")))
            }
            Operand::Value(text) if Number::measured(&text).is_none() => {
                Err(in_braces(&text).map_or_else(no_number, |name| self.unknown_input(start, name)))
            }
            operand => Ok(operand),
        }
    }

    fn operand(&mut self) -> Result<Operand, Remark> {
        let start = self.cursor;
        if let Some(length) = quoted_length(start.rest) {
            return Ok(Operand::Value(self.cursor.take(length)[1..length - 1].into()));
        }
        let text = self.bare_value()?;
        match in_braces(&text).filter(|name| start.inputs.contains(name)) {
            Some(name) => Ok(Operand::Input(name.into())),
            None if start.inputs.iter().any(|name| text.contains(&format!("{{{name}}}"))) => {
                Err(start.remark("an input in braces must be the whole value; there is no arithmetic, so use map"))
            }
            None => Ok(Operand::Value(text)),
        }
    }

    /// Reads words up to the end of the clause. Parentheses that the value opens belong to it.
    fn bare_value(&mut self) -> Result<String, Remark> {
        let mut words = Vec::new();
        let mut own_parentheses = 0;
        loop {
            let word =
                word_of_value(self.cursor.rest, &mut own_parentheses, self.open_parentheses > 0);
            let is_keyword = word.eq_ignore_ascii_case("or")
                || word == "and"
                || (!words.is_empty()
                    && (word.eq_ignore_ascii_case("and") || self.cursor.is_at_for()));
            if word.is_empty() || is_keyword {
                break;
            }
            if word.contains(OPERATOR_CHARS) {
                return Err(self.cursor.remark(
                    "a value cannot have =, !, < or > in it; put it in quotes, or join two clauses with and or or",
                ));
            }
            words.push(self.cursor.take(word.len()));
        }
        if words.is_empty() {
            return Err(self.cursor.remark("a value is missing here; write '' for an empty one"));
        }
        Ok(words.join(" "))
    }
}

/// The first word of `text`. It ends at a space, at `&&` or `||`, and at the `)` of an open group.
/// `own_parentheses` counts those that the value itself has opened.
fn word_of_value<'a>(text: &'a str, own_parentheses: &mut usize, is_in_group: bool) -> &'a str {
    for (at, c) in text.char_indices() {
        let rest = &text[at..];
        let closes_group = c == ')' && *own_parentheses == 0 && is_in_group;
        if c.is_whitespace() || closes_group || rest.starts_with("&&") || rest.starts_with("||") {
            return &text[..at];
        }
        match c {
            '(' => *own_parentheses += 1,
            ')' => *own_parentheses = own_parentheses.saturating_sub(1),
            _ => {}
        }
    }
    text
}

/// The length of the value in quotes with which `text` starts. A quote inside a word, as in
/// `'it's'`, does not close it.
fn quoted_length(text: &str) -> Option<usize> {
    let quote = text.chars().next().filter(|first| QUOTES.contains(first))?;
    let is_boundary = |&end: &usize| {
        text[end..].chars().next().is_none_or(|c| c.is_whitespace() || ")&|".contains(c))
    };
    text.match_indices(quote).skip(1).map(|(at, _)| at + 1).find(is_boundary)
}

fn is_at_quoted_value(cursor: Cursor<'_>) -> bool {
    quoted_length(cursor.rest).is_some()
}

fn in_braces(text: &str) -> Option<&str> {
    text.strip_prefix('{')?.strip_suffix('}')
}

/// Whether what follows an `or` is a clause of its own, and not one more value.
fn starts_clause(mut cursor: Cursor<'_>) -> bool {
    // A battery's status can be `Not charging`, in a product that also has an input `charging`.
    if is_at_quoted_value(cursor) || cursor.rest.starts_with("Not ") {
        return false;
    }
    let mut has_prefix = false;
    while cursor.take_not() || cursor.take_parenthesis() {
        has_prefix = true;
    }
    let is_input = cursor.is_at_input();
    cursor.take(cursor.name().len());
    let ends_there = cursor.is_at_end_of_clause();
    let lasts = cursor.is_at_for();
    let goes_on = lasts || (cursor.take_keyword("changes") && cursor.is_at_end_of_clause());
    cursor.rest.starts_with(OPERATOR_CHARS) || (is_input && (goes_on || (has_prefix && ends_there)))
}

/// Says why a bare `value` of this `input` is probably a mistake, if it is.
fn doubt(value: &str, input: &str, inputs: &[&str]) -> Option<String> {
    let lowercase = value.to_lowercase();
    let negated = lowercase.strip_prefix("not ");
    let is_like_duration = |rest: &str| rest.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    let has_bad_duration =
        lowercase.ends_with(" for") || lowercase.split(" for ").skip(1).any(is_like_duration);
    let ends_with_input =
        value.rsplit_once(' ').is_some_and(|(_, last)| last != input && inputs.contains(&last));
    let cure = if value != input && inputs.contains(&value) {
        format!(
            "to ask whether the input {value} is true, write ({value}) after or; to compare with it, write {{{value}}}"
        )
    } else if let Some(name) = negated.filter(|name| *name != input && inputs.contains(name)) {
        format!("to ask about the input {name}, write (not {name}) after or")
    } else if let Some(name) = in_braces(value) {
        format!("there is no input {}", quoted(name))
    } else if value.contains([',', '|', ';']) {
        "for several values, write or between them".into()
    } else if value.contains('&') {
        "to join two clauses, write and".into()
    } else if value.contains("..") {
        format!("for a range, write {input} >= LOW and {input} <= HIGH")
    } else if value.starts_with(QUOTES) || value.ends_with(QUOTES) {
        "a quote is missing".into()
    } else if value.matches('(').count() != value.matches(')').count() {
        "a parenthesis is missing".into()
    } else if has_bad_duration {
        "for needs one duration with a unit, such as 5s".into()
    } else if let Some(rest) = value.strip_prefix("not ").filter(|rest| *rest != "charging") {
        format!("for any other value, write {input} != {rest}")
    } else if ends_with_input {
        "to join two clauses, write and".into()
    } else {
        return None;
    };
    Some(format!(
        "{} is read as one value; {cure}; if it is meant as a value, put it in quotes",
        quoted(value)
    ))
}
