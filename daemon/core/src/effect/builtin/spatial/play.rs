//! The `play` effect, which shows an animation.

use std::sync::Arc;

use lumend_animation::Animation;
use lumend_hardware::clock::Millis;
use lumend_hardware::frame::nearest_byte;
use lumend_hardware::refusal::Refusal;

use super::strip_path::StripPath;
use crate::effect::args::{Fraction, Repeat};
use crate::effect::{
    Args, EffectContext, EffectDefinition, Ending, GainUnit, Key, KeyKind, LightInfo, Parsed,
    Position, Waveform, any_light,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "play",
    about: "Plays the animation whose NAME comes first; `lumenctl animations` lists them.",
    keys: &[
        Key::number("speed=1", "times as fast"),
        Key::REPEAT,
        Key::REVERSE,
        Key::flag("smooth=false"),
        Key::OFFSET,
        Key::SYNC,
    ],
    leading: Some(Key::new("animation", KeyKind::Animation)),
    example: "play candle smooth",
    starter: "play candle smooth",
    supports: any_light,
    parse,
};

/// A speed is held in thousandths, so that a [`Position`] is exact and never drifts.
const PER_MILLI: u64 = 1000;

fn parse(args: &mut Args<'_>, light: &LightInfo) -> Parsed {
    let name = args.take_name().ok_or_else(|| {
        Refusal::invalid("the animation is missing; name it first, as in \"play candle\"")
    })?;
    let animation = args.animations.find(name)?.clone();
    if ![1, light.pixels].contains(&animation.width()) {
        return Err(Refusal::invalid(format!(
            "the frames of {name} have {} pixels, and this light has {}",
            animation.width(),
            light.pixels
        )));
    }
    args.record_positional(name);
    let Fraction(speed) = args.optional_value_or("speed", Fraction(1.0))?;
    if !(0.01..=100.0).contains(&speed) {
        return Err(Refusal::invalid(format!("speed={speed} is out of range; use 0.01 to 100")));
    }
    Ok(Box::new(Play {
        name: name.into(),
        animation,
        speed: (speed * PER_MILLI as f64).round() as u64,
        repeat: args.optional_value_or("repeat", Repeat::FOR_EVER)?,
        path: StripPath::read(args, light)?,
        is_smooth: args.flag("smooth")?,
        anchor: (0, 0),
        pictures: [0; 2],
        progress: 0.0,
        is_ramping: false,
    }))
}

#[derive(Clone, Debug)]
struct Play {
    name: Arc<str>,
    animation: Arc<Animation>,
    speed: u64,
    repeat: Repeat,
    path: StripPath,
    is_smooth: bool,
    /// A time, and the position at that time. It moves when a new speed takes over.
    anchor: (Millis, u64),
    /// The picture that shows, and the one that it ramps to.
    pictures: [usize; 2],
    /// How far the ramp from the one picture to the other has come, from 0 to 1.
    progress: f64,
    is_ramping: bool,
}

impl Play {
    /// How far the animation has played, in microseconds of its own time.
    fn played(&self, now: Millis) -> u64 {
        let (since, start) = self.anchor;
        now.saturating_sub(since).saturating_mul(self.speed).saturating_add(start)
    }

    /// The first time at which the animation has played for `millis` of its own time.
    fn time_of(&self, millis: u64) -> Millis {
        let (since, start) = self.anchor;
        since.saturating_add(
            millis.saturating_mul(PER_MILLI).saturating_sub(start).div_ceil(self.speed),
        )
    }

    fn loop_ms(&self) -> u64 {
        (self.animation.length_ms() - self.animation.intro_ms()).into()
    }

    /// The length of the whole run in the animation's own time, unless it goes on for ever.
    fn total_ms(&self) -> Option<u64> {
        let intro = self.animation.intro_ms().into();
        self.animation.loop_start().map_or(Some(intro), |_| self.repeat.end(intro, self.loop_ms()))
    }

    /// Fills `pixels` with the picture that shows. `convert` gets each color's parts, from 0 to 255.
    fn draw<T: Copy>(&self, pixels: &mut [T], convert: impl Fn([f64; 3]) -> T) {
        let [from, to] = self.pictures.map(|picture| self.animation.frame(picture));
        // A frame of one color has only one pixel.
        let color_at = |position: u32| {
            let [from, to] = [from, to]
                .map(|frame| frame.get(position as usize).unwrap_or(&frame[0]).map(f64::from));
            convert([0, 1, 2].map(|part| from[part] + (to[part] - from[part]) * self.progress))
        };
        match (from, to) {
            ([_], [_]) => pixels.fill(color_at(0)),
            _ => self.path.draw(pixels, color_at),
        }
    }
}

impl Waveform for Play {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let position = self.played(now);
        let played = position / PER_MILLI;
        let intro = u64::from(self.animation.intro_ms());
        let within_pass = if played < intro {
            played
        } else {
            intro + (played - intro).checked_rem(self.loop_ms()).unwrap_or(0)
        };
        let picture = self.animation.frame_at(within_pass as u32);
        let [start, end] = [picture, picture + 1].map(|picture| {
            played - within_pass
                + u64::from(self.animation.start_of(picture.min(self.animation.frame_count())))
        });
        let next = match self.animation.loop_start() {
            // After the last picture of the last pass comes the black picture past the end.
            Some(first)
                if picture + 1 == self.animation.frame_count() && self.total_ms() != Some(end) =>
            {
                first
            }
            _ => picture + 1,
        };
        let is_held = end <= played || next == picture;
        self.is_ramping = self.is_smooth
            && !is_held
            && self.animation.frame(picture) != self.animation.frame(next);
        (self.pictures, self.progress) = match self.is_ramping {
            true => (
                [picture, next],
                (position - start * PER_MILLI) as f64 / ((end - start) * PER_MILLI) as f64,
            ),
            false => ([picture; 2], 0.0),
        };
        // A held picture changes only if a finite run ramps it to black in its last pass.
        let last_pass =
            self.total_ms().filter(|_| self.is_smooth).map(|total| total - self.loop_ms());
        let change = if is_held { last_pass.filter(|&begins| begins > played)? } else { end };
        Some(self.time_of(change).max(now + 1))
    }

    fn is_ramping(&self) -> bool {
        self.is_ramping
    }

    fn fill_gains(&self, gains: &mut [f64]) -> bool {
        if self.animation.is_gray() {
            self.draw(gains, |[gray, ..]| gray / 255.0);
        }
        self.animation.is_gray()
    }

    fn gain_unit(&self) -> GainUnit {
        GainUnit::Intensity
    }

    fn has_colors(&self) -> bool {
        !self.animation.is_gray()
    }

    fn fill_colors(&self, colors: &mut [[u8; 3]]) {
        self.draw(colors, |parts| parts.map(nearest_byte));
    }

    fn has_own_picture(&self) -> bool {
        true
    }

    fn position(&self, now: Millis) -> Option<Position> {
        Some(Position::Played(self.played(now)))
    }

    fn resume_from(&mut self, position: Position, now: Millis) {
        if let Position::Played(played) = position {
            self.anchor = (now, played);
        }
    }

    fn ending(&self) -> Option<Ending> {
        Some(Ending { at: self.time_of(self.total_ms()?), gain: 0.0 })
    }

    fn in_words(&self) -> Option<String> {
        Some(format!("with the \"{}\" animation", self.name))
    }
}
