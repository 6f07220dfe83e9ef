//! Reads a TOML table that has a fixed set of keys, and refuses any other key.

use lumend_dbus::text::{quoted, unknown};

use super::node::{Node, same_key};
use crate::config::{ConfigError, Result};
use crate::limits::DESCRIPTION_BYTES;

/// A table whose keys have all been checked against those that it may have.
pub struct Section<'a> {
    pub node: &'a Node,
}

impl<'a> Section<'a> {
    /// Checks that each key of the table `node` is in one of the `known` lists, and is given once.
    pub fn new(node: &'a Node, known: &[&[&str]]) -> Result<Self> {
        let entries = node.entries()?;
        let known = known.concat();
        for (position, entry) in entries.iter().enumerate() {
            if !known.iter().any(|key| same_key(key, &entry.key)) {
                if ["frame-rate", "compatible"].iter().any(|key| same_key(key, &entry.key)) {
                    return Err(entry
                        .error("this is a key of the whole file; move it above the first table"));
                }
                let message = unknown("key", &entry.key, &known);
                return Err(ConfigError { place: entry.origin.to_string(), message });
            }
            let earlier = entries[..position].iter().find(|other| same_key(&other.key, &entry.key));
            if let Some(Node { key, origin, .. }) = earlier {
                let key = quoted(key);
                return Err(entry.error(format!("this repeats {key} ({origin}); keep one")));
            }
        }
        Ok(Self { node })
    }

    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.node.get(key)
    }

    pub fn require(&self, key: &str, example: &str) -> Result<&'a Node> {
        self.get(key).ok_or_else(|| {
            self.node.error(format!("{key} is missing; add a line such as {key} = {example}"))
        })
    }

    pub fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(&'a Node) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// Reads a boolean key whose default is false.
    pub fn flag(&self, key: &str) -> Result<bool> {
        Ok(self.read(key, Node::boolean)?.unwrap_or(false))
    }

    /// Reads the key `description`, as one line. It is empty if the key is missing.
    pub fn description(&self) -> Result<String> {
        let Some(node) = self.get("description") else { return Ok(String::new()) };
        let line = node.text()?.split_whitespace().collect::<Vec<_>>().join(" ");
        if line.len() > DESCRIPTION_BYTES || line.contains(char::is_control) {
            return Err(node.error(format!(
                "this takes up to {DESCRIPTION_BYTES} bytes, and no control characters"
            )));
        }
        Ok(line)
    }

    /// Returns the tables that have a heading of the form `[key.NAME]`.
    pub fn tables(&self, key: &str) -> Result<&'a [Node]> {
        let Some(node) = self.get(key) else { return Ok(&[]) };
        let unnamed = |node: &Node| {
            node.error(format!("each {key} needs a name; write its heading as [{key}.NAME]"))
        };
        let tables = node.entries().map_err(|_| unnamed(node))?;
        if tables.iter().any(|table| table.entries().is_err()) {
            return Err(unnamed(node));
        }
        Ok(tables)
    }
}
