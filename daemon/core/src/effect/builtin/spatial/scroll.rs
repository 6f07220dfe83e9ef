//! The `scroll` effect, which moves a matrix's *content*, its text or picture, across it.
//!
//! A *step* moves the content by one pixel, or by one seven-segment digit. A *pass* takes it from
//! just outside one edge to just outside the other. `repeat` counts passes.

use lumend_dbus::Kind;
use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

use crate::effect::args::Repeat;
use crate::effect::waveform::count_steps;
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

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Direction {
    #[default]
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

/// The speed is held as whole steps per 1000 s, so that the time of each step is exact.
const SPEED_UNIT: Millis = 1_000_000;

fn parse(args: &mut Args<'_>, light: &LightInfo) -> Parsed {
    // On seven-segment digits a step is a whole digit, so the default is slower there.
    let default_speed = if light.has_segments { 3.0 } else { 20.0 };
    let steps_per_second = args.value_in_range("speed", default_speed, 0.1..=10_000.0)?;
    let speed = f64::round(steps_per_second * 1000.0) as u64;
    let direction = args.get_choice("direction", &DIRECTIONS)?.unwrap_or_default();
    args.record_choice("direction", &DIRECTIONS, direction);
    let passes = args.value_or("repeat", Repeat::FOR_EVER)?.count;
    if light.has_segments && matches!(direction, Direction::Up | Direction::Down) {
        return Err(Refusal::invalid("seven-segment digits move only sideways; use left or right"));
    }
    Ok(Box::new(Scroll { speed, direction, passes, ..Scroll::default() }))
}

#[derive(Clone, Debug, Default)]
struct Scroll {
    /// The number of steps in each [`SPEED_UNIT`].
    speed: u64,
    direction: Direction,
    /// The number of passes after which the effect ends, if it does.
    passes: Option<u32>,
    /// The passes that were made before the content last changed. They count towards `passes`.
    earlier_passes: u64,
    area: ScrollArea,
    /// The step at which the first pass of the current content began.
    first_step: u64,
    /// The steps that the content has moved in its current pass.
    travelled: u64,
}

impl Scroll {
    fn steps_per_pass(&self) -> u64 {
        let steps = match self.direction {
            Direction::Left | Direction::Right => self.area.width + self.area.content_width,
            Direction::Up | Direction::Down => self.area.height + self.area.content_height,
        };
        steps.max(1) as u64
    }

    /// The number of steps from the start of the effect until `now`.
    fn step_at(&self, now: Millis) -> u64 {
        count_steps(now, self.speed, SPEED_UNIT).passed
    }
}

impl Waveform for Scroll {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let steps = count_steps(now, self.speed, SPEED_UNIT);
        self.travelled = steps.passed.saturating_sub(self.first_step) % self.steps_per_pass();
        (self.area.content_width > 0).then_some(steps.next_at)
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
        let old_pass = self.steps_per_pass();
        let was_empty = self.area.content_width == 0;
        self.area = area;
        let Some(now) = at else { return };
        let step = self.step_at(now);
        let old_steps = step.saturating_sub(self.first_step);
        let travelled = old_steps % old_pass;
        let starts_anew = was_empty || travelled >= self.steps_per_pass();
        self.first_step = if starts_anew { step } else { step - travelled };
        self.earlier_passes = self.earlier_passes.saturating_add(old_steps / old_pass);
    }

    fn position(&self, now: Millis) -> Option<Position> {
        let steps = self.step_at(now).saturating_sub(self.first_step);
        Some(Position::Scrolled { steps, earlier_passes: self.earlier_passes })
    }

    fn resume_from(&mut self, position: Position, now: Millis) {
        if let Position::Scrolled { steps, earlier_passes } = position {
            self.first_step = self.step_at(now).saturating_sub(steps);
            self.earlier_passes = earlier_passes;
        }
    }

    fn ending(&self) -> Option<Ending> {
        // The current content always gets to finish one pass.
        let passes = u64::from(self.passes?).saturating_sub(self.earlier_passes).max(1);
        let steps = self.steps_per_pass().saturating_mul(passes).saturating_add(self.first_step);
        Some(Ending { at: steps.saturating_mul(SPEED_UNIT).div_ceil(self.speed), gain: 1.0 })
    }

    fn in_words(&self) -> Option<String> {
        Some("scrolling".into())
    }
}
