//! One input at run time. Its *reading* is the raw text from its source or from a client, such as
//! `41250`. Its filter turns that into its *value*, such as `41`, which scenes use. While it holds
//! no value, its default counts.

use lumend_dbus::InputFault;
use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::complaints::{Complaints, InputError};
use crate::engine::{ChangeLog, ChangedObject, Fields, InputId};
use crate::input::{Filtered, InputSpec};

pub struct Input {
    pub id: InputId,
    pub spec: InputSpec,
    /// The newest text from the source or a client, even if it has given no value.
    pub(super) reading: String,
    pub(super) held: Option<HeldValue>,
    /// The value that the input has lost to its timeout, unless the input has been set since.
    pub(super) expired: Option<InputProgress>,
    pub(super) complaints: Complaints,
    pub(super) status: SourceStatus,
    /// The reasons for having no value that the log has been told. Each is said only once.
    pub(super) logged_reasons: Vec<String>,
}

pub(super) struct HeldValue {
    /// The reading that the value came from. A later one that the filter's `step` has ignored does
    /// not count, since after a restart it might round to another value.
    pub origin: String,
    filtered: Filtered,
    /// When the value was last set, which is when its timeout began.
    pub since: Millis,
}

/// An input's reading and `HeldValue`, for a process that takes over the lights.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InputProgress {
    reading: String,
    origin: String,
    since: Millis,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SourceStatus {
    /// The source is new and has not been read yet.
    Awaited,
    /// The source is slow, and scenes go on without it. Its first value still counts as no change.
    Overdue,
    Known,
}

impl Input {
    pub(super) fn new(id: InputId, spec: InputSpec) -> Self {
        let status =
            if spec.source.is_some() { SourceStatus::Awaited } else { SourceStatus::Known };
        Self {
            id,
            spec,
            reading: String::new(),
            held: None,
            expired: None,
            complaints: Complaints::default(),
            status,
            logged_reasons: Vec::new(),
        }
    }

    pub fn value(&self) -> &str {
        self.held.as_ref().map_or(&self.spec.default, |held| &held.filtered.value)
    }

    pub fn reading(&self) -> &str {
        &self.reading
    }

    /// As [`Self::reading`], even if the input's timeout has taken that away.
    pub(super) fn last_reading(&self) -> &str {
        self.expired.as_ref().map_or(&self.reading, |expired| &expired.reading)
    }

    /// The reading that gives the present value again, which is what the state file keeps.
    pub fn reading_to_save(&self) -> Option<&str> {
        self.held.as_ref().map(|held| held.origin.as_str())
    }

    pub fn last_error(&self) -> String {
        self.complaints.text(self.value())
    }

    /// What kind of fault [`Self::last_error`] tells of, if any.
    pub fn fault(&self) -> Option<InputFault> {
        self.complaints.fault(self.value())
    }

    /// Whether the input's source has yet to give its first reading, and is still waited for.
    pub fn is_awaited(&self) -> bool {
        self.status == SourceStatus::Awaited
    }

    /// The time at which the input's timeout takes its value away.
    pub(super) fn expiry(&self) -> Option<Millis> {
        let timeout = Millis::from(self.spec.timeout_ms?);
        let held = self.held.as_ref()?;
        // The `false` of a source such as `exists` or `gpio` does not expire.
        let is_lasting =
            self.spec.source.as_ref().is_some_and(|source| source.is_at_rest(&self.reading));
        (!is_lasting).then_some(held.since + timeout)
    }

    /// Returns the value that a `reading` would give the input. An empty reading gives none.
    pub(super) fn filter(&self, reading: &str, now: Millis) -> Result<Option<HeldValue>, String> {
        if reading.is_empty() {
            return Ok(None);
        }
        let filtered =
            self.spec.value_for(reading, self.held.as_ref().map(|held| &held.filtered))?;
        let origin = match &self.held {
            Some(held) if self.spec.filter.step.is_some() && held.filtered == filtered => {
                held.origin.as_str()
            }
            _ => reading,
        };
        Ok(Some(HeldValue { origin: origin.into(), filtered, since: now }))
    }

    /// Gives the input a `reading` from before a reload or a restart, if its filter accepts that.
    pub(super) fn take_over(&mut self, reading: &str, since: Millis) {
        match self.filter(reading, since) {
            Ok(held) => {
                self.held = held;
                self.reading = reading.into();
            }
            Err(reason) => {
                let name = &self.spec.name;
                tracing::warn!(
                    "the value of input {name} no longer suits it, and is dropped: {reason}"
                );
            }
        }
    }

    /// Stores a reading, and the value or error that it gave. Returns whether the value has
    /// changed.
    pub(super) fn store(
        &mut self,
        reading: &str,
        held: Result<Option<HeldValue>, InputError>,
        now: Millis,
        changes: &mut ChangeLog,
    ) -> bool {
        let value_before = self.value().to_owned();
        let saved_before = self.reading_to_save().map(str::to_owned);
        let has_new_reading = reading != self.reading;
        self.reading = reading.into();
        self.expired = None;
        self.track_complaints(now, changes, |input| {
            input.complaints.error = held.as_ref().err().cloned();
            input.held = held.ok().flatten();
            // The scenes will try the new value next, and complain again if it does not fit.
            if input.value() != value_before {
                input.complaints.misfits.clear();
            }
        });
        let differs = self.value() != value_before;
        changes.needs_saving |=
            self.spec.restore && self.reading_to_save() != saved_before.as_deref();
        let fields = Fields::VALUE.when(differs) | Fields::READING.when(has_new_reading);
        changes.note(ChangedObject::Input(self.id), fields);
        differs
    }

    /// Records a *misfit*: why this `scene` cannot put the value into a placeholder. `None`
    /// withdraws it.
    pub(crate) fn set_misfit(
        &mut self,
        scene: &str,
        reason: Option<String>,
        now: Millis,
        changes: &mut ChangeLog,
    ) {
        self.track_complaints(now, changes, |input| {
            input.complaints.misfits.remove(scene);
            input.complaints.misfits.extend(reason.map(|reason| (scene.into(), reason)));
        });
    }

    /// Makes a `change`, announces any new LastError, and warns if the value has ceased to fit.
    pub(super) fn track_complaints(
        &mut self,
        now: Millis,
        changes: &mut ChangeLog,
        change: impl FnOnce(&mut Self),
    ) {
        let error_before = self.last_error();
        let was_misfit = self.complaints.misfit(self.value()).is_some();
        change(self);
        if self.last_error() != error_before {
            changes.note(ChangedObject::Input(self.id), Fields::INPUT_ERROR);
        }
        // A default that does not fit is meant to keep its scene off. It gets no warning if a
        // client switches that scene on anyway.
        let is_default = self.held.is_none();
        if !is_default && !was_misfit {
            let value = self.value().to_owned();
            self.complaints.warn(&self.spec.name, &value, now);
        }
    }

    /// Returns `None` if the input has no value, and has lost none to its timeout.
    pub(crate) fn progress(&self) -> Option<InputProgress> {
        let Some(held) = &self.held else { return self.expired.clone() };
        let reading = self.reading.clone();
        Some(InputProgress { reading, origin: held.origin.clone(), since: held.since })
    }

    /// Continues the `timeout` and the `step` of an `earlier` process. A new reading from the source
    /// starts the timeout again.
    pub(super) fn resume(&mut self, earlier: InputProgress, now: Millis, changes: &mut ChangeLog) {
        let reading = self.reading.clone();
        let is_news = self.spec.source.is_some() && reading != earlier.reading;
        let since = if is_news { now } else { earlier.since.min(now) };
        // The filter depends on the held value, so the earlier one is rebuilt from nothing first.
        self.held = None;
        self.held = self.filter(&earlier.origin, since).ok().flatten();
        if let Ok(held) = self.filter(&reading, since) {
            self.store(&reading, Ok(held), now, changes);
        }
    }
}
