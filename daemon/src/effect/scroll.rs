//! `scroll`: moves a matrix's text or picture in at one edge and out at the other.

use std::fmt;

use lumend_dbus::Kind;
use lumend_dbus::text::choose;

use super::args::{Param, Repeat};
use super::waveform::count_steps;
use super::{Args, Ending, Parsed, Recipe, Shape, Stage, Surroundings, Waveform};
use crate::clock::Millis;

pub const RECIPE: Recipe = Recipe {
    name: "scroll",
    keys: &["speed", "direction", "repeat", "sync"],
    suits: |shape| shape.kind == Kind::Matrix,
    parse,
};

/// Speeds are kept as whole steps in this time, so that the edges fall on exact milliseconds.
const SPEED_UNIT: Millis = 1_000_000;

fn parse(args: &mut Args<'_>, _: &Shape) -> Parsed {
    let pixels_per_second = args.within("speed", 20.0, 0.1..=10_000.0)?;
    Ok(Box::new(Scroll {
        speed: f64::round(pixels_per_second * 1000.0) as u64,
        direction: args.or("direction", Direction::Left)?,
        repeat: args.or("repeat", Repeat(None))?,
        stage: Stage::default(),
        travelled: 0,
    }))
}

#[derive(Clone, Debug)]
struct Scroll {
    speed: u64,
    direction: Direction,
    repeat: Repeat,
    stage: Stage,
    travelled: u64,
}

impl Scroll {
    /// The steps from just outside one edge to just outside the other.
    fn pass(&self) -> u64 {
        let steps = match self.direction {
            Direction::Left | Direction::Right => self.stage.width + self.stage.content_width,
            Direction::Up | Direction::Down => 2 * self.stage.height,
        };
        steps.max(1) as u64
    }
}

impl Waveform for Scroll {
    fn advance(&mut self, now: Millis, _: &Surroundings) -> Option<Millis> {
        let (steps, next) = count_steps(now, self.speed, SPEED_UNIT);
        self.travelled = steps % self.pass();
        (self.stage.content_width > 0).then_some(next)
    }

    fn origin(&self) -> Option<(i64, i64)> {
        let Stage { width, height, content_width } = self.stage;
        let travelled = self.travelled as i64;
        Some(match self.direction {
            Direction::Left => (width as i64 - travelled, 0),
            Direction::Right => (travelled - content_width as i64, 0),
            Direction::Up => (0, height as i64 - travelled),
            Direction::Down => (0, travelled - height as i64),
        })
    }

    fn set_stage(&mut self, stage: Stage) {
        self.stage = stage;
    }

    fn ending(&self) -> Option<Ending> {
        let steps = self.pass().saturating_mul(self.repeat.0?.into());
        Some(Ending { at: steps.saturating_mul(SPEED_UNIT).div_ceil(self.speed), gain: 1.0 })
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

impl Param for Direction {
    fn parse(word: &str) -> Result<Self, String> {
        choose("value", word, &DIRECTIONS)
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(DIRECTIONS[*self as usize].0)
    }
}
