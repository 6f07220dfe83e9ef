//! The `pattern` effect, which takes pairs of a level and a time, as the kernel's pattern trigger
//! does. `pattern 0 500 255 100` ramps from 0 to 255 in 500 ms, and back to 0 in 100 ms.
//!
//! A level may also be a color, as in `pattern red 500 blue 500`.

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
    let is_number = |word: &&str| word.parse().is_ok_and(|level: u32| level <= max);
    let has_colors = !words.iter().step_by(2).all(is_number);
    let mut segments = Vec::new();
    let mut period = 0;
    for pair in words.chunks(2) {
        let (level, rgb) = parse_level(pair[0], max, has_colors)?;
        let Some(time) = pair.get(1) else {
            let message = format!("the last level, {level}, has no time; give pairs of LEVEL MS");
            return Err(Refusal::invalid(message));
        };
        let length = Ms::parse(time).map_err(Refusal::invalid)?;
        args.record_positional(format_args!("{level} {length}"));
        let start = period;
        period += Millis::from(length);
        segments.push(Segment { start, end: period, from: rgb });
    }
    if period == 0 {
        return Err(Refusal::invalid(
            "it has no length; give pairs of LEVEL MS, such as 0 500 100 500",
        ));
    }
    let end = args.value_or("repeat", Repeat::FOR_EVER)?.end(0, period);
    let colors = segments.iter().map(|segment| to_bytes(segment.from));
    let palette = colors.filter(|&color| has_colors && color != [0; 3]).collect();
    let (segments, rgb) = (segments.into(), [0.0; 3]);
    Ok(Box::new(Pattern { segments, palette, period, end, has_colors, rgb, is_ramping: false }))
}

/// Red, green and blue, each from 0 to 1. A level that is a number counts as a gray.
type Rgb = [f64; 3];

/// Parses the first word of a pair. Returns its normal spelling and its value.
fn parse_level(word: &str, max: u32, has_colors: bool) -> Result<(String, Rgb), Refusal> {
    let not_a_level =
        || Refusal::invalid(format!("{} is not a level; use 0 to {max}, or a color", quoted(word)));
    // Digits alone could be a number or a hex color. `100` is always a number, but `000100` is a
    // color in a pattern that has other colors.
    let is_hex_color = has_colors && word.len() == 6;
    match word.parse::<u32>() {
        Ok(level) if !is_hex_color && level > max => Err(not_a_level()),
        Ok(level) if !is_hex_color => {
            Ok((level.to_string(), [f64::from(level) / f64::from(max); 3]))
        }
        _ => {
            let bytes = color::parse_pixel(word).map_err(|_| not_a_level())?;
            Ok((color::to_hex(bytes), bytes.map(|byte| f64::from(byte) / 255.0)))
        }
    }
}

fn to_bytes(rgb: Rgb) -> [u8; 3] {
    rgb.map(|part| (part * 255.0).round() as u8)
}

#[derive(Clone, Debug)]
struct Pattern {
    segments: Arc<[Segment]>,
    /// The segments' colors other than black, if the pattern has colors.
    palette: Arc<[[u8; 3]]>,
    period: Millis,
    /// The time at which the last repeat is over, or `None` if the pattern repeats for ever.
    end: Option<Millis>,
    /// Whether the pattern shows colors of its own, and not levels of the light's color.
    has_colors: bool,
    /// The value that shows now.
    rgb: Rgb,
    is_ramping: bool,
}

/// One pair of the pattern. It ramps from its own level to that of the next segment.
#[derive(Debug)]
struct Segment {
    start: Millis,
    end: Millis,
    from: Rgb,
}

impl Pattern {
    /// The value at the end. The last pair ramps back to the first level, unless its time is 0.
    fn final_rgb(&self) -> Option<Rgb> {
        let (first, last) = (self.segments.first()?, self.segments.last()?);
        Some(if last.start == last.end { last.from } else { first.from })
    }
}

impl Waveform for Pattern {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let position = now % self.period;
        let index = self.segments.partition_point(|segment| segment.end <= position);
        let Segment { start, end, from } = self.segments[index];
        let to = self.segments[(index + 1) % self.segments.len()].from;
        let progress = (position - start) as f64 / (end - start) as f64;
        self.rgb = [0, 1, 2].map(|part| from[part] + (to[part] - from[part]) * progress);
        self.is_ramping = to != from;
        Some(now - position + end)
    }

    fn is_ramping(&self) -> bool {
        self.is_ramping
    }

    fn gain(&self, _: usize) -> f64 {
        if self.has_colors { 1.0 } else { self.rgb[0] }
    }

    fn has_colors(&self) -> bool {
        self.has_colors
    }

    fn palette(&self) -> &[[u8; 3]] {
        &self.palette
    }

    fn fill_colors(&self, colors: &mut [[u8; 3]]) {
        colors.fill(to_bytes(self.rgb));
    }

    fn memory_bytes(&self) -> usize {
        size_of_val(&*self.segments) + size_of_val(&*self.palette)
    }

    fn ending(&self) -> Option<Ending> {
        let gain = self.final_rgb()?.into_iter().fold(0.0, f64::max);
        Some(Ending { at: self.end?, gain })
    }

    fn final_color(&self) -> Option<[u8; 3]> {
        let gain = self.ending()?.gain;
        (self.has_colors && gain > 0.0).then_some(to_bytes(self.final_rgb()?))
    }

    fn is_never_lit(&self) -> bool {
        let next_segments = self.segments.iter().cycle().skip(1);
        let mut ramps = self.segments.iter().zip(next_segments);
        let is_dark = |segment: &Segment| segment.from == [0.0; 3];
        ramps.all(|(own, next)| own.start == own.end || (is_dark(own) && is_dark(next)))
            && self.ending().is_none_or(|ending| ending.gain == 0.0)
    }

    fn in_words(&self) -> Option<String> {
        let has_one_color = self.palette.iter().all(|color| *color == self.palette[0]);
        let has_black = self.palette.len() < self.segments.len();
        let next_segments = self.segments.iter().cycle().skip(1);
        let mut pairs = self.segments.iter().zip(next_segments);
        let ramps = pairs.any(|(own, next)| own.start < own.end && own.from != next.from);
        let words = match (self.has_colors, has_one_color, has_black) {
            (false, ..) => "pulsing in a pattern",
            (true, false, _) => "changing colors",
            (true, true, false) => "",
            (true, true, true) if ramps => "pulsing",
            (true, true, true) => "blinking",
        };
        Some(words.into())
    }
}
