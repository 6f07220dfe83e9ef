//! Warns when the device that an effect watches does not exist. The light would otherwise stay dark
//! with no explanation.

use std::fmt::Arguments;

#[derive(Clone, Debug, Default)]
pub struct MissingDeviceWarning {
    has_polled: bool,
}

impl MissingDeviceWarning {
    /// Logs the warning if the device is missing at the first poll. A device that disappears later
    /// was not misspelt, and gets no warning.
    pub fn check(&mut self, is_there: bool, what: Arguments<'_>) {
        let is_first_poll = !self.has_polled;
        self.has_polled = true;
        if is_first_poll && !is_there {
            tracing::warn!("there is no {what}, so its light stays dark until there is");
        }
    }
}
