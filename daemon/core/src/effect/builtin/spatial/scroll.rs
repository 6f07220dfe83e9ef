//! The `scroll` effect, which moves a matrix's text or picture in at one edge and out at the other.

use std::fmt;

use lumend_dbus::Kind;
use lumend_dbus::text::choose;
use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

use crate::effect::args::{ArgValue, Repeat};
use crate::effect::waveform::{Steps, count_steps};
use crate::effect::{
    Args, EffectContext, EffectDefinition, Ending, Key, LightInfo, Parsed, Position, ScrollArea,
    ScrollAxis, Waveform,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "scroll",
    about: "Moves a matrix's text or picture across it.",
    keys: &[
        Key::number("speed=20", "pixels/s"),
        Key::choice("direction=left", &["left", "right", "up", "down"]),
        Key::REPEAT,
        Key::SYNC,
    ],
    leading: None,
    example: "scroll speed=10 repeat=1",
    starter: "scroll",
    supports: |light| light.kind == Kind::Matrix,
    parse,
};

/// A speed is stored as a whole number of steps in this many milliseconds, so that the time of each
/// step can be computed exactly.
const SPEED_UNIT: Millis = 1_000_000;

fn parse(args: &mut Args<'_>, light: &LightInfo) -> Parsed {
    // On seven-segment digits a step is a whole digit, so the default is slower there.
    let default_speed = if light.has_segments { 3.0 } else { 20.0 };
    let steps_per_second = args.value_in_range("speed", default_speed, 0.1..=10_000.0)?;
    let scroll = Scroll {
        speed: f64::round(steps_per_second * 1000.0) as u64,
        direction: args.value_or("direction", Direction::Left)?,
        repeat: args.value_or("repeat", Repeat::FOR_EVER)?,
        area: ScrollArea::default(),
        earlier_passes: 0,
        began: 0,
        travelled: 0,
    };
    if light.has_segments && scroll.scroll_axis() == Some(ScrollAxis::Vertical) {
        return Err(Refusal::invalid("seven-segment digits move only sideways; use left or right"));
    }
    Ok(Box::new(scroll))
}

#[derive(Clone, Debug)]
struct Scroll {
    /// The number of steps in each [`SPEED_UNIT`].
    speed: u64,
    direction: Direction,
    repeat: Repeat,
    /// The passes that earlier contents have made.
    earlier_passes: u64,
    area: ScrollArea,
    /// The step at which the first pass of the current content began.
    began: u64,
    travelled: u64,
}

impl Scroll {
    /// The number of steps in one pass, from just outside one edge to just outside the other.
    fn pass(&self) -> u64 {
        let steps = match self.direction {
            Direction::Left | Direction::Right => self.area.width + self.area.content_width,
            Direction::Up | Direction::Down => self.area.height + self.area.content_height,
        };
        steps.max(1) as u64
    }
}

impl Waveform for Scroll {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let Steps { passed, next_at } = count_steps(now, self.speed, SPEED_UNIT);
        self.travelled = passed.saturating_sub(self.began) % self.pass();
        (self.area.content_width > 0).then_some(next_at)
    }

    fn origin(&self) -> Option<(i64, i64)> {
        let ScrollArea { width, height, content_width, content_height } = self.area;
        let travelled = self.travelled as i64;
        Some(match self.direction {
            Direction::Left => (width as i64 - travelled, 0),
            Direction::Right => (travelled - content_width as i64, 0),
            Direction::Up => (0, height as i64 - travelled),
            Direction::Down => (0, travelled - content_height as i64),
        })
    }

    fn scroll_axis(&self) -> Option<ScrollAxis> {
        Some(match self.direction {
            Direction::Left | Direction::Right => ScrollAxis::Horizontal,
            Direction::Up | Direction::Down => ScrollAxis::Vertical,
        })
    }

    /// New content continues from the position of the old. It starts a new pass if there was no old
    /// content, or if it would already have left the matrix.
    fn set_scroll_area(&mut self, area: ScrollArea, at: Option<Millis>) {
        let old_pass = self.pass();
        let was_empty = self.area.content_width == 0;
        self.area = area;
        let Some(now) = at else { return };
        let steps = count_steps(now, self.speed, SPEED_UNIT).passed;
        let run = steps.saturating_sub(self.began);
        let passes = run / old_pass;
        let travelled = run % old_pass;
        self.began = if was_empty || travelled >= self.pass() { steps } else { steps - travelled };
        self.earlier_passes = self.earlier_passes.saturating_add(passes);
    }

    fn position(&self, now: Millis) -> Option<Position> {
        let steps = count_steps(now, self.speed, SPEED_UNIT).passed.saturating_sub(self.began);
        Some(Position::Scrolled { steps, earlier_passes: self.earlier_passes })
    }

    fn resume_from(&mut self, position: Position, now: Millis) {
        if let Position::Scrolled { steps, earlier_passes } = position {
            self.began = count_steps(now, self.speed, SPEED_UNIT).passed.saturating_sub(steps);
            self.earlier_passes = earlier_passes;
        }
    }

    fn ending(&self) -> Option<Ending> {
        let passes = u64::from(self.repeat.count?).saturating_sub(self.earlier_passes).max(1);
        let steps = self.pass().saturating_mul(passes).saturating_add(self.began);
        Some(Ending { at: steps.saturating_mul(SPEED_UNIT).div_ceil(self.speed), gain: 1.0 })
    }

    fn in_words(&self) -> Option<String> {
        Some("scrolling".into())
    }
}

#[derive(Clone, Copy, Debug)]
enum Direction {
    Left,
    Right,
    Up,
    Down,
}

const DIRECTIONS: [(&str, Direction); 4] = [
    ("left", Direction::Left),
    ("right", Direction::Right),
    ("up", Direction::Up),
    ("down", Direction::Down),
];

impl ArgValue for Direction {
    fn parse(word: &str) -> Result<Self, String> {
        choose("value", word, &DIRECTIONS)
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(DIRECTIONS[*self as usize].0)
    }
}
