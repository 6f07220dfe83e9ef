//! Telling the log that what an effect watches is not there, since its LED just stays dark.

use std::fmt::Arguments;

#[derive(Clone, Debug, Default)]
pub struct Absence {
    has_polled: bool,
}

impl Absence {
    /// Only at the first poll. What goes later was not misspelt.
    pub fn check(&mut self, is_there: bool, what: Arguments<'_>) {
        if !std::mem::replace(&mut self.has_polled, true) && !is_there {
            tracing::warn!("there is no {what}, so its light stays dark until there is");
        }
    }
}
