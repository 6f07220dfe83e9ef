//! The timing of the `heartbeat` effect, whose period gets shorter as the system load rises.

use lumend_hardware::clock::Millis;

/// One period of a heartbeat. Its length is fixed by the load at the moment when it begins.
#[derive(Clone, Copy, Debug, Default)]
pub struct Beat {
    pub began: Millis,
    pub period: Millis,
}

/// The curve of the kernel's heartbeat trigger: 1260 ms with no load, falling towards 300 ms.
pub fn period_at(load: f64) -> Millis {
    300 + (6720.0 / (5.0 * load + 7.0)) as Millis
}

impl Beat {
    /// Returns the beat that is under way at `now`: this one, or a new one if this is over.
    pub fn at(self, now: Millis, load: impl Fn() -> Option<f64>) -> Self {
        let Some(late) = now.checked_sub(self.began + self.period) else { return self };
        let period = period_at(load().unwrap_or(0.0).max(0.0));
        Self { began: now - late % period, period }
    }
}
