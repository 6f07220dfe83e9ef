//! The `play` effect, which shows an animation. An animation has an *intro* of frames that play
//! once, and then a *loop* of frames that repeat. Either part may be empty.
//!
//! *Played* time is time on the animation's own clock, which runs `speed` times as fast as `now`.

use std::ops::Range;
use std::sync::Arc;

use lumend_animation::Animation;
use lumend_hardware::clock::Millis;
use lumend_hardware::frame::nearest_byte;
use lumend_hardware::refusal::Refusal;

use super::placement::Placement;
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
        Key::MIRROR,
        Key::flag("smooth=false"),
        Key::flag("stretch=false"),
        Key::OFFSET,
        Key::SYNC,
    ],
    leading: Some(Key::new("animation", KeyKind::Animation)),
    example: "play candle smooth",
    starter: "play candle smooth",
    supports: any_light,
    parse,
};

const MICROS_PER_MS: u64 = 1000;

fn parse(args: &mut Args<'_>, light: &LightInfo) -> Parsed {
    let name = args.take_name().ok_or_else(|| {
        Refusal::invalid("the animation is missing; name it first, as in \"play candle\"")
    })?;
    let animation = args.animations.find(name)?.clone();
    args.record_positional(name);
    let Fraction(speed) = args.optional_value_or("speed", Fraction(1.0))?;
    if !(0.01..=100.0).contains(&speed) {
        return Err(Refusal::invalid(format!("speed={speed} is out of range; use 0.01 to 100")));
    }
    Ok(Box::new(Play {
        name: name.into(),
        speed: (speed * MICROS_PER_MS as f64).round() as u64,
        repeat: args.optional_value_or("repeat", Repeat::FOR_EVER)?,
        placement: Placement::read(args, name, &animation, light)?,
        is_smooth: args.flag("smooth")?,
        animation,
        resumed_at: 0,
        micros_at_resume: 0,
        frame: 0,
        ramp: None,
    }))
}

#[derive(Clone, Debug)]
struct Play {
    name: Arc<str>,
    animation: Arc<Animation>,
    /// Played microseconds per real millisecond. It is a whole number, so that nothing drifts.
    speed: u64,
    repeat: Repeat,
    placement: Placement,
    is_smooth: bool,
    /// The time of the last change of speed, and the played time at that moment. Both start at 0.
    resumed_at: Millis,
    micros_at_resume: u64,
    /// The frame that shows now.
    frame: usize,
    ramp: Option<Ramp>,
}

/// With `smooth`, the blend from the current frame into the next.
#[derive(Clone, Copy, Debug)]
struct Ramp {
    next_frame: usize,
    /// From 0 to 1.
    progress: f64,
}

impl Play {
    fn played_micros(&self, now: Millis) -> u64 {
        let elapsed = now.saturating_sub(self.resumed_at);
        elapsed.saturating_mul(self.speed).saturating_add(self.micros_at_resume)
    }

    /// The first real time at which the played time reaches `played_ms`.
    fn real_time_of(&self, played_ms: u64) -> Millis {
        let micros = played_ms.saturating_mul(MICROS_PER_MS).saturating_sub(self.micros_at_resume);
        self.resumed_at.saturating_add(micros.div_ceil(self.speed))
    }

    fn loop_ms(&self) -> u64 {
        (self.animation.length_ms() - self.animation.intro_ms()).into()
    }

    /// The played time of the whole run, or `None` if it goes on for ever.
    fn total_ms(&self) -> Option<u64> {
        let intro = self.animation.intro_ms().into();
        self.animation.loop_start().map_or(Some(intro), |_| self.repeat.end(intro, self.loop_ms()))
    }

    /// Returns the frame that shows at `played_ms`, and the played times that it spans.
    fn frame_at(&self, played_ms: u64) -> (usize, Range<u64>) {
        let in_loops = played_ms.saturating_sub(self.animation.intro_ms().into());
        let finished_loops_ms = in_loops - in_loops.checked_rem(self.loop_ms()).unwrap_or(0);
        let frame = self.animation.frame_at((played_ms - finished_loops_ms) as u32);
        let start_of = |frame| finished_loops_ms + u64::from(self.animation.start_of(frame));
        (frame, start_of(frame)..start_of(self.animation.frame_count().min(frame + 1)))
    }

    /// Fills `pixels` with the current picture. `convert` gets red, green and blue from 0 to 255.
    fn draw<T: Copy>(&self, pixels: &mut [T], convert: impl Fn([f64; 3]) -> T) {
        let ramp = self.ramp.unwrap_or(Ramp { next_frame: self.frame, progress: 0.0 });
        let frames = [self.frame, ramp.next_frame].map(|frame| self.animation.frame(frame));
        let blend = |ends: [[u8; 3]; 2]| {
            let [from, to] = ends.map(|color| color.map(f64::from));
            convert([0, 1, 2].map(|part| from[part] + (to[part] - from[part]) * ramp.progress))
        };
        match frames {
            [&[from], &[to]] => pixels.fill(blend([from, to])),
            _ => self.placement.draw(frames, pixels, blend),
        }
    }
}

impl Waveform for Play {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let played_micros = self.played_micros(now);
        let played_ms = played_micros / MICROS_PER_MS;
        let (frame, Range { start, end }) = self.frame_at(played_ms);
        // The last frame leads back into the loop, unless the run ends with it. It then leads to
        // the frame past the end, which is black.
        let loops_back = frame + 1 == self.animation.frame_count() && self.total_ms() != Some(end);
        let next_frame = self.animation.loop_start().filter(|_| loops_back).unwrap_or(frame + 1);
        // A frame is held if the animation is over, or if the loop has only this frame.
        let is_held = end <= played_ms || next_frame == frame;

        self.frame = frame;
        self.ramp = None;
        let may_ramp = self.is_smooth && !is_held;
        if may_ramp && self.animation.frame(frame) != self.animation.frame(next_frame) {
            let elapsed = played_micros - start * MICROS_PER_MS;
            let progress = elapsed as f64 / ((end - start) * MICROS_PER_MS) as f64;
            self.ramp = Some(Ramp { next_frame, progress });
        }
        let next_change = if is_held {
            // A held frame changes only if a smooth, finite run ramps it to black in the last loop.
            let last_loop_start = self.total_ms()? - self.loop_ms();
            (self.is_smooth && last_loop_start > played_ms).then_some(last_loop_start)?
        } else {
            end
        };
        Some(self.real_time_of(next_change).max(now + 1))
    }

    fn is_ramping(&self) -> bool {
        self.ramp.is_some()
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
        Some(Position::Played(self.played_micros(now)))
    }

    fn resume_from(&mut self, position: Position, now: Millis) {
        if let Position::Played(micros) = position {
            self.resumed_at = now;
            self.micros_at_resume = micros;
        }
    }

    fn ending(&self) -> Option<Ending> {
        Some(Ending { at: self.real_time_of(self.total_ms()?), gain: 0.0 })
    }

    fn in_words(&self) -> Option<String> {
        Some(self.placement.path.describe(&format!("with the \"{}\" animation", self.name)))
    }
}
