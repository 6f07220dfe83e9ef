//! Everything that one chip should show, in a value that copies without allocating.

use super::abilities::{Abilities, Layout};
use super::breath::Breathing;
use super::channel::Channel;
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
    Channels([Channel; 36]),
    /// The PWM of a channel that breathes is its peak.
    Breathing([Channel; Breathing::CHANNELS], Breathing),
    Grids(Grids),
}

/// The limits that the levels of a frame stand for, and that so must hold on the way to it too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Guard {
    /// The lowest MaxScale among the chip's lights.
    pub least_ceiling: f64,
    pub has_budget: bool,
}

impl Guard {
    pub const NONE: Self = Self { least_ceiling: 1.0, has_budget: false };
}

impl Frame {
    pub fn dark(abilities: &Abilities, settings: Settings) -> Self {
        let outputs = match abilities.layout {
            Layout::Matrices => Outputs::Grids(Grids::default()),
            Layout::Channels(_) if abilities.can_breathe => {
                Outputs::Breathing(Default::default(), Breathing::default())
            }
            Layout::Channels(_) => Outputs::Channels([Channel::default(); 36]),
        };
        Self { settings, outputs, guard: Guard::NONE }
    }

    /// Dark, and in software shutdown.
    pub fn shut_down(&self, abilities: &Abilities) -> Self {
        Self {
            guard: self.guard,
            ..Self::dark(abilities, Settings { enabled: false, ..self.settings })
        }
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

    /// Whether anything would be lit, were the chip running.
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
