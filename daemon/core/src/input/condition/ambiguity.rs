//! Finds a value without quotes that was probably meant as something else. In `n = 1..5`, the text
//! `1..5` is a valid value, but the clause would never hold. The parser refuses such a value.

use lumend_dbus::text::quoted;

use super::TRUE_WORDS;
use super::parser::in_braces;
use super::tokens::QUOTES;
use crate::input::Number;
use crate::input::source::UNIT_STATES;

const FALSE_WORDS: [&str; 4] = ["false", "no", "off", "down"];

/// Says what to write instead, if this `value` in a clause about `input` can be read in another
/// way. `inputs` has the names of all inputs.
pub fn cure_for(value: &str, input: &str, inputs: &[&str]) -> Option<String> {
    let is_other_input = |name: &&str| *name != input && inputs.contains(name);
    let lowercase = value.to_lowercase();
    let negated = lowercase.strip_prefix("not ");
    let last_word = value.rsplit_once(' ').map(|(_, last)| last);
    // The first two cases are as in `link = up or night`, which makes `night` one more value.
    Some(if is_other_input(&value) {
        format!(
            "to ask whether the input {value} is true, write ({value}) after or; to compare with it, write {{{value}}}"
        )
    } else if let Some(name) = negated.filter(is_other_input) {
        format!("to ask about the input {name}, write (not {name}) after or")
    } else if let Some(name) = in_braces(value) {
        format!("there is no input {}", quoted(name))
    } else if value.contains([',', '|', ';']) {
        "for several values, write or between them".into()
    } else if value.contains("..") {
        format!("for a range, write {input} >= LOW and {input} <= HIGH")
    } else if value.starts_with(QUOTES) || value.ends_with(QUOTES) {
        "a quote is missing".into()
    } else if value.starts_with(['“', '‘']) {
        "curly quotes do not count, so use ' or \"".into()
    } else if value.matches('(').count() != value.matches(')').count() {
        "a parenthesis is missing".into()
    } else if has_broken_for(&lowercase) {
        "for needs one duration with a unit, such as 5s".into()
    } else if let Some(rest) = value.strip_prefix("not ").filter(|rest| is_whole_value(rest)) {
        format!("for any other value, write {input} != {rest}")
    } else if value.contains('&') || last_word.as_ref().is_some_and(is_other_input) {
        "to join two clauses, write and".into()
    } else {
        return None;
    })
}

/// Whether the value ends in `for`, or has a number after it that is no duration, as in `down for 5`.
fn has_broken_for(value: &str) -> bool {
    let is_number = |rest: &str| rest.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    value.ends_with(" for") || value.split(" for ").skip(1).any(is_number)
}

/// Whether `text` is plainly a value by itself, so that a `not` before it is meant as the keyword. A
/// product may well have a value such as `not ready`.
fn is_whole_value(text: &str) -> bool {
    let mut known = TRUE_WORDS.iter().chain(&FALSE_WORDS).chain(&UNIT_STATES);
    Number::read(text).is_some() || known.any(|word| word.eq_ignore_ascii_case(text))
}
