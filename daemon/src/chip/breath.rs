//! The breaths that a 3196 can take by itself, and their register codes.

/// The chip's unit of time.
const TAU_MS: u32 = 260;
/// The ramp code for 0.1 ms, which is a step to the eye.
const INSTANT_RAMP: u8 = 7;

pub const CHANNELS_PER_GROUP: usize = 3;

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
    pub const CHANNELS: usize = 6;

    pub fn is_idle(&self) -> bool {
        self.breaths.iter().all(Option::is_none)
    }
}

/// Where a single breath stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Until {
    On,
    Off,
}

/// One channel's breath.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Breath {
    pub delay: Pause,
    pub ramps: Ramps,
    pub off: Pause,
}

/// T0 or T4, which each channel has to itself: tau x A x 2^B.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pause(u8);

impl Pause {
    pub fn nearest(ms: u32) -> Self {
        let pauses = (0..64).map(Self);
        pauses.min_by_key(|pause| pause.millis().abs_diff(ms)).unwrap_or(Self(0))
    }

    pub fn millis(self) -> u32 {
        (TAU_MS * u32::from(self.0 & 0x0f)) << (self.0 >> 4)
    }

    pub(super) fn code(self) -> u8 {
        self.0
    }
}

/// T1 to T3 and the stopping point, which the three channels of a group share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ramps {
    ramp: u8,
    hold: u8,
    double_fall: bool,
    pub until: Option<Until>,
}

impl Ramps {
    pub fn nearest(rise_ms: u32, hold_ms: u32, fall_ms: u32, until: Option<Until>) -> Self {
        let hold = (0..8).min_by_key(|&code| hold_millis(code).abs_diff(hold_ms)).unwrap_or(0);
        let with = |ramp, double_fall| Self { ramp, hold, double_fall, until };
        let miss = |ramps: &Self| {
            u64::from(ramps.rise_ms().abs_diff(rise_ms))
                + u64::from(ramps.fall_ms().abs_diff(fall_ms))
        };
        // Codes 5 and 6 switch breathing off.
        [0, 1, 2, 3, 4, INSTANT_RAMP]
            .into_iter()
            .flat_map(|ramp| [with(ramp, false), with(ramp, true)])
            .min_by_key(miss)
            .unwrap_or(with(0, false))
    }

    pub fn rise_ms(self) -> u32 {
        if self.ramp == INSTANT_RAMP { 0 } else { TAU_MS << self.ramp }
    }

    pub fn hold_ms(self) -> u32 {
        hold_millis(self.hold)
    }

    pub fn fall_ms(self) -> u32 {
        self.rise_ms() << u8::from(self.double_fall)
    }

    pub(super) fn code(self) -> u8 {
        u8::from(self.double_fall) << 7 | self.hold << 4 | self.ramp
    }
}

fn hold_millis(code: u8) -> u32 {
    code.checked_sub(1).map_or(0, |shift| TAU_MS << shift)
}
