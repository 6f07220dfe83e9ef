//! A chip at run time: its settings, and the frame that its lights have painted.

use crate::chip::{Channel, ChipSpec, ClockSource, Frame, Settings, Share};

pub struct Chip {
    pub spec: ChipSpec,
    /// Before its supply has dimmed it.
    pub(super) frame: Frame,
    pub(super) share: Share,
    /// The lights that have an output here.
    pub(super) lights: Vec<usize>,
    /// The chips that breathe by one clock with this one, their master first. Empty if it cannot
    /// breathe.
    pub(super) cascade: Vec<usize>,
    pub(super) is_offline: bool,
}

impl Chip {
    /// The chips of a new configuration, with what they keep from those of the `old` one.
    pub(super) fn all(specs: &[ChipSpec], old: &[Self]) -> Vec<Self> {
        let clock_of = |index: usize| match &specs[index].clock {
            ClockSource::Master(name) => specs.iter().position(|spec| spec.name == *name),
            _ => specs[index].abilities().breather.map(|_| index),
        };
        let clocks: Vec<_> = (0..specs.len()).map(clock_of).collect();
        let build = |(spec, clock): (&ChipSpec, &Option<usize>)| {
            let slaves = (0..specs.len()).filter(|&n| clocks[n] == *clock && *clock != Some(n));
            let cascade =
                clock.map_or(Vec::new(), |master| [master].into_iter().chain(slaves).collect());
            let before = old.iter().find(|chip| chip.spec.is_in_place_of(spec));
            let settings = before.map_or(spec.settings, |before| before.settings_under(spec));
            let mut frame = Frame::dark(spec.abilities(), settings);
            frame.guard.has_budget = spec.supply.is_some();
            // With the same run and the same breaths, the chip breathes on undisturbed.
            if let Some(before) = before.filter(|before| {
                (before.spec.model, &before.spec.clock) == (spec.model, &spec.clock)
            }) {
                frame.set_breathing(before.frame.breathing());
            }
            let is_offline = before.is_some_and(|before| before.is_offline);
            let (spec, share, lights) = (spec.clone(), Share::WHOLE, Vec::new());
            Self { spec, frame, share, lights, cascade, is_offline }
        };
        specs.iter().zip(&clocks).map(build).collect()
    }

    /// What clients have set stays, unless the chip's own table was edited.
    fn settings_under(&self, spec: &ChipSpec) -> Settings {
        let own_table = |spec: &ChipSpec| ChipSpec {
            supply: None,
            audio_ban: None,
            clock: ClockSource::Own,
            ..spec.clone()
        };
        let is_unedited = own_table(&self.spec) == own_table(spec);
        let mut settings = if is_unedited { self.settings() } else { spec.settings };
        settings.audio.enabled &= spec.audio_ban.is_none();
        settings
    }

    pub fn lights(&self) -> &[usize] {
        &self.lights
    }

    pub fn settings(&self) -> Settings {
        self.frame.settings
    }

    /// As last rendered.
    pub fn frame(&self) -> Frame {
        self.frame.dimmed(self.share)
    }

    /// One channel of [`Self::frame`].
    pub(super) fn channel(&self, index: u8) -> Channel {
        let channel = self.frame.channels()[usize::from(index)];
        if self.share == Share::WHOLE { channel } else { channel.dimmed(self.share) }
    }

    /// What its supply leaves of its lights' levels.
    pub fn share(&self) -> Share {
        self.share
    }
}
