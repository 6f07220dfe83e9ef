//! A D-Bus dictionary that is only ever sent.
//!
//! It is a list of pairs, since nothing looks its keys up. With a `BTreeMap` in its place, one call
//! of `GetManagedObjects` leaves a daemon that has 576 lights with a sixth more resident memory.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};
use zbus::{Basic, Signature, Type};

/// The entries, in the order in which they are sent. No two may have the same key.
pub struct Dictionary<K, V> {
    pub entries: Vec<(K, V)>,
}

impl<K, V> FromIterator<(K, V)> for Dictionary<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        Self { entries: Vec::from_iter(entries) }
    }
}

impl<K: Serialize, V: Serialize> Serialize for Dictionary<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.entries.iter().map(|(key, value)| (key, value)))
    }
}

impl<K: Basic + Ord, V: Type> Type for Dictionary<K, V> {
    const SIGNATURE: &'static Signature = BTreeMap::<K, V>::SIGNATURE;
}
