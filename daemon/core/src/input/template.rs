//! A text with *placeholders*, which are the names of inputs in braces. The template `CPU {heat}°`
//! is filled in as `CPU 71°` while the input `heat` has the value 71.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Template {
    /// For each placeholder, the plain text before it and the name of its input.
    parts: Vec<(String, String)>,
    /// The plain text after the last placeholder.
    ending: String,
    /// The text as the configuration has it.
    written: String,
}

impl Template {
    /// Finds the placeholders in `text`. `{{` and `}}` each stand for one brace, and braces around
    /// anything but the name of an input are plain text.
    pub fn new(text: &str, is_input: impl Fn(&str) -> bool) -> Self {
        let mut parts = Vec::new();
        let mut plain = String::new();
        let mut rest = text;
        while let Some(at) = rest.find(['{', '}']) {
            let (brace, after) = rest[at..].split_at(1);
            plain += &rest[..at];
            match name_at_start(after).filter(|name| brace == "{" && is_input(name)) {
                Some(name) => {
                    parts.push((std::mem::take(&mut plain), name.into()));
                    rest = &after[name.len() + "}".len()..];
                }
                None => {
                    plain += brace;
                    rest = after.strip_prefix(brace).unwrap_or(after);
                }
            }
        }
        Self { parts, ending: plain + rest, written: text.into() }
    }

    /// As [`Self::new`], but the result is `None` if `text` has no placeholder.
    pub fn parse(text: &str, is_input: impl Fn(&str) -> bool) -> Option<Self> {
        Some(Self::new(text, is_input)).filter(|template| template.plain_text().is_none())
    }

    /// Returns the text with its doubled braces made single, if it has no placeholder.
    pub fn plain_text(&self) -> Option<&str> {
        self.parts.is_empty().then_some(&self.ending)
    }

    pub fn inputs(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().map(|(_, input)| input.as_str())
    }

    /// Estimates the memory of the text, which is held both whole and in parts.
    pub fn memory_bytes(&self) -> usize {
        2 * self.written.len() + size_of_val(&*self.parts)
    }

    /// Whether the text is one placeholder and nothing else.
    pub fn is_lone_placeholder(&self) -> bool {
        matches!(&self.parts[..], [(before, _)] if before.is_empty()) && self.ending.is_empty()
    }

    /// Replaces each placeholder with the value of its input. Braces within a value stay as they
    /// are.
    pub fn fill<'a>(&'a self, value_of: impl Fn(&str) -> &'a str) -> String {
        let pieces =
            self.parts.iter().flat_map(|(before, input)| [before.as_str(), value_of(input)]);
        pieces.chain([self.ending.as_str()]).collect()
    }
}

/// Returns `heat` for `heat} ...`, or `None` if the first brace in `text` is not a closing one.
fn name_at_start(text: &str) -> Option<&str> {
    let (name, rest) = text.split_at(text.find(['{', '}'])?);
    rest.starts_with('}').then_some(name)
}

impl fmt::Display for Template {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written)
    }
}

#[test]
fn only_the_name_of_an_input_makes_a_placeholder() {
    let filled = |text| Some(Template::parse(text, |name| name == "a")?.fill(|_| "{a}1"));
    assert_eq!(filled("{{{a}}} {b} {a}°{").as_deref(), Some("{{a}1} {b} {a}1°{"));
    assert_eq!(filled("{b} a} {{a}}"), None);
}
