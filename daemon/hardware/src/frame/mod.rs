//! A frame is everything that one device should show at one moment. The engine fills it in, and the
//! device's writer turns it into bytes.

pub mod breath;
mod channel;
mod coded;
mod dot_matrix;
mod milliamps;
mod rounding;
mod settings;
mod supply_factor;
mod trigger;

use std::borrow::Cow;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use self::breath::Breathing;
pub use self::channel::{Channel, Divider, Rounding};
pub use self::coded::Coded;
pub use self::dot_matrix::{DotMatrices, DotMatrix, MatrixMode};
pub use self::milliamps::Milliamps;
pub use self::rounding::{nearest_byte, round, stays_lit, strongest};
pub use self::settings::{Agc, Audio, Setting, Settings};
pub use self::supply_factor::SupplyFactor;
pub use self::trigger::{KernelControls, Trigger, TriggerSetting};

/// A frame with up to this many channels is cloned without allocating. That covers every I2C chip.
const INLINE_CHANNELS: usize = 351;

/// One type serves every kind of device. The fields that a device does not use keep their defaults.
#[derive(Debug, PartialEq)]
pub struct Frame {
    pub settings: Settings,
    /// The PWM outputs. For a channel that the chip fades by itself, this is the peak.
    pub channels: SmallVec<[Channel; INLINE_CHANNELS]>,
    pub dot_matrices: DotMatrices,
    pub breathing: Breathing,
    pub kernel_controls: KernelControls,
    pub limits: CurrentLimits,
}

/// The configured limits that a frame respects. A driver must also respect them while it writes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CurrentLimits {
    /// The lowest `max-scale` (a cap on brightness, from 0 to 1) among the lights on the device.
    pub lowest_max_scale: f64,
    pub has_supply: bool,
}

impl CurrentLimits {
    pub const NONE: Self = Self { lowest_max_scale: 1.0, has_supply: false };
}

/// A derived `clone` would copy the channels one by one.
impl Clone for Frame {
    fn clone(&self) -> Self {
        let channels = SmallVec::from_slice(&self.channels);
        Self { channels, kernel_controls: self.kernel_controls.clone(), ..*self }
    }
}

/// Calls `work(width)`, where `width` is the number of colors in a pixel. For the usual widths the
/// argument is a constant, so the compiler makes a copy of `work` with its loops unrolled.
#[inline(always)]
pub fn with_usual_width(width: usize, mut work: impl FnMut(usize)) {
    match width {
        1 => work(1),
        3 => work(3),
        4 => work(4),
        other => work(other),
    }
}

impl Frame {
    pub fn dark(channels: usize, settings: Settings) -> Self {
        Self {
            settings,
            channels: smallvec![Channel::default(); channels],
            dot_matrices: DotMatrices::default(),
            breathing: Breathing::default(),
            kernel_controls: KernelControls::default(),
            limits: CurrentLimits::NONE,
        }
    }

    /// Returns a dark frame for the same device, which also puts a chip into software shutdown.
    pub fn shut_down(&self) -> Self {
        let settings = Settings { enabled: false, ..self.settings };
        let kernel_controls = KernelControls::dark(self.kernel_controls.levels.len());
        Self { limits: self.limits, kernel_controls, ..Self::dark(self.channels.len(), settings) }
    }

    /// Returns the PWM of each channel, padded with zeros to `N` values.
    pub fn pwm<const N: usize>(&self) -> [u8; N] {
        std::array::from_fn(|n| self.channels.get(n).map_or(0, |channel| channel.pwm))
    }

    /// The kernel trigger that should run the LED, if the device is running.
    pub fn trigger(&self) -> Option<&Arc<Trigger>> {
        self.kernel_controls.trigger.as_ref().filter(|_| self.is_running())
    }

    /// Whether the device is neither shut down nor *blanked* (awake, with all outputs off).
    pub fn is_running(&self) -> bool {
        self.settings.enabled && !self.settings.blanked
    }

    /// Whether any output would be lit if the device were running.
    pub fn has_picture(&self) -> bool {
        self.channels.iter().any(|channel| channel.pwm > 0)
            || self.dot_matrices.0.iter().any(DotMatrix::is_lit)
            || self.kernel_controls.levels.iter().any(|&level| level > 0.0)
    }

    pub fn is_lit(&self) -> bool {
        self.is_running() && self.has_picture()
    }

    /// Scales the frame down, to keep the device within its power supply's budget.
    pub fn dimmed(&self, supply_factor: SupplyFactor) -> Cow<'_, Self> {
        if supply_factor == SupplyFactor::FULL {
            return Cow::Borrowed(self);
        }
        let mut frame = self.clone();
        frame.dot_matrices = frame.dot_matrices.dimmed(supply_factor);
        Channel::dim_all(&mut frame.channels, supply_factor);
        Cow::Owned(frame)
    }
}
