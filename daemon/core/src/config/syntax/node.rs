//! A tree of TOML values that remember their file and line, even after several files are merged.

use std::collections::HashMap;
use std::fmt::{self, Display};
use std::ops::Range;
use std::sync::Arc;

use lumend_dbus::text::{printable, quoted};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::hints;
use crate::config::{ConfigError, Result};
use crate::limits::KEY_BYTES;

/// The tables whose keys are names that the user chose. Case and `_` matter in those keys, unlike
/// in the fixed ones.
const NAME_TABLES: [&str; 10] =
    ["input", "chip", "supply", "led", "matrix", "board", "scene", "leds", "dim", "map"];

/// The file and the line that a value came from.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    file: Arc<str>,
    line: usize,
    /// Where the characters of a text begin, after its opening quotes.
    text_start: Option<TextStart>,
}

#[derive(Clone, Copy, Debug)]
struct TextStart {
    line: usize,
    column: usize,
    /// Whether a quote or a backslash in the text takes two characters in the file.
    has_escapes: bool,
}

impl Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    /// The key of this value in its table. The items of a list have the key of the list.
    pub key: Arc<str>,
    pub origin: Origin,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub enum Value {
    Text(String),
    Integer(i64),
    Float(f64),
    Boolean(bool),
    List(Vec<Node>),
    Table(Vec<Node>),
}

/// Whether two spellings are the same fixed key. Case is ignored, and `_` counts as `-`.
pub fn same_key(a: &str, b: &str) -> bool {
    let plain = |byte: u8| if byte == b'_' { b'-' } else { byte.to_ascii_lowercase() };
    a.bytes().map(plain).eq(b.bytes().map(plain))
}

/// One parsed file. It converts byte offsets to line numbers.
struct Document<'a> {
    text: &'a str,
    file: Arc<str>,
    line_ends: Vec<usize>,
}

impl Document<'_> {
    fn origin(&self, offset: usize) -> Origin {
        Origin {
            file: self.file.clone(),
            line: 1 + self.line_ends.partition_point(|&end| end < offset),
            text_start: None,
        }
    }

    /// `span` is that of a text with its quotes.
    fn text_start(&self, span: Range<usize>) -> Option<TextStart> {
        let written = self.text.get(span.clone())?;
        let content = match written.strip_prefix("\"\"\"").or(written.strip_prefix("'''")) {
            // TOML leaves out a line end that follows three quotes.
            Some(rest) => rest.strip_prefix("\r\n").or(rest.strip_prefix('\n')).unwrap_or(rest),
            None => written.get(1..)?,
        };
        let offset = span.end - content.len();
        let line = self.origin(offset).line;
        let line_start = self.line_ends[..line - 1].last().map_or(0, |end| end + 1);
        Some(TextStart {
            line,
            column: 1 + offset - line_start,
            has_escapes: written.starts_with('"') && written.contains('\\'),
        })
    }

    fn table(&self, table: &DeTable<'_>) -> Result<Value> {
        let nodes = table.iter().map(|(key, value)| {
            let offset = key.span().start;
            let key = key.get_ref();
            if key.len() > KEY_BYTES {
                let message =
                    format!("{}: this key is too long; the most is {KEY_BYTES} bytes", quoted(key));
                return Err(ConfigError { place: self.origin(offset).to_string(), message });
            }
            self.node(&Arc::from(&**key), offset, value)
        });
        nodes.collect::<Result<_>>().map(Value::Table)
    }

    fn node(&self, key: &Arc<str>, offset: usize, value: &Spanned<DeValue<'_>>) -> Result<Node> {
        let text_start = value.get_ref().as_str().and_then(|_| self.text_start(value.span()));
        let origin = Origin { text_start, ..self.origin(offset) };
        let node = |value| Node { key: key.clone(), origin: origin.clone(), value };
        let too_large = || node(Value::Boolean(false)).error("this number is too large");
        Ok(node(match value.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Datetime(date) => Value::Text(date.to_string()),
            DeValue::Boolean(boolean) => Value::Boolean(*boolean),
            DeValue::Integer(n) => {
                Value::Integer(i64::from_str_radix(n.as_str(), n.radix()).map_err(|_| too_large())?)
            }
            DeValue::Float(n) => Value::Float(n.as_str().parse().map_err(|_| too_large())?),
            DeValue::Table(table) => self.table(table)?,
            DeValue::Array(items) => {
                let items = items.iter().map(|item| self.node(key, item.span().start, item));
                Value::List(items.collect::<Result<_>>()?)
            }
        }))
    }
}

impl Node {
    pub fn empty_table() -> Self {
        Self { key: Arc::default(), origin: Origin::default(), value: Value::Table(Vec::new()) }
    }

    pub fn parse(text: &str, file: &str) -> Result<Self> {
        let document = Document {
            text,
            file: file.into(),
            line_ends: text.match_indices('\n').map(|(at, _)| at).collect(),
        };
        let table = DeTable::parse(text).map_err(|error| {
            let origin = document.origin(error.span().map_or(0, |span| span.start));
            let line = text.lines().nth(origin.line - 1).unwrap_or_default().trim();
            let hint = hints::for_line(line).map(|hint| format!("; {hint}")).unwrap_or_default();
            let message = format!("{}, in {}{hint}", printable(error.message()), quoted(line));
            ConfigError { place: origin.to_string(), message }
        })?;
        let value = document.table(table.get_ref())?;
        Ok(Self { key: Arc::default(), origin: document.origin(0), value })
    }

    /// Merges a later file into this one. Tables are joined, and any other value is replaced.
    pub fn merge(&mut self, later: Self) {
        self.merge_at(later, false);
    }

    fn merge_at(&mut self, later: Self, holds_names: bool) {
        let (Value::Table(entries), Value::Table(_)) = (&mut self.value, &later.value) else {
            *self = later;
            return;
        };
        let Value::Table(additions) = later.value else { return };
        // Only the keys of earlier files are looked up. Two spellings of a key in one file are both
        // kept, so that they are reported as a mistake.
        let identity = |key: &Arc<str>| match holds_names {
            true => key.clone(),
            false => key.to_ascii_lowercase().replace('_', "-").into(),
        };
        let earlier: HashMap<_, _> =
            (0..).zip(&*entries).map(|(n, entry)| (identity(&entry.key), n)).collect();
        for addition in additions {
            match earlier.get(&identity(&addition.key)).map(|&n: &usize| &mut entries[n]) {
                Some(entry) => {
                    let is_of_names = NAME_TABLES.iter().any(|key| same_key(key, &entry.key));
                    entry.merge_at(addition, is_of_names && !holds_names);
                }
                None => entries.push(addition),
            }
        }
    }

    /// Looks up a fixed key in this table. The result is `None` if the key is missing, or if this
    /// is no table.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let Value::Table(entries) = &self.value else { return None };
        entries.iter().find(|entry| same_key(&entry.key, key))
    }

    pub fn get_mut(&mut self, key: &str) -> Option<&mut Self> {
        let Value::Table(entries) = &mut self.value else { return None };
        entries.iter_mut().find(|entry| same_key(&entry.key, key))
    }

    /// Takes a fixed key out of this table.
    pub fn remove(&mut self, key: &str) -> Option<Self> {
        let Value::Table(entries) = &mut self.value else { return None };
        let position = entries.iter().position(|entry| same_key(&entry.key, key))?;
        Some(entries.remove(position))
    }

    /// Makes errors about this node and everything in it point to `origin`.
    pub fn relocate(&mut self, origin: &Origin) {
        self.origin = origin.clone();
        if let Value::List(nodes) | Value::Table(nodes) = &mut self.value {
            nodes.iter_mut().for_each(|node| node.relocate(origin));
        }
    }

    /// Logs a warning with this node's file and line, for a value that is accepted but may not do
    /// what the user expects.
    pub fn warn(&self, message: impl Display) {
        tracing::warn!("{}", self.error(message));
    }

    /// As [`Self::error`], with the line and the column of the byte `at` in this node's text.
    pub fn error_at(&self, at: usize, message: impl Display) -> ConfigError {
        let mut error = self.error(message);
        if let (Value::Text(text), Some(start)) = (&self.value, self.origin.text_start) {
            let before = text.get(..at).unwrap_or(text);
            let (column, on_line) =
                before.rsplit_once('\n').map_or((start.column, before), |(_, last)| (1, last));
            let escapes = if start.has_escapes { on_line.matches(['"', '\\']).count() } else { 0 };
            let line = start.line + before.matches('\n').count();
            let column = column + on_line.chars().count() + escapes;
            error.place = format!("{}:{line}:{column}", self.origin.file);
        }
        error
    }

    pub fn error(&self, message: impl Display) -> ConfigError {
        let message = match &*self.key {
            "" => message.to_string(),
            key => format!("{}: {message}", printable(key)),
        };
        ConfigError { place: self.origin.to_string(), message }
    }
}
