//! Helpers for error messages, which quote untrusted text safely and suggest the intended word.

/// The most characters in the Text of a matrix.
pub const MAX_TEXT_CHARS: usize = 4096;

/// The most characters of a value that a message quotes.
const MAX_QUOTED_CHARS: usize = 64;
/// How alike a word must be to be suggested, where 1 is equal and 0 has nothing in common.
const MIN_SIMILARITY: f64 = 0.45;

/// Whether a terminal would act on `c`. Line separators and direction overrides rearrange a line as
/// control characters do.
pub fn needs_escape(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Returns `text` with its control characters escaped, so that it is safe in a terminal or a log.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if needs_escape(c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// Returns `text` in quotes, made [`printable`], and cut short if it is long. Its own quotes and
/// backslashes are escaped, so that it cannot pose as the words around it.
pub fn quoted(text: &str) -> String {
    let escaped = shortened(text, MAX_QUOTED_CHARS).replace('\\', r"\\").replace('"', "\\\"");
    format!("\"{}\"", printable(&escaped))
}

/// Returns the first `chars` characters of `text`, with `...` after them if there are more.
pub fn shortened(text: &str, chars: usize) -> String {
    match text.char_indices().nth(chars) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}

/// Returns the candidate that `word` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.chars().take(MAX_QUOTED_CHARS).collect::<String>().to_lowercase();
    let similarity = |name: &str| {
        let name = name.to_lowercase();
        // An abbreviation is many edits away from its word, so a prefix gets a minimum score.
        let floor = if !word.is_empty() && name.starts_with(&word) { 0.6 } else { 0.0 };
        strsim::normalized_damerau_levenshtein(&word, &name).max(floor)
    };
    let scored = candidates.into_iter().map(|name| (similarity(name), name));
    let close = scored.filter(|&(score, _)| score >= MIN_SIMILARITY);
    // Of equal scores the first must win, and `max_by` would give the last.
    let (_, best) = close.min_by(|(one, _), (other, _)| other.total_cmp(one))?;
    Some(best)
}

/// Returns ` (did you mean "x"?)` if a candidate is close to `word`, or else an empty string.
pub fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    nearest(word, candidates)
        .map(|name| format!(" (did you mean {}?)", quoted(name)))
        .unwrap_or_default()
}

/// Joins the items as alternatives in prose: `a, b or c`.
pub fn either(items: impl IntoIterator<Item = impl ToString>) -> String {
    joined(items, "or")
}

/// Joins the items as a list in prose: `a, b and c`.
pub fn all_of(items: impl IntoIterator<Item = impl ToString>) -> String {
    joined(items, "and")
}

fn joined(items: impl IntoIterator<Item = impl ToString>, conjunction: &str) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.pop() {
        Some(last) if items.is_empty() => last,
        Some(last) => format!("{} {conjunction} {last}", items.join(", ")),
        None => String::new(),
    }
}

/// Says what value the input with this `name` has, as in `heat is "82"`.
pub fn input_with_value(name: &str, value: &str) -> String {
    match value {
        "" => format!("{name} has no value"),
        value => format!("{name} is {}", quoted(value)),
    }
}

/// Returns the message for a `word` that is not `valid`, as in `unknown {what} "x"; use a or b`.
pub fn unknown(what: &str, word: &str, valid: &[&str]) -> String {
    let hint = suggestion(word, valid.iter().copied());
    format!("unknown {what} {}{hint}; use {}", quoted(word), either(valid))
}

/// Returns the choice whose name is `word` in any letter case, or else [`unknown`]'s message.
pub fn choose<T: Clone>(what: &str, word: &str, choices: &[(&str, T)]) -> Result<T, String> {
    if let Some((_, value)) = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)) {
        return Ok(value.clone());
    }
    let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
    Err(unknown(what, word, &names))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_become_text() {
        assert_eq!(printable("a\x1b[2J\nb\u{202e}é"), "a\\u{1b}[2J\\nb\\u{202e}é");
    }

    #[test]
    fn a_long_value_is_cut_between_characters() {
        assert_eq!(quoted(&"é".repeat(99)), format!("\"{}...\"", "é".repeat(64)));
    }

    #[test]
    fn only_a_near_word_is_suggested() {
        assert_eq!(nearest("adress", ["model", "address", "ad-pin"]), Some("address"));
        assert_eq!(nearest("r", ["ir", "red"]), Some("red"));
        assert_eq!(nearest("zebra", ["model", "address"]), None);
    }
}
