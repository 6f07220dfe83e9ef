//! Splits one line of a test into words, and looks up the names among them.

use lumend_dbus::color;
use lumend_dbus::drawing::Drawing;
use lumend_dbus::duration::{parse_millis, require_unit};
use lumend_dbus::text::{choose, either, quoted, suggestion};
use lumend_hardware::clock::Millis;

/// Each opening quote with its closing one. Word processors put in the curly ones.
const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];

/// What is left of a line.
pub struct Words<'a> {
    unread: &'a str,
}

impl<'a> Words<'a> {
    pub fn of(line: &'a str) -> Self {
        Self { unread: line.trim() }
    }

    /// Whether nothing is left but a comment.
    fn is_at_end(&self) -> bool {
        self.unread.is_empty() || self.unread.starts_with('#')
    }

    /// Whether a value comes next. A color such as `#f80` is one, though it starts like a comment.
    fn has_value(&self) -> bool {
        let Some(word) = self.unread.split_whitespace().next() else { return false };
        !word.starts_with('#') || color::parse(word).is_ok()
    }

    /// Takes one word, or one text in quotes. `what` says what is missing if there is none.
    pub fn word(&mut self, what: &str) -> Result<&'a str, String> {
        if !self.has_value() {
            return Err(format!("the line ends too soon; add {what}"));
        }
        let quotes = QUOTES.into_iter().find(|&(open, _)| self.unread.starts_with(open));
        let (word, rest) = match quotes {
            Some((open, close)) => {
                let after_quote = &self.unread[open.len_utf8()..];
                after_quote.split_once(close).ok_or("a closing quote is missing")?
            }
            None => self.unread.split_once(char::is_whitespace).unwrap_or((self.unread, "")),
        };
        self.unread = rest.trim_start();
        Ok(word)
    }

    /// Takes a word that must be one of the `choices`, in any letter case.
    pub fn keyword<T: Copy>(&mut self, choices: &[(&str, T)]) -> Result<T, String> {
        let word = self.word(&either(choices.iter().map(|(name, _)| name)))?;
        choose("word", word, choices)
    }

    /// Takes the rest of the line, without any comment or quotes. It may be empty.
    pub fn rest(&mut self) -> Result<String, String> {
        if self.has_value() { self.required_rest("a value") } else { Ok(String::new()) }
    }

    /// As [`Self::rest`], for a line that must go on.
    pub fn required_rest(&mut self, what: &str) -> Result<String, String> {
        let mut text = String::new();
        loop {
            let before = self.unread;
            text += self.word(what)?;
            if self.is_at_end() {
                return Ok(text);
            }
            // The spaces between two words are part of a value.
            let taken = &before[..before.len() - self.unread.len()];
            text += &taken[taken.trim_end().len()..];
        }
    }

    /// Takes `NAME=VALUE`, if that comes next. The value may be in quotes, or be missing.
    pub fn assignment(&mut self) -> Result<Option<(&'a str, &'a str)>, String> {
        let is_name = |name: &str| !name.starts_with('#') && !name.contains(char::is_whitespace);
        let Some((name, rest)) = self.unread.split_once('=').filter(|(name, _)| is_name(name))
        else {
            return Ok(None);
        };
        self.unread = rest.trim_start();
        let is_missing = rest.is_empty() || rest.starts_with(char::is_whitespace);
        Ok(Some((name, if is_missing { "" } else { self.word("a value")? })))
    }

    /// Takes a whole number. The `example` shows the rest of the line.
    pub fn count(&mut self, example: &str) -> Result<usize, String> {
        let word = self.word(&format!("a count, as in: {example}"))?;
        word.parse()
            .map_err(|_| format!("{} is not a count; write it as in: {example}", quoted(word)))
    }

    /// Takes the rest of the line as a drawing, whose `#` is a pixel. A comment after it needs a
    /// space on each side of its `#`.
    pub fn drawing(&mut self) -> Result<Drawing, String> {
        // A ` # ` may also be a row of one pixel, so the whole text is tried first.
        let whole = Drawing::parse(self.unread);
        let text = self.unread.split(" # ").next().unwrap_or_default();
        let text =
            text.trim_matches(|c| QUOTES.iter().any(|&(open, close)| c == open || c == close));
        self.unread = "";
        whole.or_else(|| Drawing::parse(text)).ok_or_else(|| {
            format!("{} is not a drawing; write rows of # and ., as in .#./###", quoted(text))
        })
    }

    /// Takes the rest of the line as a duration.
    pub fn duration(&mut self) -> Result<Millis, String> {
        let text = self.required_rest("a duration such as 5s")?;
        require_unit(&text)?;
        parse_millis(&text).map(Millis::from)
    }

    /// Fails if anything but a comment is left.
    pub fn finish(self) -> Result<(), String> {
        match self.is_at_end() {
            true => Ok(()),
            false => {
                Err(format!("{} is too much; give one thing on each line", quoted(self.unread)))
            }
        }
    }
}

/// The one of `all` that has this name. `what` says what kind of thing they are.
pub fn find<'a, T>(
    what: &str,
    name: &str,
    all: &'a [T],
    name_of: impl Fn(&T) -> &String,
) -> Result<&'a T, String> {
    all.iter().find(|item| name_of(item) == name).ok_or_else(|| {
        let hint = suggestion(name, all.iter().map(|item| name_of(item).as_str()));
        format!("the configuration has no {what} {}{hint}", quoted(name))
    })
}
