//! The breaths that a chip can take by itself.

/// Outputs enter the breathing mode three at a time.
pub const CHANNELS_PER_GROUP: usize = 3;

/// The times that a family's registers can hold, in ms, and what its outputs must agree on.
#[derive(Debug, PartialEq, Eq)]
pub struct Breather {
    /// For the delay, and for the time off.
    pub pauses: &'static [u32],
    pub holds: &'static [u32],
    pub rises: &'static [u32],
    /// The falls that can follow a rise.
    pub falls: Falls,
    /// The outputs of a group have one rise, hold and fall.
    pub shares_ramps: bool,
    /// The bits that make it stop after one breath are known well enough to use them unasked.
    pub has_sure_stop: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Falls {
    AnyRise,
    RiseOrTwiceThat,
}

impl Breather {
    /// As near to `wanted` as the registers come.
    pub fn nearest(&self, wanted: Breath) -> Breath {
        let nearest = |choices: &[u32], ms: u32| {
            choices.iter().copied().min_by_key(|choice| choice.abs_diff(ms)).unwrap_or(0)
        };
        let Ramps { rise, hold, fall, until } = wanted.ramps;
        let with_fall = |&rise: &u32| match self.falls {
            Falls::AnyRise => (rise, nearest(self.rises, fall)),
            Falls::RiseOrTwiceThat => (rise, nearest(&[rise, 2 * rise], fall)),
        };
        let miss = |&(up, down): &(u32, u32)| {
            u64::from(up.abs_diff(rise)) + u64::from(down.abs_diff(fall))
        };
        let (rise, fall) = self.rises.iter().map(with_fall).min_by_key(miss).unwrap_or_default();
        Breath {
            delay: nearest(self.pauses, wanted.delay),
            ramps: Ramps { rise, hold: nearest(self.holds, hold), fall, until },
            off: nearest(self.pauses, wanted.off),
        }
    }

    /// The part of a breath that the outputs of a group have in common.
    pub fn shared(&self, Breath { ramps, .. }: Breath) -> Ramps {
        if self.shares_ramps { ramps } else { Ramps { until: ramps.until, ..Ramps::default() } }
    }
}

/// What a chip breathes by itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Breathing {
    pub breaths: [Option<Breath>; Self::CHANNELS],
    /// Changes whenever breathing must start from the beginning. All chips of a cascade have the
    /// same one, for as long as any of them breathes.
    pub run: Option<u64>,
    /// Other chips have breaths that are to start with these.
    pub is_shared: bool,
}

impl Breathing {
    /// The most on any chip that breathes.
    pub const CHANNELS: usize = 9;

    pub fn is_idle(&self) -> bool {
        self.breaths.iter().all(Option::is_none)
    }

    /// The ramps of each group that breathes.
    pub(super) fn groups(&self) -> [Option<Ramps>; Self::CHANNELS / CHANNELS_PER_GROUP] {
        std::array::from_fn(|group| {
            let breaths = &self.breaths[group * CHANNELS_PER_GROUP..][..CHANNELS_PER_GROUP];
            breaths.iter().flatten().next().map(|breath| breath.ramps)
        })
    }
}

/// Where a single breath stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Until {
    On,
    Off,
}

/// One channel's breath, in ms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Breath {
    pub delay: u32,
    pub ramps: Ramps,
    pub off: u32,
}

/// The lit part of a breath.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ramps {
    pub rise: u32,
    pub hold: u32,
    pub fall: u32,
    pub until: Option<Until>,
}
