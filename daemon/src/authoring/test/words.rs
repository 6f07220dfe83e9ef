//! Splits one line of a test into words, and looks up the names among them.

use lumend_dbus::color;
use lumend_dbus::duration::{missing_unit_warning, parse_millis};
use lumend_dbus::text::{choose, either, quoted, suggestion};
use lumend_hardware::clock::Millis;

/// Each opening quote with its closing one. Word processors put in the curly ones.
const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];

/// What is left of a line.
pub struct Words<'a>(&'a str);

impl<'a> Words<'a> {
    pub fn of(line: &'a str) -> Self {
        Self(line.trim())
    }

    /// Whether nothing is left but a comment.
    fn is_at_end(&self) -> bool {
        self.0.is_empty() || self.0.starts_with('#')
    }

    /// As [`Self::is_at_end`], at the first word of a value. That may be a color such as `#f80`.
    fn lacks_value(&self) -> bool {
        self.is_at_end()
            && self.0.split_whitespace().next().is_none_or(|word| color::parse(word).is_err())
    }

    /// Takes one word, or one text in quotes. `what` says what is missing if there is none.
    pub fn word(&mut self, what: &str) -> Result<&'a str, String> {
        if self.lacks_value() {
            return Err(format!("the line ends too soon; add {what}"));
        }
        let opened =
            QUOTES.iter().find_map(|&(open, close)| Some((self.0.strip_prefix(open)?, close)));
        let (word, rest) = match opened {
            Some((text, close)) => text.split_once(close).ok_or("a closing quote is missing")?,
            None => self.0.split_once(char::is_whitespace).unwrap_or((self.0, "")),
        };
        self.0 = rest.trim_start();
        Ok(word)
    }

    /// Takes a word that must be one of the `choices`, in any letter case.
    pub fn keyword<T: Copy>(&mut self, choices: &[(&str, T)]) -> Result<T, String> {
        let word = self.word(&either(choices.iter().map(|(name, _)| name)))?;
        choose("word", word, choices)
    }

    /// Takes the rest of the line, with one space between its words. It may be empty.
    pub fn rest(&mut self) -> Result<String, String> {
        if self.lacks_value() { Ok(String::new()) } else { self.required_rest("a value") }
    }

    /// As [`Self::rest`], for a line that must go on.
    pub fn required_rest(&mut self, what: &str) -> Result<String, String> {
        let mut words = vec![self.word(what)?];
        while !self.is_at_end() {
            words.push(self.word(what)?);
        }
        Ok(words.join(" "))
    }

    /// Takes the rest of the line as a duration.
    pub fn duration(&mut self) -> Result<Millis, String> {
        let text = self.required_rest("a duration such as 5s")?;
        // A wait that is a thousand times too short could let a test pass for the wrong reason.
        if let Some(warning) = missing_unit_warning(&text) {
            return Err(warning);
        }
        parse_millis(&text).map(Millis::from)
    }

    pub fn finish(self) -> Result<(), String> {
        match self.is_at_end() {
            true => Ok(()),
            false => Err(format!("{} is too much; give one thing on each line", quoted(self.0))),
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
