//! A `timer` with a `count`, which blinks that many times and then pauses, again and again.
//!
//! Somebody may be counting the blinks, so a new count waits until the group that has begun is over.

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use crate::effect::args::Repeat;
use crate::effect::{Args, EffectContext, Ending, Parsed, Position, Waveform};

const DEFAULT_PAUSE_MS: u32 = 2000;
const MAX_COUNT: u32 = 1000;

/// One run of blinks, with the pause that follows it.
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
    /// The group from which the others are reckoned. It may have an earlier effect's count.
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

    fn length(&self, count: u64) -> Millis {
        (count * (self.on + self.off) + self.pause).max(1)
    }

    fn second_start(&self) -> Millis {
        self.first.start + self.length(self.first.count)
    }

    fn group_at(&self, now: Millis) -> Group {
        let Some(elapsed) = now.checked_sub(self.second_start()) else { return self.first };
        let length = self.length(self.count);
        Group {
            start: now - elapsed % length,
            count: self.count,
            number: self.first.number + 1 + elapsed / length,
        }
    }
}

impl Waveform for BlinkCode {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let Group { start, count, .. } = self.group_at(now);
        self.is_lit = false;
        let Some(position) = now.checked_sub(start) else { return Some(start) };
        let period = self.on + self.off;
        let blink = position / period;
        self.is_lit = blink < count && position % period < self.on;
        match self.is_lit {
            true => Some(start + blink * period + self.on),
            false if blink + 1 < count => Some(start + (blink + 1) * period),
            false => (self.count > 0).then_some(start + self.length(count)),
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
        // After a count of 0 there is nothing to wait for.
        let has_begun = group.start <= now && (group.count > 0 || self.count == 0);
        self.first = if has_begun {
            group
        } else {
            Group { start: group.start.max(now), count: self.count, ..group }
        };
    }

    fn ending(&self) -> Option<Ending> {
        let later_groups = u64::from(self.repeat.count?).saturating_sub(self.first.number + 1);
        let at = self
            .second_start()
            .saturating_add(later_groups.saturating_mul(self.length(self.count)));
        Some(Ending { at, gain: 0.0 })
    }

    fn in_words(&self) -> Option<String> {
        Some(match self.count {
            0 => "but dark".into(),
            count => format!("{} between pauses", blinks_in_words(count)),
        })
    }
}

pub fn blinks_in_words(count: u64) -> String {
    match count {
        1 => "blinking once".into(),
        2 => "blinking twice".into(),
        _ => format!("blinking {count} times"),
    }
}
