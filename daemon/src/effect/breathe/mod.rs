//! The `breathe` effect. It runs the 319x chips' cycle of delay, rise, hold, fall and off on any
//! light, and says when a chip could run it instead.

mod times;

use lumend_dbus::text::choose;
use smallvec::SmallVec;

use self::times::Times;
use super::args::{Param, Repeat};
use super::{Args, Ending, OnChip, Parsed, Recipe, Shape, Spot, Surroundings, Waveform, any_light};
use crate::chip::breath::{Breather, Until};
use crate::clock::{Millis, earliest};
use crate::refusal::Refusal;

pub const RECIPE: Recipe = Recipe {
    name: "breathe",
    about: "Rises, holds, falls and rests.",
    keys: &[
        "delay=0",
        "rise=1040",
        "hold=0",
        "fall=1040",
        "off=0",
        "period",
        "until",
        "engine=auto",
        "repeat=-1",
        "sync=false",
    ],
    example: "breathe period=4s",
    suits: any_light,
    parse,
};

const ENGINES: [(&str, Engine); 3] =
    [("auto", Engine::Auto), ("chip", Engine::Chip), ("software", Engine::Software)];

#[derive(Clone, Copy, PartialEq)]
enum Engine {
    Auto,
    Chip,
    Software,
}

fn parse(args: &mut Args<'_>, shape: &Shape) -> Parsed {
    let mut times = Times::read(args, shape.colors)?;
    let engine = args.peek("engine")?.unwrap_or(Engine::Auto);
    let repeat = args.peek("repeat")?.unwrap_or(Repeat(None));
    if repeat.0.is_some() && times.until.is_some() {
        return Err(Refusal::invalid("repeat and until exclude each other; give one"));
    }
    let breaths = match (engine, breather(shape, args.is_synced()?, repeat)) {
        (Engine::Chip, Err(obstacle)) => {
            return Err(Refusal::unsupported(format!("{obstacle}; use engine=auto")));
        }
        (Engine::Chip, Ok(breather)) => {
            let breaths = times.nearest_on_chip(breather, shape.colors);
            times = times.as_run_by_chip(&breaths);
            Some(breaths)
        }
        (Engine::Auto, Ok(breather)) if breather.has_sure_stop || times.until.is_none() => {
            Some(times.nearest_on_chip(breather, shape.colors))
                .filter(|breaths| times.is_near(&times.as_run_by_chip(breaths)))
        }
        _ => None,
    };
    if times.rise == 0 && times.hold == 0 && times.fall == 0 {
        return Err(Refusal::invalid("rise, hold and fall all come to 0 ms; give one a length"));
    }
    times.echo(args);
    args.echo("engine", ENGINES[engine as usize].0);
    args.rare("repeat", Repeat(None))?;
    let on_chip = breaths.map(|breaths| OnChip {
        breaths,
        is_demanded: engine == Engine::Chip,
        cycle: times.cycle(),
    });
    Ok(Box::new(Breathe::new(&times, shape.colors, repeat, on_chip)))
}

/// Returns the breathing support of the light's chip if that could run this breath, or else the
/// reason why it cannot.
fn breather(
    shape: &Shape,
    is_synced: bool,
    repeat: Repeat,
) -> Result<&'static Breather, &'static str> {
    match shape.breather {
        None => Err(
            "engine=chip needs a light that is all on one chip, or one cascade, that can breathe",
        ),
        _ if is_synced => Err("the chip has a clock of its own, so engine=chip cannot sync"),
        _ if repeat.0.is_some() => {
            Err("the chip cannot count its breaths, so engine=chip cannot repeat")
        }
        Some(breather) => Ok(breather),
    }
}

#[derive(Clone, Debug)]
struct Breathe {
    outline: Outline,
    /// Each color of a pixel has its own delay and time off, and so its own state.
    lanes: SmallVec<[Lane; 1]>,
    on_chip: Option<OnChip>,
}

/// The times within a cycle at which the rise, the hold and the fall end. All colors share them.
#[derive(Clone, Copy, Debug)]
struct Outline {
    risen: Millis,
    held: Millis,
    fallen: Millis,
    until: Option<Until>,
}

#[derive(Clone, Debug)]
struct Lane {
    delay: Millis,
    period: Millis,
    /// The time at which this color's last breath is over, if `repeat` is given.
    end: Option<Millis>,
    gain: f64,
    is_gliding: bool,
}

impl Breathe {
    fn new(times: &Times, colors: usize, repeat: Repeat, on_chip: Option<OnChip>) -> Self {
        let [rise, hold, fall] = [times.rise, times.hold, times.fall].map(Millis::from);
        let outline = Outline {
            risen: rise,
            held: rise + hold,
            fallen: rise + hold + fall,
            until: times.until,
        };
        let lane = |color| {
            let (delay, period) =
                (times.delay.of(color).into(), outline.fallen + Millis::from(times.off.of(color)));
            Lane { delay, period, end: repeat.end(delay, period), gain: 0.0, is_gliding: false }
        };
        Self { outline, lanes: (0..colors).map(lane).collect(), on_chip }
    }
}

impl Lane {
    /// Returns the gain at `now`, whether the gain is ramping, and the time at which this part of
    /// the breath ends.
    fn sample(
        &self,
        Outline { risen, held, fallen, until }: Outline,
        now: Millis,
    ) -> (f64, bool, Option<Millis>) {
        let Some(running) = now.checked_sub(self.delay) else {
            return (0.0, false, Some(self.delay));
        };
        if self.end.is_some_and(|end| now >= end) {
            return (0.0, false, None);
        }
        let position = if until.is_some() { running } else { running % self.period };
        let began = now - position;
        if position < risen {
            (position as f64 / risen as f64, true, Some(began + risen))
        } else if until == Some(Until::On) {
            (1.0, false, None)
        } else if position < held {
            (1.0, false, Some(began + held))
        } else if position < fallen {
            ((fallen - position) as f64 / (fallen - held) as f64, true, Some(began + fallen))
        } else {
            (0.0, false, until.is_none().then_some(began + self.period))
        }
    }
}

impl Waveform for Breathe {
    fn advance(&mut self, now: Millis, _: &Surroundings) -> Option<Millis> {
        let mut next = None;
        for lane in &mut self.lanes {
            let change;
            (lane.gain, lane.is_gliding, change) = lane.sample(self.outline, now);
            next = earliest(next, change);
        }
        next
    }

    fn is_gliding(&self) -> bool {
        self.lanes.iter().any(|lane| lane.is_gliding)
    }

    fn gain(&self, spot: Spot) -> f64 {
        self.lanes[spot.color].gain
    }

    fn is_perceptual(&self) -> bool {
        true
    }

    fn ending(&self) -> Option<Ending> {
        if let Some(at) = self.lanes.iter().filter_map(|lane| lane.end).max() {
            return Some(Ending { at, gain: 0.0 });
        }
        let (length, gain) = match self.outline.until? {
            Until::On => (self.outline.risen, 1.0),
            Until::Off => (self.outline.fallen, 0.0),
        };
        Some(Ending { at: self.lanes.iter().map(|lane| lane.delay).max()? + length, gain })
    }

    fn on_chip(&self) -> Option<&OnChip> {
        self.on_chip.as_ref()
    }
}

impl Param for Engine {
    fn parse(word: &str) -> Result<Self, String> {
        choose("value", word, &ENGINES)
    }
}
