//! The `pattern` effect, which ramps from each level to the next. Its arguments have the form of
//! the kernel's pattern trigger.

use std::sync::Arc;

use lumend_dbus::text::quoted;

use crate::clock::Millis;
use crate::effect::args::{ArgValue, Ms, Repeat};
use crate::effect::{
    Args, EffectContext, EffectDefinition, Ending, LightInfo, Parsed, Subpixel, Waveform, any_light,
};
use crate::limits::PATTERN_PAIRS;
use crate::refusal::Refusal;

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "pattern",
    about: "Ramps from level to level, given as pairs of LEVEL and MS.",
    keys: &["repeat=-1", "sync=false"],
    example: "pattern 0 500 31 500",
    supports: any_light,
    parse,
};

fn parse(args: &mut Args<'_>, light: &LightInfo) -> Parsed {
    let words = args.take_positional();
    if words.len() > 2 * PATTERN_PAIRS {
        let pairs = words.len().div_ceil(2);
        return Err(Refusal::over_limit(format!(
            "{pairs} pairs are too many; the most is {PATTERN_PAIRS}"
        )));
    }
    let max = light.max_brightness;
    let mut segments = Vec::new();
    let mut period = 0;
    for pair in words.chunks(2) {
        let level = pair[0].parse::<u32>().ok().filter(|&level| level <= max).ok_or_else(|| {
            Refusal::invalid(format!("{} is not a level; use 0 to {max}", quoted(pair[0])))
        })?;
        let no_time = || format!("the last level, {level}, has no time; give pairs of LEVEL MS");
        let length = pair
            .get(1)
            .ok_or_else(no_time)
            .and_then(|word| Ms::parse(word))
            .map_err(Refusal::invalid)?;
        args.record_positional(format_args!("{level} {length}"));
        let start = period;
        period += Millis::from(length);
        segments.push(Segment { start, end: period, from: f64::from(level) / f64::from(max) });
    }
    if period == 0 {
        return Err(Refusal::invalid(
            "it has no length; give pairs of LEVEL MS, such as 0 500 100 500",
        ));
    }
    let repeat = args.value_or("repeat", Repeat(None))?;
    Ok(Box::new(Pattern {
        segments: segments.into(),
        period,
        repeat,
        gain: 0.0,
        is_ramping: false,
    }))
}

#[derive(Clone, Debug)]
struct Pattern {
    segments: Arc<[Segment]>,
    period: Millis,
    repeat: Repeat,
    gain: f64,
    is_ramping: bool,
}

/// One pair of the pattern. It ramps from its own level to that of the next segment.
#[derive(Debug)]
struct Segment {
    start: Millis,
    end: Millis,
    from: f64,
}

impl Waveform for Pattern {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let position = now % self.period;
        let index = self.segments.partition_point(|segment| segment.end <= position);
        let segment = &self.segments[index];
        let to = self.segments[(index + 1) % self.segments.len()].from;
        let progress = (position - segment.start) as f64 / (segment.end - segment.start) as f64;
        self.gain = segment.from + (to - segment.from) * progress;
        self.is_ramping = to != segment.from;
        Some(now - position + segment.end)
    }

    fn is_ramping(&self) -> bool {
        self.is_ramping
    }

    fn gain(&self, _: Subpixel) -> f64 {
        self.gain
    }

    fn memory_bytes(&self) -> usize {
        size_of_val(&*self.segments)
    }

    fn ending(&self) -> Option<Ending> {
        let (first, last) = (self.segments.first()?, self.segments.last()?);
        // If the last pair has a time above zero, the pattern has ramped back to its first level
        // when it ends.
        let gain = if last.start == last.end { last.from } else { first.from };
        Some(Ending { at: self.period.saturating_mul(self.repeat.0?.into()), gain })
    }
}
