//! An input is a named value, which a client sets or the daemon reads from a source. This module
//! describes inputs and what scenes can do with them. The engine holds their values, and the service
//! follows their sources.

pub mod candidates;
mod combine;
pub mod condition;
mod examples;
mod filter;
pub mod local_time;
mod map;
mod number;
mod source;
mod system_state;
mod template;

pub use self::combine::Combine;
pub use self::examples::{Example, examples};
pub use self::filter::{Filter, Filtered};
pub use self::local_time::{ClockFormat, DailySpan};
pub use self::map::Map;
pub use self::number::{Number, are_equal};
pub use self::source::{BusChoice, PropertyAddress, Source, UnitName};
pub use self::system_state::SystemState;
pub use self::template::Template;

/// What a source has to say: a text, or the reason why it has none.
pub type Reading = Result<String, String>;

/// An input as the configuration describes it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct InputSpec {
    pub name: String,
    pub description: String,
    /// Where the value comes from. If there is no source, clients set it.
    pub source: Option<Source>,
    /// How often the source is read again, for one that cannot tell of its changes.
    pub poll_ms: Option<u32>,
    /// Whether the input may show a file that not every user can read.
    pub is_public: bool,
    pub filter: Filter,
    /// Whether a `time` follows this input, whose value must then be a part of the day.
    pub holds_span: bool,
    /// The input's value while it has no other.
    pub default: String,
    pub timeout_ms: Option<u32>,
    pub restore: bool,
}

impl InputSpec {
    /// The value that a `reading` gives after the `previous` one, or else why the input cannot take it.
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

    /// Whether the two differ at most in their `description`, which a reload can change in place.
    pub fn works_like(&self, other: &Self) -> bool {
        Self { description: other.description.clone(), ..self.clone() } == *other
    }

    /// Every value that a reading can come to, if there are only a few.
    pub fn possible_values(&self) -> Option<Vec<&str>> {
        match &self.filter.map {
            Some(map) => map.gives_only_its_texts().then(|| map.texts()),
            None => self.source.as_ref()?.possible_readings().map(Vec::from),
        }
    }

    /// Whether the input can have a value that is equal to this one, as far as is known.
    pub fn can_be(&self, value: &str) -> bool {
        self.possible_values().is_none_or(|possible| {
            possible.into_iter().chain([self.default.as_str()]).any(|own| are_equal(own, value))
        })
    }
}
