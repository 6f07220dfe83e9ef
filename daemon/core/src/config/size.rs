//! The size of the configuration, which is counted before its parts are built, so that one past the
//! limits is refused quickly.

use super::{Node, Value};
use crate::limits::{CONFIG_BYTES, TOML_WORDS};
use crate::toml_size;

#[derive(Clone, Copy, Default)]
pub struct Size {
    /// The number of keys and values.
    pub words: usize,
    pub bytes: usize,
}

impl Size {
    pub fn of_text(text: &str) -> Self {
        Self { words: toml_size::words(text), bytes: text.len() }
    }

    /// About what a `node` would come to if it were written out.
    pub fn of(node: &Node) -> Self {
        // A node is two words: its key and its value.
        let mut size = Self { words: 2, bytes: node.key.len() };
        match &node.value {
            Value::Text(text) => size.bytes += text.len(),
            Value::Table(children) | Value::List(children) => {
                for Self { words, bytes } in children.iter().map(Self::of) {
                    size.words += words;
                    size.bytes += bytes;
                }
            }
            _ => {}
        }
        size
    }

    /// Adds `more`, and fails if the sum is past a limit.
    pub fn add(&mut self, more: Self) -> Result<(), String> {
        self.words = self.words.saturating_add(more.words);
        self.bytes = self.bytes.saturating_add(more.bytes);
        let totals =
            [("bytes", self.bytes, CONFIG_BYTES), ("keys and values", self.words, TOML_WORDS)];
        match totals.iter().find(|(_, total, max)| total > max) {
            Some((unit, _, max)) => {
                Err(format!("there are too many {unit}; the most is {max} in all files"))
            }
            None => Ok(()),
        }
    }
}
