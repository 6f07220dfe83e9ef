//! One input: its reading, its value, and what is wrong with it.

use lumend_dbus::InputFault;
use lumend_hardware::clock::Millis;

use super::InputProgress;
use super::complaints::{Complaints, InputError};
use crate::engine::{ChangeLog, ChangedObject, Fields, InputId};
use crate::input::{Filtered, InputSpec};

pub struct Input {
    pub id: InputId,
    pub spec: InputSpec,
    /// The newest text from the source or a client, even if it has given no value.
    pub(super) reading: String,
    pub(super) held: Option<HeldValue>,
    /// What the input had when its timeout took its value, unless it has been set since.
    pub(super) expired: Option<InputProgress>,
    pub(super) complaints: Complaints,
    pub(super) status: SourceStatus,
    pub(super) has_logged: bool,
}

pub(super) struct HeldValue {
    /// The reading that the value came from. One that `step` has ignored does not count, since after
    /// a restart it might round to another value.
    pub origin: String,
    filtered: Filtered,
    /// When the value was last set, which is when its timeout began.
    pub since: Millis,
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
            has_logged: false,
        }
    }

    pub fn value(&self) -> &str {
        self.held.as_ref().map_or(&self.spec.default, |held| &held.filtered.value)
    }

    /// The Reading property.
    pub fn reading(&self) -> &str {
        &self.reading
    }

    /// The reading that gives the present value again, which is what the state file keeps.
    pub fn reading_to_save(&self) -> Option<&str> {
        self.held.as_ref().map(|held| held.origin.as_str())
    }

    /// The LastError property.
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

    pub(super) fn expiry(&self) -> Option<Millis> {
        let timeout = Millis::from(self.spec.timeout_ms?);
        let held = self.held.as_ref()?;
        let is_lasting =
            self.spec.source.as_ref().is_some_and(|source| source.is_at_rest(&self.reading));
        (!is_lasting).then_some(held.since + timeout)
    }

    /// Works out what the input would hold after a `reading`. An empty one leaves it with no value.
    pub(super) fn after(&self, reading: &str, now: Millis) -> Result<Option<HeldValue>, String> {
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

    /// Passes a `reading` from before a reload or a restart through the input's present filter.
    pub(super) fn take_over(&mut self, reading: &str, since: Millis) {
        match self.after(reading, since) {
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

    /// Stores a reading and what has come of it. Returns whether the input's value has changed.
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
            // The scenes are about to judge the new value.
            if input.value() != value_before {
                input.complaints.misfits.clear();
            }
        });
        let differs = self.value() != value_before;
        changes.needs_saving |=
            self.spec.restore && self.reading_to_save() != saved_before.as_deref();
        changes.note(
            ChangedObject::Input(self.id),
            Fields::VALUE.when(differs) | Fields::READING.when(has_new_reading),
        );
        differs
    }

    /// Makes a `change`, announces any new LastError, and warns if the value has ceased to fit.
    pub(super) fn track_complaints(
        &mut self,
        now: Millis,
        changes: &mut ChangeLog,
        change: impl FnOnce(&mut Self),
    ) {
        let error_before = self.last_error();
        let unfitness_before = self.complaints.unfitness(self.value());
        change(self);
        changes.note(
            ChangedObject::Input(self.id),
            Fields::INPUT_ERROR.when(self.last_error() != error_before),
        );
        // The configuration's check has warned of a default that does not fit.
        let is_default = self.held.is_none() && !self.value().is_empty();
        if !is_default && self.complaints.unfitness(self.value()) != unfitness_before {
            let value = self.value().to_owned();
            self.complaints.warn(&self.spec.name, &value, now);
        }
    }
}
