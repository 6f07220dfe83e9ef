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
        let Some(held) = &self.held else { return self.expired.clone() };
        let reading = self.reading.clone();
        Some(InputProgress { reading, origin: held.origin.clone(), since: held.since })
    }
}

impl Inputs {
    /// Gives an input the `earlier` progress of another process, unless it has no value in this one.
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
            // The filter goes by the held value, so the earlier one is rebuilt from nothing first.
            input.held = None;
            input.held = input.after(&earlier.origin, since).ok().flatten();
            if let Ok(held) = input.after(&reading, since) {
                input.store(&reading, Ok(held), now, changes);
            }
        });
    }
}
