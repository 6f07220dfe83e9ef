//! Describes the breaths that a chip can run by itself, and fits a wanted breath to them.

use super::coded::Coded;

/// A chip switches its outputs to breathing in groups of three.
pub const CHANNELS_PER_GROUP: usize = 3;

/// The times in milliseconds that a family's breathing registers can hold, indexed by register
/// code, and what the outputs of one group must have in common.
#[derive(Debug, PartialEq, Eq)]
pub struct BreathSupport {
    /// The possible times for the delay before the first breath, and for the time off between
    /// breaths.
    pub pauses: &'static [u32],
    pub holds: &'static [u32],
    pub rises: &'static [u32],
    /// Which fall times can follow a given rise time.
    pub falls: Falls,
    /// Whether the outputs of a group must have the same rise, hold and fall.
    pub shares_ramps: bool,
    /// Whether the bits that stop the chip after one breath are documented well enough to use them
    /// without `engine=chip`.
    pub has_reliable_stop: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Falls {
    AnyRise,
    RiseOrTwiceThat,
}

impl BreathSupport {
    /// The breath that is closest to `wanted`, among those that the registers can hold.
    pub fn nearest(&self, wanted: WantedBreath) -> Breath {
        let nearest =
            |table: &[u32], ms: u32| Coded::closest(table, |entry| entry.abs_diff(ms).into());
        let fall_after = |rise: u32| match self.falls {
            Falls::AnyRise => nearest(self.rises, wanted.fall),
            Falls::RiseOrTwiceThat => nearest(&[rise, 2 * rise], wanted.fall),
        };
        // The rise can limit the fall, so the two are chosen together.
        let rise = Coded::closest(self.rises, |rise| {
            u64::from(rise.abs_diff(wanted.rise))
                + u64::from(fall_after(rise).value().abs_diff(wanted.fall))
        });
        Breath {
            delay: nearest(self.pauses, wanted.delay),
            ramps: Ramps {
                rise,
                hold: nearest(self.holds, wanted.hold),
                fall: fall_after(rise.value()),
                until: wanted.until,
            },
            off: nearest(self.pauses, wanted.off),
        }
    }

    /// Whether two outputs of one group can run these two breaths at the same time.
    pub fn can_share_group(&self, a: Breath, b: Breath) -> bool {
        if self.shares_ramps { a.ramps == b.ramps } else { a.ramps.until == b.ramps.until }
    }
}

/// The breaths that a chip runs by itself in one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Breathing {
    pub breaths: [Option<Breath>; Self::CHANNELS],
    /// A new number here makes the chip start its breaths from the beginning. All chips of a
    /// cascade have the same number for as long as any of them breathes.
    pub run: Option<u64>,
    /// Whether other chips of the cascade have breaths that must start together with these.
    pub is_shared: bool,
    /// The [`common_cycle`] of all breaths in the cascade.
    pub cycle: Option<u64>,
}

impl Breathing {
    /// The largest number of outputs on any chip that can breathe.
    pub const CHANNELS: usize = 9;

    pub fn is_idle(&self) -> bool {
        self.breaths.iter().all(Option::is_none)
    }

    /// Returns the ramps of each group, or `None` for a group that does not breathe.
    pub fn groups(&self) -> [Option<Ramps>; Self::CHANNELS / CHANNELS_PER_GROUP] {
        std::array::from_fn(|group| {
            let breaths = &self.breaths[group * CHANNELS_PER_GROUP..][..CHANNELS_PER_GROUP];
            breaths.iter().flatten().next().map(|breath| breath.ramps)
        })
    }
}

/// Whether a single breath stops at its peak or in the dark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Until {
    On,
    Off,
}

/// The times of a breath as a user gave them, in milliseconds.
#[derive(Clone, Copy, Debug)]
pub struct WantedBreath {
    pub delay: u32,
    pub rise: u32,
    pub hold: u32,
    pub fall: u32,
    pub off: u32,
    pub until: Option<Until>,
}

/// One channel's breath, in times that its chip supports, in milliseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Breath {
    pub delay: Coded<u32>,
    pub ramps: Ramps,
    pub off: Coded<u32>,
}

impl Breath {
    /// The time from one rise to the next.
    pub fn period(self) -> u64 {
        let Ramps { rise, hold, fall, .. } = self.ramps;
        [rise, hold, fall, self.off].map(|time| u64::from(time.value())).iter().sum()
    }
}

/// The time after their start at which all of these `breaths` can be started again with no jump, if
/// there is one. A delay is then taken from the end of the time off, and so must fit into that.
pub fn common_cycle(breaths: impl IntoIterator<Item = Breath>) -> Option<u64> {
    breaths.into_iter().try_fold(1, |cycle, breath| {
        let repeats = breath.ramps.until.is_none() && breath.delay.value() <= breath.off.value();
        repeats.then(|| least_common_multiple(cycle, breath.period()))?
    })
}

fn least_common_multiple(a: u64, b: u64) -> Option<u64> {
    let (mut divisor, mut rest) = (a, b);
    while rest > 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    (a / divisor).checked_mul(b).filter(|&multiple| multiple > 0)
}

/// The part of a breath during which the LED is lit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ramps {
    pub rise: Coded<u32>,
    pub hold: Coded<u32>,
    pub fall: Coded<u32>,
    pub until: Option<Until>,
}

/// The clock that times the breaths which a chip runs by itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ClockSource {
    Own,
    /// The chip is a slave of the chip with this name.
    Master(String),
    /// The chip is a slave, and the configuration does not say of which master.
    Unknown,
}
