//! A frame is everything that one device should show at a tick. The engine paints it, and the
//! device's writer turns it into bytes.

pub mod breath;
mod channel;
mod coded;
mod dot_matrix;
mod milliamps;
mod settings;
mod supply_factor;
mod trigger;

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use self::breath::Breathing;
pub use self::channel::{Channel, Divider};
pub use self::coded::Coded;
pub use self::dot_matrix::{DotMatrices, DotMatrix, MatrixMode};
pub use self::milliamps::Milliamps;
pub use self::settings::{Agc, Audio, Setting, Settings};
pub use self::supply_factor::{SupplyFactor, quantize};
pub use self::trigger::{KernelControls, Trigger, TriggerSetting};

/// A frame with up to this many channels is cloned without allocating. That covers every I2C chip.
const INLINE_CHANNELS: usize = 351;

/// A device leaves alone each part that it has no use for, so that part keeps its default.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub settings: Settings,
    /// The PWM outputs, of which there may be any number. A breathing channel has its peak here.
    pub channels: SmallVec<[Channel; INLINE_CHANNELS]>,
    pub dot_matrices: DotMatrices,
    pub breathing: Breathing,
    pub kernel_controls: KernelControls,
    pub limits: CurrentLimits,
}

/// The configured limits that a frame's levels respect. A driver must keep within them while it
/// writes the frame too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CurrentLimits {
    /// The lowest MaxScale among the lights on the device.
    pub lowest_max_scale: f64,
    pub has_supply: bool,
}

impl CurrentLimits {
    pub const NONE: Self = Self { lowest_max_scale: 1.0, has_supply: false };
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

    /// A frame for the same device that is dark, and puts a chip into software shutdown.
    pub fn shut_down(&self) -> Self {
        let settings = Settings { enabled: false, ..self.settings };
        Self { limits: self.limits, ..Self::dark(self.channels.len(), settings) }
    }

    /// Returns the PWM of each channel, padded with zeros to `N` values.
    pub fn pwm<const N: usize>(&self) -> [u8; N] {
        std::array::from_fn(|n| self.channels.get(n).map_or(0, |channel| channel.pwm))
    }

    /// The trigger that is to run a kernel LED now.
    pub fn trigger(&self) -> Option<&Arc<Trigger>> {
        self.kernel_controls.trigger.as_ref().filter(|_| self.is_running())
    }

    pub fn is_running(&self) -> bool {
        self.settings.enabled && !self.settings.blanked
    }

    /// Whether any output would be lit if the device were running.
    pub fn has_picture(&self) -> bool {
        self.channels.iter().any(|channel| channel.pwm > 0)
            || self.dot_matrices.0.iter().any(DotMatrix::is_lit)
    }

    pub fn is_lit(&self) -> bool {
        self.is_running() && self.has_picture()
    }

    pub fn dimmed(&self, supply_factor: SupplyFactor) -> Self {
        let mut frame = self.clone();
        if supply_factor != SupplyFactor::FULL {
            frame.dot_matrices = frame.dot_matrices.dimmed(supply_factor);
            for channel in &mut frame.channels {
                *channel = channel.dimmed(supply_factor);
            }
        }
        frame
    }
}
