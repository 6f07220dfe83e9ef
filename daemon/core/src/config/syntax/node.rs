//! A tree of TOML values that remember their file and line, even after several files are merged.
//!
//! A key is either *fixed* by lumend, like `on-exit`, or a *name* that the user chose, like `front`
//! in `[chip.front]`. Fixed keys ignore case and take `_` for `-`, but names must match exactly.

use std::collections::HashMap;
use std::fmt::{self, Display};
use std::ops::Range;
use std::sync::Arc;

use lumend_dbus::text::{printable, quoted, shortened};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::hints;
use crate::config::{ConfigError, Result};
use crate::limits::KEY_BYTES;

/// The tables whose keys are names.
const NAME_TABLES: [&str; 10] =
    ["input", "chip", "supply", "led", "matrix", "board", "scene", "leds", "dim", "map"];

/// The file and the line that a value came from.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    file: Arc<str>,
    line: usize,
    /// For a string, the position of its first character after the opening quotes.
    text_start: Option<TextStart>,
    /// The key `each` makes copies of a table. In one, this has its values, as in `${n} = 3`.
    pub copy: Option<Arc<str>>,
    /// Whether `each` has put this value in the place of a text, such as 3 for `"${n}"`. It can
    /// then still be read as a text.
    pub was_text: bool,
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

impl Value {
    /// The value as a text, unless it is a list or a table.
    pub fn as_text(&self) -> Option<String> {
        match self {
            Self::Text(text) => Some(text.clone()),
            Self::Integer(number) => Some(number.to_string()),
            Self::Float(number) => Some(number.to_string()),
            Self::Boolean(boolean) => Some(boolean.to_string()),
            Self::List(_) | Self::Table(_) => None,
        }
    }
}

/// Whether two spellings are the same fixed key.
pub fn same_key(a: &str, b: &str) -> bool {
    let plain = |byte: u8| if byte == b'_' { b'-' } else { byte.to_ascii_lowercase() };
    a.bytes().map(plain).eq(b.bytes().map(plain))
}

/// The text of one file, which converts the parser's values and byte offsets to nodes and lines.
struct Document<'a> {
    text: &'a str,
    file: Arc<str>,
    line_ends: Vec<usize>,
}

impl Document<'_> {
    fn origin(&self, offset: usize) -> Origin {
        let line = 1 + self.line_ends.partition_point(|&end| end < offset);
        Origin { file: self.file.clone(), line, ..Origin::default() }
    }

    /// Finds the first character of a string. `span` includes the quotes.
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
        let has_escapes = written.starts_with('"') && written.contains('\\');
        Some(TextStart { line, column: 1 + offset - line_start, has_escapes })
    }

    fn table(&self, table: &DeTable<'_>) -> Result<Value> {
        let mut entries = Vec::new();
        for (key, value) in table.iter() {
            let (offset, key) = (key.span().start, key.get_ref());
            if key.len() > KEY_BYTES {
                let message =
                    format!("{}: this key is too long; the most is {KEY_BYTES} bytes", quoted(key));
                return Err(ConfigError::new(self.origin(offset), message));
            }
            entries.push(self.node(&Arc::from(&**key), offset, value)?);
        }
        Ok(Value::Table(entries))
    }

    fn node(&self, key: &Arc<str>, offset: usize, value: &Spanned<DeValue<'_>>) -> Result<Node> {
        let text_start = value.get_ref().as_str().and_then(|_| self.text_start(value.span()));
        let origin = Origin { text_start, ..self.origin(offset) };
        let too_large = || ConfigError::new(&origin, after_key(key, "this number is too large"));
        let value = match value.get_ref() {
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
        };
        Ok(Node { key: key.clone(), origin, value })
    }
}

impl Node {
    pub fn table(entries: Vec<Self>) -> Self {
        Self { key: Arc::default(), origin: Origin::default(), value: Value::Table(entries) }
    }

    pub fn parse(text: &str, file: &str) -> Result<Self> {
        let line_ends = text.match_indices('\n').map(|(at, _)| at).collect();
        let document = Document { text, file: file.into(), line_ends };
        let table = DeTable::parse(text).map_err(|error| {
            let origin = document.origin(error.span().map_or(0, |span| span.start));
            let line = text.lines().nth(origin.line - 1).unwrap_or_default().trim();
            let hint = hints::for_line(line).map(|hint| format!("; {hint}")).unwrap_or_default();
            let message = format!("{}, in {}{hint}", printable(error.message()), quoted(line));
            ConfigError::new(origin, message)
        })?;
        let value = document.table(table.get_ref())?;
        Ok(Self { key: Arc::default(), origin: document.origin(0), value })
    }

    /// Merges a later file into this one. Tables are joined, and any other value is replaced.
    pub fn merge(&mut self, later: Self) {
        self.merge_below(later, false);
    }

    fn merge_below(&mut self, later: Self, keys_are_names: bool) {
        match (&mut self.value, later.value) {
            (Value::Table(entries), Value::Table(additions)) => {
                merge_entries(entries, additions, keys_are_names);
            }
            (_, value) => *self = Self { value, ..later },
        }
    }

    /// Whether the key of this node is one of these fixed `keys`.
    pub fn has_key_among(&self, keys: &[&str]) -> bool {
        keys.iter().any(|key| same_key(key, &self.key))
    }

    /// Whether this is a table whose keys are names. Ask only if its own key is a fixed one.
    pub fn holds_names(&self) -> bool {
        self.has_key_among(&NAME_TABLES)
    }

    /// Replaces a text by a `value` that is not in the file, and so has no columns there.
    pub fn replace_text(&mut self, value: Value) {
        self.value = value;
        self.origin.text_start = None;
        self.origin.was_text = true;
    }

    /// Looks up a fixed key. Returns `None` if the key is missing, or if this is not a table.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let Value::Table(entries) = &self.value else { return None };
        entries.iter().find(|entry| same_key(&entry.key, key))
    }

    pub fn get_mut(&mut self, key: &str) -> Option<&mut Self> {
        let Value::Table(entries) = &mut self.value else { return None };
        entries.iter_mut().find(|entry| same_key(&entry.key, key))
    }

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

    /// Logs a warning with this node's file and line.
    pub fn warn(&self, message: impl Display) {
        tracing::warn!("{}", self.error(message));
    }

    /// As [`Self::error`], with the line and the column of the byte `at` in this node's text.
    pub fn error_at(&self, at: usize, message: impl Display) -> ConfigError {
        let mut error = self.error(message);
        if let (Value::Text(text), Some(start)) = (&self.value, self.origin.text_start) {
            let before = text.get(..at).unwrap_or(text);
            let (first_column, on_line) = match before.rsplit_once('\n') {
                Some((_, last_line)) => (1, last_line),
                None => (start.column, before),
            };
            let escapes = if start.has_escapes { on_line.matches(['"', '\\']).count() } else { 0 };
            let line = start.line + before.matches('\n').count();
            let column = first_column + on_line.chars().count() + escapes;
            error.place = format!("{}:{line}:{column}", self.origin.file);
        }
        error
    }

    /// Makes an error of the form `FILE:LINE: KEY: MESSAGE`.
    pub fn error(&self, message: impl Display) -> ConfigError {
        let mut message = after_key(&self.key, message);
        if let Some(copy) = &self.origin.copy {
            message += &format!(" (with {})", shortened(&printable(copy), 200));
        }
        ConfigError::new(&self.origin, message)
    }

    pub fn fail<T>(&self, message: impl Display) -> Result<T> {
        Err(self.error(message))
    }
}

fn after_key(key: &str, message: impl Display) -> String {
    if key.is_empty() { message.to_string() } else { format!("{}: {message}", printable(key)) }
}

fn merge_entries(entries: &mut Vec<Node>, additions: Vec<Node>, keys_are_names: bool) {
    let normalized = |key: &str| {
        if keys_are_names { key.to_owned() } else { key.to_ascii_lowercase().replace('_', "-") }
    };
    // Only the keys of earlier files are indexed. Two spellings of a key in one file are both kept,
    // so that `check_keys` reports them.
    let positions: HashMap<String, usize> =
        entries.iter().enumerate().map(|(at, entry)| (normalized(&entry.key), at)).collect();
    for addition in additions {
        match positions.get(&normalized(&addition.key)) {
            Some(&at) => {
                // A table that the user has named `map` still has fixed keys.
                let holds_names = !keys_are_names && addition.holds_names();
                entries[at].merge_below(addition, holds_names);
            }
            None => entries.push(addition),
        }
    }
}
