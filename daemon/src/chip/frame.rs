//! A frame is everything that one device should show at a tick. It can be copied without
//! allocating.

use super::abilities::{Abilities, Layout};
use super::breath::Breathing;
use super::channel::{Bank, Channel};
use super::grid::{Grid, Grids};
use super::settings::Settings;
use super::share::Share;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub settings: Settings,
    pub outputs: Outputs,
    pub guard: Guard,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outputs {
    Channels(Bank<{ Frame::MOST_CHANNELS }>),
    /// The outputs of a chip that can breathe. The PWM of a breathing channel is its peak.
    Breathing(Bank<{ Breathing::CHANNELS }>, Breathing),
    Grids(Grids),
}

/// The configured limits that a frame's levels respect. A driver must keep within them while it
/// writes the frame too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Guard {
    /// The lowest MaxScale among the lights on the device.
    pub least_ceiling: f64,
    pub has_budget: bool,
}

impl Guard {
    pub const NONE: Self = Self { least_ceiling: 1.0, has_budget: false };
}

impl Frame {
    pub const MOST_CHANNELS: usize = 144;

    pub fn dark(abilities: &Abilities, settings: Settings) -> Self {
        let outputs = match abilities.layout {
            Layout::Matrices => Outputs::Grids(Grids::default()),
            Layout::Channels(count) if abilities.breather.is_some() => {
                Outputs::Breathing(Bank::dark(count), Breathing::default())
            }
            Layout::Channels(count) => Outputs::Channels(Bank::dark(count)),
        };
        Self { settings, outputs, guard: Guard::NONE }
    }

    /// A dark frame for a device that has `count` plain outputs and no settings.
    pub fn dark_channels(count: u16) -> Self {
        Self {
            settings: Settings::PLAIN,
            outputs: Outputs::Channels(Bank::dark(count)),
            guard: Guard::NONE,
        }
    }

    /// A frame for the same device that is dark, and puts a chip into software shutdown.
    pub fn shut_down(&self) -> Self {
        let outputs = match &self.outputs {
            Outputs::Channels(bank) => Outputs::Channels(bank.darkened()),
            Outputs::Breathing(bank, _) => {
                Outputs::Breathing(bank.darkened(), Breathing::default())
            }
            Outputs::Grids(_) => Outputs::Grids(Grids::default()),
        };
        Self { settings: Settings { enabled: false, ..self.settings }, outputs, guard: self.guard }
    }

    pub fn channels(&self) -> &[Channel] {
        match &self.outputs {
            Outputs::Channels(channels) => channels,
            Outputs::Breathing(channels, _) => channels,
            Outputs::Grids(_) => &[],
        }
    }

    pub fn channels_mut(&mut self) -> &mut [Channel] {
        match &mut self.outputs {
            Outputs::Channels(channels) => channels,
            Outputs::Breathing(channels, _) => channels,
            Outputs::Grids(_) => &mut [],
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

    pub fn grids(&self) -> Grids {
        match self.outputs {
            Outputs::Grids(grids) => grids,
            _ => Grids::default(),
        }
    }

    pub fn grids_mut(&mut self) -> &mut [Grid] {
        match &mut self.outputs {
            Outputs::Grids(grids) => &mut grids.0,
            _ => &mut [],
        }
    }

    pub fn is_running(&self) -> bool {
        self.settings.enabled && !self.settings.blanked
    }

    /// Whether any output would be lit if the device were running.
    pub fn has_picture(&self) -> bool {
        self.channels().iter().any(|channel| channel.pwm > 0)
            || self.grids().0.iter().any(Grid::is_lit)
    }

    pub fn is_lit(&self) -> bool {
        self.is_running() && self.has_picture()
    }

    pub fn dimmed(mut self, share: Share) -> Self {
        match &mut self.outputs {
            _ if share == Share::WHOLE => {}
            Outputs::Grids(grids) => *grids = grids.dimmed(share),
            _ => {
                self.channels_mut().iter_mut().for_each(|channel| *channel = channel.dimmed(share))
            }
        }
        self
    }
}
