//! Where an input's `timeout` and `step` stand, so that another process can go on from there.

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::{Input, Inputs};
use crate::engine::ChangeLog;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InputProgress {
    reading: String,
    /// The reading that the value came from, and when it was last set.
    origin: String,
    since: Millis,
}

impl Input {
    /// The result is `None` if the input has no value, and has lost none to its timeout.
    pub(crate) fn progress(&self) -> Option<InputProgress> {
        let of_value = self.held.as_ref().map(|held| InputProgress {
            reading: self.reading.clone(),
            origin: held.origin.clone(),
            since: held.since,
        });
        of_value.or_else(|| self.expired.clone())
    }
}

impl Inputs {
    /// Does nothing to an input that has no value in this process.
    pub fn resume(
        &mut self,
        name: &str,
        earlier: InputProgress,
        now: Millis,
        changes: &mut ChangeLog,
    ) {
        let Some(input) = self.table.named(name).filter(|input| input.held.is_some()) else {
            return;
        };
        let reading = input.reading.clone();
        let is_news = input.spec.source.is_some() && reading != earlier.reading;
        let since = if is_news { now } else { earlier.since.min(now) };
        self.change(input.id, |input| {
            input.held = None;
            input.held = input.after(&earlier.origin, since).ok().flatten();
            if let Ok(held) = input.after(&reading, since) {
                input.store(&reading, Ok(held), now, changes);
            }
        });
    }
}
