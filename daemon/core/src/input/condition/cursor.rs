//! A place in the text of a condition, and the words and signs that can be read there.
//!
//! A copy of a cursor can look ahead without moving the original.

use lumend_dbus::duration::parse_millis;

pub const OPERATOR_CHARS: [char; 4] = ['=', '!', '<', '>'];
pub const QUOTES: [char; 2] = ['"', '\''];

/// An error or a warning about a condition.
#[derive(Clone, Debug, PartialEq)]
pub struct Remark {
    /// The offset in the condition's text, in bytes.
    pub at: usize,
    pub message: String,
}

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    text: &'a str,
    /// What is left of the text. It never starts with a space.
    pub rest: &'a str,
    pub inputs: &'a [&'a str],
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, inputs: &'a [&'a str]) -> Self {
        Self { text, rest: text.trim_start(), inputs }
    }

    pub fn remark(self, message: impl Into<String>) -> Remark {
        Remark { at: self.text.len() - self.rest.len(), message: message.into() }
    }

    pub fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest.trim_start();
        taken
    }

    /// Moves past `sign`, if that comes next.
    pub fn take_sign(&mut self, sign: &str) -> bool {
        let is_next = self.rest.starts_with(sign);
        self.take(if is_next { sign.len() } else { 0 });
        is_next
    }

    /// Moves past `keyword`, if that comes next in any letter case.
    pub fn take_keyword(&mut self, keyword: &str) -> bool {
        let is_next = self.plain_word().eq_ignore_ascii_case(keyword);
        self.take(if is_next { keyword.len() } else { 0 });
        is_next
    }

    pub fn take_and(&mut self) -> bool {
        self.take_sign("&&") || self.take_keyword("and")
    }

    pub fn take_or(&mut self) -> bool {
        self.take_sign("||") || self.take_keyword("or")
    }

    /// Moves past `!` or `not`, if that comes next and is not the name of an input called `NOT`.
    pub fn take_not(&mut self) -> bool {
        let mut after = *self;
        let is_not = after.take_sign("!")
            || (after.take_keyword("not") && !(self.is_at_input() && after.is_after_name()));
        if is_not {
            *self = after;
        }
        is_not
    }

    pub fn take_parenthesis(&mut self) -> bool {
        !self.is_at_input() && self.take_sign("(")
    }

    /// Moves past a run of signs such as `<=`, which may be empty.
    pub fn take_operator(&mut self) -> &'a str {
        self.take(self.rest.len() - self.rest.trim_start_matches(OPERATOR_CHARS).len())
    }

    /// Moves past a duration that reaches to the end of its clause, and returns its text.
    pub fn take_duration(&mut self) -> Option<(&'a str, u32)> {
        /// `1 min 30 s` has this many.
        const MOST_WORDS: usize = 4;
        let mut end = *self;
        for _ in 0..MOST_WORDS {
            end.take(end.plain_word().len());
            if end.is_at_end_of_clause() {
                let text = self.rest[..self.rest.len() - end.rest.len()].trim_end();
                let millis = parse_millis(text).ok()?;
                *self = end;
                return Some((text, millis));
            }
        }
        None
    }

    /// Whether `for` and a duration with a unit come next. In a value such as `table for 2`, a number
    /// alone is not enough.
    pub fn is_at_for(mut self) -> bool {
        self.take_keyword("for")
            && self.take_duration().is_some_and(|(text, _)| text.contains(char::is_alphabetic))
    }

    pub fn is_at_end_of_clause(mut self) -> bool {
        self.rest.is_empty() || self.take_sign(")") || self.take_and() || self.take_or()
    }

    fn is_after_name(self) -> bool {
        self.rest.is_empty()
            || self.rest.starts_with(['=', '<', '>'])
            || self.rest.starts_with("!=")
    }

    pub fn is_at_input(self) -> bool {
        self.inputs.contains(&self.name())
    }

    /// The name that comes next. That of an input may have parentheses and the like in it.
    pub fn name(self) -> &'a str {
        let whole =
            self.rest.split(|c: char| c.is_whitespace() || OPERATOR_CHARS.contains(&c)).next();
        whole.filter(|whole| self.inputs.contains(whole)).unwrap_or_else(|| self.plain_word())
    }

    /// The word that comes next, up to any space or sign.
    pub fn plain_word(self) -> &'a str {
        let is_end =
            |c: char| c.is_whitespace() || OPERATOR_CHARS.contains(&c) || "()&|".contains(c);
        self.rest.split(is_end).next().unwrap_or_default()
    }
}
