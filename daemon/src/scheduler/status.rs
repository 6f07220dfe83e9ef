//! What a bus's thread knows of a chip, for the rest of the daemon.

use std::sync::Arc;

use crate::chip::Share;
use crate::engine::BreathStart;

/// Counts renders. A chip that has latched frame n shows all that was accepted before it.
pub type FrameNumber = u64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Health {
    #[default]
    Untried,
    Online,
    Offline,
}

#[derive(Clone, Debug, Default)]
pub struct Status {
    pub health: Health,
    pub last_error: Option<Arc<str>>,
    pub latched: FrameNumber,
    /// How often it has been served, whatever came of that.
    pub attempts: u64,
    pub frames: u64,
    pub bytes: u64,
    pub errors: u64,
    /// Less than whole while another chip of its supply has yet to dim.
    pub share: Share,
    pub breath_start: Option<BreathStart>,
    /// The rises of its SDB line that it has been rewritten for.
    pub sdb_rises: u64,
}

impl Status {
    pub(super) fn has_health_of(&self, other: &Self) -> bool {
        self.health == other.health && self.last_error == other.last_error
    }

    pub(super) fn is_news_since(&self, before: &Self) -> bool {
        !self.has_health_of(before)
            || self.breath_start != before.breath_start
            || self.sdb_rises != before.sdb_rises
    }
}
