//! A frame is everything that one device should show at a tick. It can be cloned without
//! allocating.

pub mod channel;
pub mod dot_matrix;
pub mod supply_factor;

use self::channel::{Channel, ChannelBank};
use self::dot_matrix::{DotMatrices, DotMatrix};
use self::supply_factor::SupplyFactor;
use super::breath::Breathing;
use super::features::{Features, OutputLayout};
use super::settings::Settings;
use crate::kernel_led::Trigger;
use lumend_dbus::LedColor;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub settings: Settings,
    pub outputs: Outputs,
    pub limits: CurrentLimits,
}

/// The values of a device's outputs, in the form that its kind of hardware takes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(clippy::large_enum_variant, reason = "a frame must not allocate")]
pub enum Outputs {
    Channels(ChannelBank<{ Frame::MAX_CHANNELS }>),
    /// The outputs of a chip that can breathe. The PWM of a breathing channel is its peak.
    Breathing(ChannelBank<{ Breathing::CHANNELS }>, Breathing),
    DotMatrices(DotMatrices),
    KernelLed(ChannelBank<{ LedColor::ALL.len() }>, KernelControls),
}

/// What a kernel LED is given besides its levels.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct KernelControls {
    /// The trigger that is to run the LED. It is `None` whenever the levels are all dark.
    pub trigger: Option<Arc<Trigger>>,
    /// The light's Brightness from 0 to 255, which an LED with a hardware key is told apart from
    /// its color.
    pub brightness: u8,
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
    pub const MAX_CHANNELS: usize = 351;

    pub fn dark(features: &Features, settings: Settings) -> Self {
        let outputs = match features.layout {
            OutputLayout::Matrices => Outputs::DotMatrices(DotMatrices::default()),
            OutputLayout::Channels(count) if features.breath_support.is_some() => {
                Outputs::Breathing(ChannelBank::dark(count), Breathing::default())
            }
            OutputLayout::Channels(count) => Outputs::Channels(ChannelBank::dark(count)),
        };
        Self { settings, outputs, limits: CurrentLimits::NONE }
    }

    /// A dark frame for a kernel LED that has `count` colors.
    pub fn dark_kernel_led(count: u16) -> Self {
        let outputs = Outputs::KernelLed(ChannelBank::dark(count), KernelControls::default());
        Self { settings: Settings::PLAIN, outputs, limits: CurrentLimits::NONE }
    }

    /// A frame for the same device that is dark, and puts a chip into software shutdown.
    pub fn shut_down(&self) -> Self {
        let outputs = match &self.outputs {
            Outputs::Channels(bank) => Outputs::Channels(bank.darkened()),
            Outputs::Breathing(bank, _) => {
                Outputs::Breathing(bank.darkened(), Breathing::default())
            }
            Outputs::DotMatrices(_) => Outputs::DotMatrices(DotMatrices::default()),
            Outputs::KernelLed(bank, _) => {
                Outputs::KernelLed(bank.darkened(), KernelControls::default())
            }
        };
        Self {
            settings: Settings { enabled: false, ..self.settings },
            outputs,
            limits: self.limits,
        }
    }

    #[inline]
    pub fn channels(&self) -> &[Channel] {
        match &self.outputs {
            Outputs::Channels(channels) => channels,
            Outputs::Breathing(channels, _) => channels,
            Outputs::KernelLed(channels, _) => channels,
            Outputs::DotMatrices(_) => &[],
        }
    }

    #[inline]
    pub fn channels_mut(&mut self) -> &mut [Channel] {
        match &mut self.outputs {
            Outputs::Channels(channels) => channels,
            Outputs::Breathing(channels, _) => channels,
            Outputs::KernelLed(channels, _) => channels,
            Outputs::DotMatrices(_) => &mut [],
        }
    }

    /// Returns the PWM of each channel, padded with zeros to `N` values.
    pub(super) fn pwm<const N: usize>(&self) -> [u8; N] {
        let mut pwm = [0; N];
        pwm.iter_mut().zip(self.channels()).for_each(|(pwm, channel)| *pwm = channel.pwm);
        pwm
    }

    pub fn breathing(&self) -> Breathing {
        match self.outputs {
            Outputs::Breathing(_, breathing) => breathing,
            _ => Breathing::default(),
        }
    }

    pub fn set_breathing(&mut self, new: Breathing) {
        if let Outputs::Breathing(_, breathing) = &mut self.outputs {
            *breathing = new;
        }
    }

    /// The trigger that is to run a kernel LED now.
    pub fn trigger(&self) -> Option<&Arc<Trigger>> {
        match &self.outputs {
            Outputs::KernelLed(_, controls) if self.is_running() => controls.trigger.as_ref(),
            _ => None,
        }
    }

    pub fn dot_matrices(&self) -> DotMatrices {
        match self.outputs {
            Outputs::DotMatrices(dot_matrices) => dot_matrices,
            _ => DotMatrices::default(),
        }
    }

    pub fn dot_matrices_mut(&mut self) -> &mut [DotMatrix] {
        match &mut self.outputs {
            Outputs::DotMatrices(dot_matrices) => &mut dot_matrices.0,
            _ => &mut [],
        }
    }

    pub fn is_running(&self) -> bool {
        self.settings.enabled && !self.settings.blanked
    }

    /// Whether any output would be lit if the device were running.
    pub fn has_picture(&self) -> bool {
        self.channels().iter().any(|channel| channel.pwm > 0)
            || self.dot_matrices().0.iter().any(DotMatrix::is_lit)
    }

    pub fn is_lit(&self) -> bool {
        self.is_running() && self.has_picture()
    }

    pub fn dimmed(&self, supply_factor: SupplyFactor) -> Self {
        let mut frame = self.clone();
        match &mut frame.outputs {
            _ if supply_factor == SupplyFactor::FULL => {}
            Outputs::DotMatrices(dot_matrices) => {
                *dot_matrices = dot_matrices.dimmed(supply_factor)
            }
            _ => frame
                .channels_mut()
                .iter_mut()
                .for_each(|channel| *channel = channel.dimmed(supply_factor)),
        }
        frame
    }
}
