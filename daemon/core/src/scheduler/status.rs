//! The status that a worker reports for each of its devices.

use std::sync::Arc;

use lumend_hardware::frame::SupplyFactor;

use crate::engine::BreathStart;

/// Counts the renders. A device that has latched its frame of render n shows every change that was
/// accepted before that render.
pub type RenderNumber = u64;

/// Whether a device answers. It is `Untried` until the first attempt to write to it has a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Health {
    #[default]
    Untried,
    Online,
    Offline,
}

#[derive(Clone, Debug, Default)]
pub struct DeviceStatus {
    pub health: Health,
    pub last_error: Option<Arc<str>>,
    pub latched: RenderNumber,
    /// The last frame that was tried, if that failed because of what it asks for. A later frame may
    /// then succeed.
    pub refused: Option<RenderNumber>,
    /// The number of attempts to write to the device, whether or not they succeeded.
    pub attempts: u64,
    pub frames: u64,
    pub bytes: u64,
    pub errors: u64,
    /// The factor by which the worker dimmed the last frame. It is below 1 while another chip of
    /// the supply has yet to dim.
    pub supply_factor: SupplyFactor,
    pub breath_start: Option<BreathStart>,
    /// The number of rises of the chip's SDB line after which the chip has been rewritten.
    pub line_rises: u64,
}

impl DeviceStatus {
    pub(super) fn has_health_of(&self, other: &Self) -> bool {
        self.health == other.health && self.last_error == other.last_error
    }

    pub(super) fn is_news_since(&self, before: &Self) -> bool {
        !self.has_health_of(before)
            || self.breath_start != before.breath_start
            || self.line_rises != before.line_rises
    }
}
