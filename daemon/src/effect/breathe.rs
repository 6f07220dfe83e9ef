//! `breathe`: the 3196's cycle of delay, rise, hold, fall and off, on any light.

use std::fmt;

use lumend_dbus::text::choose;

use super::args::{Ms, Param};
use super::waveform::next_frame;
use super::{Args, Ending, Parsed, Recipe, Shape, Spot, System, Waveform, any_light};
use crate::chip::breath::{Breath, Pause, Ramps, Until};
use crate::clock::{Millis, earliest};
use crate::refusal::Refusal;

pub const RECIPE: Recipe = Recipe {
    name: "breathe",
    keys: &["delay", "rise", "hold", "fall", "off", "period", "until", "engine", "sync"],
    suits: any_light,
    parse,
};

const DEFAULT_RAMP_MS: u32 = 1040;
const UNTIL: [(&str, Until); 2] = [("on", Until::On), ("off", Until::Off)];
const ENGINES: [(&str, Engine); 3] =
    [("auto", Engine::Auto), ("chip", Engine::Chip), ("software", Engine::Software)];

#[derive(Clone, Copy, PartialEq)]
enum Engine {
    Auto,
    Chip,
    Software,
}

/// A breath in the form that the chip can take over.
#[derive(Clone, Debug)]
pub struct OnChip {
    /// One for each color.
    pub breaths: Vec<Breath>,
    /// The caller asked for the chip by name.
    pub is_demanded: bool,
}

fn parse(args: &mut Args<'_>, shape: &Shape) -> Parsed {
    let mut times = Times::read(args, shape.colors)?;
    let engine = args.peek("engine")?.unwrap_or(Engine::Auto);
    let breaths = times.nearest_on_chip(shape.colors);
    let rounded = times.as_run_by_chip(&breaths);
    let obstacle = if !shape.on_breathing_chip {
        Some("engine=chip needs a light that is all on one is31fl3196; use engine=auto")
    } else if args.is_synced()? {
        Some("the chip has a clock of its own, so engine=chip cannot sync; use engine=auto")
    } else {
        None
    };
    let is_offloadable = match (engine, obstacle) {
        (Engine::Chip, Some(obstacle)) => return Err(Refusal::unsupported(obstacle)),
        (Engine::Chip, None) => {
            times = rounded;
            true
        }
        (Engine::Auto, None) => times.is_near(&rounded),
        _ => false,
    };
    if times.rise == 0 && times.hold == 0 && times.fall == 0 {
        return Err(Refusal::invalid("rise, hold and fall all come to 0 ms; give one a length"));
    }
    times.echo(args);
    args.echo("engine", ENGINES[engine as usize].0);
    let on_chip = is_offloadable.then_some(OnChip { breaths, is_demanded: engine == Engine::Chip });
    Ok(Box::new(Breathe { gains: vec![0.0; shape.colors], times, on_chip }))
}

#[derive(Clone, Debug)]
struct Times {
    delay: PerColor,
    rise: u32,
    hold: u32,
    fall: u32,
    off: PerColor,
    until: Option<Until>,
}

impl Times {
    fn read(args: &Args<'_>, colors: usize) -> Result<Self, Refusal> {
        let millis =
            |key, default| Ok::<_, Refusal>(args.peek::<Ms>(key)?.map_or(default, |ms| ms.0));
        let per_color = |key| match args.peek(key)?.unwrap_or(PerColor(vec![0])) {
            list if list.0.len() == 1 || list.0.len() == colors => Ok(list),
            list => Err(Refusal::invalid(format!(
                "{key} has {} values; give one, or one for each color: this light has {colors}",
                list.0.len()
            ))),
        };
        let rival = ["rise", "hold", "fall", "off"].into_iter().find(|key| args.has(key));
        if let Some(rival) = rival.filter(|_| args.has("period")) {
            return Err(Refusal::invalid(format!(
                "period and {rival} exclude each other; give one"
            )));
        }
        let period = millis("period", 2 * DEFAULT_RAMP_MS)?;
        Ok(Self {
            delay: per_color("delay")?,
            rise: millis("rise", period / 2)?,
            hold: millis("hold", 0)?,
            fall: millis("fall", period.div_ceil(2))?,
            off: per_color("off")?,
            until: args.peek("until")?,
        })
    }

    fn echo(&self, args: &mut Args<'_>) {
        args.echo("delay", &self.delay);
        args.echo("rise", self.rise);
        args.echo("hold", self.hold);
        args.echo("fall", self.fall);
        args.echo("off", &self.off);
        if let Some(until) = self.until {
            args.echo("until", UNTIL[until as usize].0);
        }
    }

    fn nearest_on_chip(&self, colors: usize) -> Vec<Breath> {
        let ramps = Ramps::nearest(self.rise, self.hold, self.fall, self.until);
        let breath = |color| Breath {
            delay: Pause::nearest(self.delay.of(color)),
            ramps,
            off: Pause::nearest(self.off.of(color)),
        };
        (0..colors).map(breath).collect()
    }

    fn as_run_by_chip(&self, breaths: &[Breath]) -> Self {
        let pauses = |like: &PerColor, of: fn(&Breath) -> Pause| {
            PerColor(breaths[..like.0.len()].iter().map(|breath| of(breath).millis()).collect())
        };
        let ramps = breaths[0].ramps;
        Self {
            delay: pauses(&self.delay, |breath| breath.delay),
            rise: ramps.rise_ms(),
            hold: ramps.hold_ms(),
            fall: ramps.fall_ms(),
            off: pauses(&self.off, |breath| breath.off),
            until: self.until,
        }
    }

    /// Whether every time is within 10% of the chip's.
    fn is_near(&self, chip: &Self) -> bool {
        let all = |times: &Self| {
            [&[times.rise, times.hold, times.fall][..], &times.delay.0, &times.off.0].concat()
        };
        all(self)
            .into_iter()
            .zip(all(chip))
            .all(|(wanted, possible)| wanted.abs_diff(possible) <= possible / 10)
    }

    /// When the rise, the hold and the fall end.
    fn marks(&self) -> [Millis; 3] {
        let [rise, hold, fall] = [self.rise, self.hold, self.fall].map(Millis::from);
        [rise, rise + hold, rise + hold + fall]
    }

    /// The gain of one color, and when that next changes.
    fn sample(&self, color: usize, now: Millis) -> (f64, Option<Millis>) {
        let delay = self.delay.of(color).into();
        let Some(running) = now.checked_sub(delay) else {
            return (0.0, Some(delay));
        };
        let [risen, held, fallen] = self.marks();
        let period = fallen + Millis::from(self.off.of(color));
        let position = if self.until.is_some() { running } else { running % period };
        let began = now - position;
        if position < risen {
            (position as f64 / risen as f64, next_frame(now))
        } else if self.until == Some(Until::On) {
            (1.0, None)
        } else if position < held {
            (1.0, Some(began + held))
        } else if position < fallen {
            ((fallen - position) as f64 / f64::from(self.fall), next_frame(now))
        } else {
            (0.0, self.until.is_none().then_some(began + period))
        }
    }
}

#[derive(Clone, Debug)]
struct Breathe {
    times: Times,
    on_chip: Option<OnChip>,
    gains: Vec<f64>,
}

impl Waveform for Breathe {
    fn advance(&mut self, now: Millis, _: &dyn System) -> Option<Millis> {
        let mut next = None;
        for (color, gain) in self.gains.iter_mut().enumerate() {
            let change;
            (*gain, change) = self.times.sample(color, now);
            next = earliest(next, change);
        }
        next
    }

    fn gain(&self, spot: Spot) -> f64 {
        self.gains[spot.color]
    }

    fn is_perceptual(&self) -> bool {
        true
    }

    fn ending(&self) -> Option<Ending> {
        let until = self.times.until?;
        let delay = Millis::from(*self.times.delay.0.iter().max()?);
        let [risen, _, fallen] = self.times.marks();
        Some(match until {
            Until::On => Ending { at: delay + risen, gain: 1.0 },
            Until::Off => Ending { at: delay + fallen, gain: 0.0 },
        })
    }

    fn on_chip(&self) -> Option<&OnChip> {
        self.on_chip.as_ref()
    }
}

/// One duration for all colors, or one for each.
#[derive(Clone, Debug)]
struct PerColor(Vec<u32>);

impl PerColor {
    fn of(&self, color: usize) -> u32 {
        self.0[color % self.0.len()]
    }
}

impl Param for PerColor {
    fn parse(text: &str) -> Result<Self, String> {
        text.split(',')
            .map(|part| Ms::parse(part).map(|ms| ms.0))
            .collect::<Result<_, _>>()
            .map(Self)
    }
}

impl fmt::Display for PerColor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(u32::to_string).collect::<Vec<_>>().join(","))
    }
}

impl Param for Until {
    fn parse(word: &str) -> Result<Self, String> {
        choose("value", word, &UNTIL)
    }
}

impl Param for Engine {
    fn parse(word: &str) -> Result<Self, String> {
        choose("value", word, &ENGINES)
    }
}
