//! The status that a worker thread reports to the main loop for each of its devices: whether the
//! device answers, which frame it has *latched* (made visible), and some counters.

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
    /// The last render whose frame the device shows.
    pub latched: RenderNumber,
    /// The render whose frame the device has rejected although it works, as a kernel LED rejects an
    /// unknown trigger. The device counts as failing, but a later frame may succeed.
    pub refused: Option<RenderNumber>,
    /// The number of attempts to write to the device, whether or not they succeeded.
    pub attempts: u64,
    /// The number of successful attempts that sent any bytes.
    pub frames: u64,
    pub bytes: u64,
    pub errors: u64,
    /// The factor by which the worker dimmed the last frame, because other devices on the same
    /// power supply had not yet freed enough current.
    pub supply_factor: SupplyFactor,
    /// When the chip last started its breaths, which are fades that it runs by itself.
    pub breath_start: Option<BreathStart>,
    /// How often the device's enable line (SDB or power) had risen when it was last written.
    pub line_rises: u64,
}

impl DeviceStatus {
    pub(super) fn health_differs(&self, other: &Self) -> bool {
        self.health != other.health || self.last_error != other.last_error
    }

    /// Whether the main loop must be woken for the change from `before`. It announces health,
    /// aligns effects with a breath's start, and has the chips that share a risen line rewritten.
    pub(super) fn is_news_since(&self, before: &Self) -> bool {
        self.health_differs(before)
            || self.breath_start != before.breath_start
            || self.line_rises != before.line_rises
    }
}
