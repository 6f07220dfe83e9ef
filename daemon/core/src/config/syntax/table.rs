//! Reads the keys of a TOML table. The code for each kind of table first calls
//! [`Node::check_keys`], so that a misspelt key is an error, and then reads one key after another.

use std::fmt::Display;

use lumend_dbus::text::{quoted, unknown};

use super::node::same_key;
use crate::config::{ConfigError, Node, Result};
use crate::limits::DESCRIPTION_BYTES;

impl Node {
    /// Checks that this is a table, and that each key is in one of the `known` lists and given
    /// once.
    pub fn check_keys(&self, known: &[&[&str]]) -> Result<()> {
        let entries = self.entries()?;
        let known = known.concat();
        for (position, entry) in entries.iter().enumerate() {
            if !entry.has_key_among(&known) {
                if entry.has_key_among(&["frame-rate", "compatible"]) {
                    return entry
                        .fail("this is a key of the whole file; move it above the first table");
                }
                return Err(ConfigError::new(&entry.origin, unknown("key", &entry.key, &known)));
            }
            let earlier = entries[..position].iter().find(|other| same_key(&other.key, &entry.key));
            if let Some(Node { key, origin, .. }) = earlier {
                return entry.fail(format!("this repeats {} ({origin}); keep one", quoted(key)));
            }
        }
        Ok(())
    }

    /// Returns the value of `key`. If it is missing, the error suggests the `example` as a value.
    pub fn require(&self, key: &str, example: &str) -> Result<&Self> {
        self.get(key).ok_or_else(|| {
            self.error(format!("{key} is missing; add a line such as {key} = {example}"))
        })
    }

    /// Fails with `message` at the first of these `keys` that the table has, if it has any.
    pub fn refuse(&self, keys: &[&str], message: impl Display) -> Result<()> {
        keys.iter().find_map(|key| self.get(key)).map_or(Ok(()), |node| node.fail(message))
    }

    /// Returns the node at which to report a problem with `key`: its value, or else this table.
    pub fn place_of(&self, key: &str) -> &Self {
        self.get(key).unwrap_or(self)
    }

    /// Converts the value of an optional `key` with `read`.
    pub fn read<T>(&self, key: &str, read: impl Fn(&Self) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn read_or<T>(
        &self,
        key: &str,
        default: T,
        read: impl Fn(&Self) -> Result<T>,
    ) -> Result<T> {
        self.get(key).map_or(Ok(default), read)
    }

    /// Reads a boolean key whose default is false.
    pub fn flag(&self, key: &str) -> Result<bool> {
        self.read_or(key, false, Self::boolean)
    }

    /// Reads a duration in milliseconds, for which 0 means the same as a missing key.
    pub fn nonzero_duration(&self, key: &str) -> Result<Option<u32>> {
        Ok(self.read(key, Self::duration)?.filter(|&millis| millis > 0))
    }

    /// Reads the key `description`, as one line. It is empty if the key is missing.
    pub fn description(&self) -> Result<String> {
        let Some(node) = self.get("description") else { return Ok(String::new()) };
        let line = node.text()?.split_whitespace().collect::<Vec<_>>().join(" ");
        if line.len() > DESCRIPTION_BYTES || line.contains(char::is_control) {
            return node.fail(format!(
                "this takes up to {DESCRIPTION_BYTES} bytes, and no control characters"
            ));
        }
        Ok(line)
    }

    /// Returns the tables that have a heading of the form `[kind.NAME]`.
    pub fn tables(&self, kind: &str) -> Result<&[Self]> {
        let Some(node) = self.get(kind) else { return Ok(&[]) };
        match node.entries() {
            Ok(tables) if tables.iter().all(Self::is_table) => Ok(tables),
            _ => node.fail(format!("each {kind} needs a name; write its heading as [{kind}.NAME]")),
        }
    }
}
