//! A breath is a fade that a chip runs by itself: after a delay, it repeats rise, hold, fall and
//! off. A chip supports only certain times for each phase, so this module finds the nearest breath
//! that it can run. A cascade is a set of chips that share a clock, and so breathe in step.

use super::coded::Coded;

/// A chip switches its outputs to breathing in groups of three.
pub const CHANNELS_PER_GROUP: usize = 3;

/// The breaths that a family of chips can run. The tables hold times in ms, by register code.
#[derive(Debug, PartialEq, Eq)]
pub struct BreathSupport {
    /// The possible times for the first delay, and for the time off between breaths.
    pub pauses: &'static [u32],
    pub holds: &'static [u32],
    pub rises: &'static [u32],
    /// Whether the fall must take as long as the rise, or twice that. If not, it is any of `rises`.
    pub fall_follows_rise: bool,
    /// Whether the outputs of a group must have the same rise, hold and fall.
    pub shares_ramps: bool,
    /// Whether stopping after one breath is documented well enough to use without `engine=chip`.
    pub has_reliable_stop: bool,
}

impl BreathSupport {
    /// The breath that is closest to `wanted`, among those that the registers can hold.
    pub fn nearest(&self, wanted: WantedBreath) -> Breath {
        let nearest =
            |table: &[u32], ms: u32| Coded::closest(table, |entry| entry.abs_diff(ms).into());
        let fall_after = |rise: u32| match self.fall_follows_rise {
            true => nearest(&[rise, 2 * rise], wanted.fall),
            false => nearest(self.rises, wanted.fall),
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

    /// Whether two outputs of one group can run these breaths. They must always agree on `until`.
    pub fn can_share_group(&self, a: Breath, b: Breath) -> bool {
        if self.shares_ramps { a.ramps == b.ramps } else { a.ramps.until == b.ramps.until }
    }
}

/// The breaths that a chip runs by itself in one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Breathing {
    pub breaths: [Option<Breath>; Self::CHANNELS],
    /// Identifies one start of the breaths: the chip restarts them when this number changes. All
    /// chips of a cascade have the same number while any of them breathes.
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

    /// Returns `pwm` with the breathing channels at zero.
    pub fn steady_part<const N: usize>(&self, pwm: [u8; N]) -> [u8; N] {
        std::array::from_fn(|n| if self.breaths[n].is_some() { 0 } else { pwm[n] })
    }

    /// Returns the ramps of each group, or `None` for a group that does not breathe.
    pub fn groups(&self) -> [Option<Ramps>; Self::CHANNELS / CHANNELS_PER_GROUP] {
        std::array::from_fn(|group| {
            let breaths = &self.breaths[group * CHANNELS_PER_GROUP..][..CHANNELS_PER_GROUP];
            breaths.iter().flatten().next().map(|breath| breath.ramps)
        })
    }
}

/// Whether a single breath stops at its peak or in the dark. A breath without this repeats.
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

/// Returns the time after which all `breaths` can be restarted with no visible jump, if there is
/// one. Each must repeat, and its delay must fit in its time off, since a restart repeats the delay.
pub fn common_cycle(breaths: impl IntoIterator<Item = Breath>) -> Option<u64> {
    let mut cycle = 1;
    for breath in breaths {
        if breath.ramps.until.is_some() || breath.delay.value() > breath.off.value() {
            return None;
        }
        cycle = least_common_multiple(cycle, breath.period())?;
    }
    Some(cycle)
}

/// Returns `None` if the result overflows or is zero.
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
