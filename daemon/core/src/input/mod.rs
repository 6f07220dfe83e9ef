//! An *input* is a named value that scenes can follow. A client sets it, or it has a *source* such
//! as a file. Either gives a text called a *reading*, which a [`Filter`] turns into the input's
//! *value*. This module only describes inputs: the engine holds their values, and the service reads
//! sources.

pub mod candidates;
mod combine;
pub mod condition;
mod examples;
mod filter;
pub mod local_time;
mod map;
mod source;
mod system_state;
mod template;

pub use self::combine::Combine;
pub use self::examples::{Example, examples, nearest_to};
pub use self::filter::{Filter, Filtered};
pub use self::local_time::{ClockFormat, DailySpan};
pub use self::map::Map;
pub use self::source::{BusChoice, FileSource, PropertyAddress, Source, UnitName};
pub use self::system_state::SystemState;
pub use self::template::Template;
pub use crate::number::{Number, are_equal, are_identical};

/// The text that a source gives, or the reason why it gives none.
pub type Reading = Result<String, String>;

/// An input as the configuration describes it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct InputSpec {
    pub name: String,
    pub description: String,
    /// Where the value comes from. If there is no source, clients set it.
    pub source: Option<Source>,
    /// How often to read a source that does not announce its changes.
    pub poll_ms: Option<u32>,
    /// Whether the input may show a file that not every user can read.
    pub is_public: bool,
    pub filter: Filter,
    /// Whether another input has `time = "{NAME}"` for this one, whose value must be a
    /// [`DailySpan`].
    pub holds_span: bool,
    /// The input's value while it has no other.
    pub default: String,
    /// How long a value lasts without a new reading.
    pub timeout_ms: Option<u32>,
    /// Whether the value is saved, and comes back after a restart.
    pub restore: bool,
}

impl InputSpec {
    /// Turns a `reading` into a value, or says why it is invalid. `step` needs the `previous`
    /// value.
    pub fn value_for(
        &self,
        reading: &str,
        previous: Option<&Filtered>,
    ) -> Result<Filtered, String> {
        let filtered = self.filter.apply(reading, previous)?;
        if self.holds_span && !filtered.value.trim().is_empty() {
            DailySpan::parse(&filtered.value)?;
        }
        Ok(filtered)
    }

    /// The name of the input that this one takes its readings `from`, which is called its *leader*.
    pub fn leader(&self) -> Option<&str> {
        match &self.source {
            Some(Source::From(name)) => Some(name),
            _ => None,
        }
    }

    /// The value that this input has while its leader has `leaders_value`, ignoring any `timeout`.
    pub fn value_following(&self, leaders_value: &str) -> String {
        match self.value_for(leaders_value, None) {
            Ok(filtered) if !leaders_value.is_empty() => filtered.value,
            _ => self.default.clone(),
        }
    }

    pub fn follows_system(&self) -> bool {
        matches!(self.source, Some(Source::System(_)))
    }

    /// The input as it is in the stage for this `state`, which has no D-Bus. A `system` input has
    /// that state for good, and an input that is read from the bus has only its default.
    pub fn in_stage(mut self, state: SystemState) -> Self {
        if self.follows_system() {
            self.source = None;
            if let Ok(filtered) = self.value_for(state.name(), None) {
                self.default = filtered.value;
            }
        }
        self.source.take_if(|source| source.needs_bus());
        self
    }

    /// Whether the two differ at most in their `description`, which a reload can change in place.
    pub fn works_like(&self, other: &Self) -> bool {
        Self { description: other.description.clone(), ..self.clone() } == *other
    }

    /// Lists every value that readings can give, or returns `None` if there are too many to list.
    pub fn possible_values(&self) -> Option<Vec<&str>> {
        match &self.filter.map {
            Some(map) => map.gives_only_its_texts().then(|| map.texts()),
            None => self.source.as_ref()?.possible_readings().map(Vec::from),
        }
    }

    /// Whether the input can have this `value`. It is true if the possible values are not known.
    pub fn can_be(&self, value: &str) -> bool {
        let Some(possible) = self.possible_values() else { return true };
        are_equal(&self.default, value) || possible.iter().any(|own| are_equal(own, value))
    }
}
