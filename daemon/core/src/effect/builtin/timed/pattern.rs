//! The `pattern` effect, which ramps from each level or color to the next. Its arguments have the
//! form of the kernel's pattern trigger.

use std::fmt;
use std::sync::Arc;

use lumend_dbus::color;
use lumend_dbus::text::quoted;
use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

use crate::effect::args::{ArgValue, Ms, Repeat};
use crate::effect::{
    Args, EffectContext, EffectDefinition, Ending, Key, KeyKind, LightInfo, Parsed, Waveform,
    any_light,
};
use crate::limits::PATTERN_PAIRS;

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "pattern",
    about: "Ramps from level to level, or from color to color, given as pairs of LEVEL and MS.",
    keys: &[Key::REPEAT, Key::SYNC],
    leading: Some(Key::new("steps", KeyKind::Words)),
    example: "pattern 0 500 31 500",
    starter: "pattern 0 500 MAX 500",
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
    let has_colors =
        words.iter().step_by(2).any(|word| !word.parse().is_ok_and(|level: u32| level <= max));
    let mut segments = Vec::new();
    let mut period = 0;
    for pair in words.chunks(2) {
        let level = Level::parse(pair[0], max, has_colors)?;
        let no_time = || format!("the last level, {level}, has no time; give pairs of LEVEL MS");
        let length = pair
            .get(1)
            .ok_or_else(no_time)
            .and_then(|word| Ms::parse(word))
            .map_err(Refusal::invalid)?;
        args.record_positional(format_args!("{level} {length}"));
        let start = period;
        period += Millis::from(length);
        segments.push(Segment { start, end: period, from: level.shares(max) });
    }
    if period == 0 {
        return Err(Refusal::invalid(
            "it has no length; give pairs of LEVEL MS, such as 0 500 100 500",
        ));
    }
    let repeat = args.value_or("repeat", Repeat::FOR_EVER)?;
    Ok(Box::new(Pattern {
        segments: segments.into(),
        period,
        repeat,
        has_colors,
        shares: [0.0; 3],
        is_ramping: false,
    }))
}

/// The first word of a pair.
#[derive(Clone, Copy)]
enum Level {
    Number(u32),
    Color([u8; 3]),
}

impl Level {
    /// A word of three digits, such as `100`, is a level. One of six digits is a color if any other
    /// word of the pattern is.
    fn parse(word: &str, max: u32, has_colors: bool) -> Result<Self, Refusal> {
        let wrong = || {
            Refusal::invalid(format!("{} is not a level; use 0 to {max}, or a color", quoted(word)))
        };
        match word.parse().ok().filter(|_| !has_colors || word.len() != 6) {
            Some(level) if level <= max => Ok(Self::Number(level)),
            Some(_) => Err(wrong()),
            None => color::parse_pixel(word).map(Self::Color).map_err(|_| wrong()),
        }
    }

    /// The level's red, green and blue, each from 0 to 1. A number counts as a gray.
    fn shares(self, max: u32) -> [f64; 3] {
        match self {
            Self::Number(level) => [f64::from(level) / f64::from(max); 3],
            Self::Color(rgb) => rgb.map(|part| f64::from(part) / 255.0),
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Number(level) => level.fmt(f),
            Self::Color(rgb) => f.write_str(&color::to_hex(rgb)),
        }
    }
}

fn to_rgb(shares: [f64; 3]) -> [u8; 3] {
    shares.map(|share| (share * 255.0).round() as u8)
}

#[derive(Clone, Debug)]
struct Pattern {
    segments: Arc<[Segment]>,
    period: Millis,
    repeat: Repeat,
    /// Whether the pattern shows colors of its own, and not levels of the light's color.
    has_colors: bool,
    /// The red, green and blue that show now, each from 0 to 1.
    shares: [f64; 3],
    is_ramping: bool,
}

/// One pair of the pattern. It ramps from its own level to that of the next segment.
#[derive(Debug)]
struct Segment {
    start: Millis,
    end: Millis,
    from: [f64; 3],
}

impl Pattern {
    /// If the last pair has a time above zero, the pattern has ramped back to its first level when
    /// it ends.
    fn final_shares(&self) -> Option<[f64; 3]> {
        let (first, last) = (self.segments.first()?, self.segments.last()?);
        Some(if last.start == last.end { last.from } else { first.from })
    }
}

impl Waveform for Pattern {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let position = now % self.period;
        let index = self.segments.partition_point(|segment| segment.end <= position);
        let segment = &self.segments[index];
        let to = self.segments[(index + 1) % self.segments.len()].from;
        let progress = (position - segment.start) as f64 / (segment.end - segment.start) as f64;
        self.shares =
            [0, 1, 2].map(|part| segment.from[part] + (to[part] - segment.from[part]) * progress);
        self.is_ramping = to != segment.from;
        Some(now - position + segment.end)
    }

    fn is_ramping(&self) -> bool {
        self.is_ramping
    }

    fn gain(&self, _: usize) -> f64 {
        if self.has_colors { 1.0 } else { self.shares[0] }
    }

    fn has_colors(&self) -> bool {
        self.has_colors
    }

    fn fill_colors(&self, colors: &mut [[u8; 3]]) {
        colors.fill(to_rgb(self.shares));
    }

    fn memory_bytes(&self) -> usize {
        size_of_val(&*self.segments)
    }

    fn ending(&self) -> Option<Ending> {
        let gain = self.final_shares()?.into_iter().fold(0.0, f64::max);
        Some(Ending { at: self.period.saturating_mul(self.repeat.count?.into()), gain })
    }

    fn final_color(&self) -> Option<[u8; 3]> {
        let gain = self.ending()?.gain;
        (self.has_colors && gain > 0.0).then_some(to_rgb(self.final_shares()?))
    }

    fn in_words(&self) -> Option<String> {
        Some(if self.has_colors { "changing colors" } else { "pulsing in a pattern" }.into())
    }
}
