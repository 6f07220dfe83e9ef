//! The `timer` effect with a `count`, for error codes: `timer count=3` blinks three times, pauses,
//! and repeats. One run of blinks and its pause are a *group*.
//!
//! Somebody may be counting the blinks, so a change of `count` waits until the current group ends.

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use crate::effect::args::Repeat;
use crate::effect::{Args, EffectContext, Ending, Parsed, Position, Waveform};

const DEFAULT_PAUSE_MS: u32 = 2000;
const MAX_COUNT: u32 = 1000;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Group {
    start: Millis,
    count: u64,
    /// How many groups came before this one.
    number: u64,
}

#[derive(Clone, Debug)]
pub struct BlinkCode {
    on: Millis,
    off: Millis,
    pause: Millis,
    count: u64,
    repeat: Repeat,
    /// The group that was current when this run began. After a change of `count` it still has the
    /// old count. All later groups have `self.count`.
    first: Group,
    is_lit: bool,
}

impl BlinkCode {
    pub fn parse(args: &mut Args<'_>, delay: Millis, on: Millis, off: Millis) -> Parsed {
        let count = args.value_in_range("count", 1, 0..=MAX_COUNT)?.into();
        let pause = args.millis("pause", DEFAULT_PAUSE_MS)?;
        let repeat = args.optional_value_or("repeat", Repeat::FOR_EVER)?;
        let first = Group { start: delay, count, number: 0 };
        Ok(Box::new(Self { on, off, pause, count, repeat, first, is_lit: false }))
    }

    /// The result is at least 1 ms, so that it can be a divisor.
    fn group_length(&self, count: u64) -> Millis {
        (count * (self.on + self.off) + self.pause).max(1)
    }

    fn first_group_end(&self) -> Millis {
        self.first.start + self.group_length(self.first.count)
    }

    fn group_at(&self, now: Millis) -> Group {
        let Some(elapsed) = now.checked_sub(self.first_group_end()) else { return self.first };
        let length = self.group_length(self.count);
        Group {
            start: now - elapsed % length,
            count: self.count,
            number: self.first.number + 1 + elapsed / length,
        }
    }
}

impl Waveform for BlinkCode {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let group = self.group_at(now);
        let Some(elapsed) = now.checked_sub(group.start) else {
            self.is_lit = false;
            return Some(group.start);
        };
        let period = self.on + self.off;
        let blink = elapsed / period;
        let blink_start = group.start + blink * period;
        self.is_lit = blink < group.count && now < blink_start + self.on;
        if self.is_lit {
            Some(blink_start + self.on)
        } else if blink + 1 < group.count {
            Some(blink_start + period)
        } else {
            // The next change is the start of the next group, unless that has no blinks.
            (self.count > 0).then_some(group.start + self.group_length(group.count))
        }
    }

    fn gain(&self, _: usize) -> f64 {
        self.is_lit.into()
    }

    fn position(&self, now: Millis) -> Option<Position> {
        Some(Position::InGroup(self.group_at(now)))
    }

    fn resume_from(&mut self, position: Position, now: Millis) {
        let Position::InGroup(group) = position else { return };
        self.first = group;
        // The new count applies at once if the old group has not begun, or has no blinks.
        if now < group.start || (group.count == 0 && self.count > 0) {
            self.first.start = group.start.max(now);
            self.first.count = self.count;
        }
    }

    fn ending(&self) -> Option<Ending> {
        let later_groups = u64::from(self.repeat.count?).saturating_sub(self.first.number + 1);
        let later_ms = later_groups.saturating_mul(self.group_length(self.count));
        Some(Ending { at: self.first_group_end().saturating_add(later_ms), gain: 0.0 })
    }

    fn is_never_lit(&self) -> bool {
        self.on == 0 || self.count == 0
    }

    fn in_words(&self) -> Option<String> {
        Some(format!("{} between pauses", blinks_in_words(self.count)))
    }
}

pub fn blinks_in_words(count: u64) -> String {
    match count {
        1 => "blinking once".into(),
        2 => "blinking twice".into(),
        _ => format!("blinking {count} times"),
    }
}
