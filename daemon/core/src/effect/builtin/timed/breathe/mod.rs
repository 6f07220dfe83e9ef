//! The `breathe` effect. It runs the 319x chips' cycle of delay, rise, hold, fall and off on any
//! light, and says when a chip could run it instead.

mod times;

use lumend_dbus::text::choose;
use lumend_hardware::clock::{Millis, earliest};
use lumend_hardware::frame::breath::{BreathSupport, Until};
use lumend_hardware::refusal::Refusal;
use smallvec::SmallVec;

use self::times::Times;
use crate::effect::args::{ArgValue, Repeat};
use crate::effect::waveform::with_pace;
use crate::effect::{
    Args, EffectContext, EffectDefinition, Ending, GainUnit, HardwareBreath, Key, LightInfo,
    Parsed, Waveform, any_light,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "breathe",
    about: "Rises, holds, falls and rests.",
    keys: &[
        Key::time("delay=0"),
        Key::time("rise=1040"),
        Key::time("hold=0"),
        Key::time("fall=1040"),
        Key::time("off=0"),
        Key::time("period"),
        Key::choice("until", &["on", "off"]),
        Key::choice("engine=auto", &["auto", "chip", "software"]),
        Key::REPEAT,
        Key::SYNC,
    ],
    leading: None,
    example: "breathe period=4s",
    starter: "breathe",
    supports: any_light,
    parse,
};

const ENGINES: [(&str, Engine); 3] =
    [("auto", Engine::Auto), ("chip", Engine::Chip), ("software", Engine::Software)];

/// The value of the `engine` key, which says what is to run the breath.
#[derive(Clone, Copy, PartialEq)]
enum Engine {
    Auto,
    Chip,
    Software,
}

fn parse(args: &mut Args<'_>, light: &LightInfo) -> Parsed {
    let mut times = Times::read(args, light.colors)?;
    let engine = args.get("engine")?.unwrap_or(Engine::Auto);
    let repeat = args.get("repeat")?.unwrap_or(Repeat::FOR_EVER);
    if repeat.count.is_some() && times.until.is_some() {
        return Err(Refusal::invalid("repeat and until exclude each other; give one"));
    }
    let breaths = match (engine, breath_support(light, args.is_synced()?, repeat)) {
        (Engine::Chip, Err(obstacle)) => {
            return Err(Refusal::unsupported(format!("{obstacle}; use engine=auto")));
        }
        (Engine::Chip, Ok(breath_support)) => {
            let breaths = times.nearest_on_chip(breath_support, light.colors);
            times = times.as_run_by_chip(&breaths);
            Some(breaths)
        }
        (Engine::Auto, Ok(breath_support))
            if breath_support.has_reliable_stop || times.until.is_none() =>
        {
            Some(times.nearest_on_chip(breath_support, light.colors))
                .filter(|breaths| times.is_near(&times.as_run_by_chip(breaths)))
        }
        _ => None,
    };
    if times.rise == 0 && times.hold == 0 && times.fall == 0 {
        return Err(Refusal::invalid("rise, hold and fall all come to 0 ms; give one a length"));
    }
    times.record(args);
    args.record("engine", ENGINES[engine as usize].0);
    args.optional_value_or("repeat", Repeat::FOR_EVER)?;
    let hardware_breath = breaths.map(|breaths| HardwareBreath {
        breaths,
        is_required: engine == Engine::Chip,
        cycle: times.cycle(),
    });
    Ok(Box::new(Breathe::new(&times, light.colors, repeat, hardware_breath)))
}

/// Returns the breathing support of the light's chip if that could run this breath, or else the
/// reason why it cannot.
fn breath_support(
    light: &LightInfo,
    is_synced: bool,
    repeat: Repeat,
) -> Result<&'static BreathSupport, &'static str> {
    match light.breath_support {
        None => Err(
            "engine=chip needs a light that is all on one chip, or one cascade, that can breathe",
        ),
        _ if is_synced => Err("the chip has a clock of its own, so engine=chip cannot sync"),
        _ if repeat.count.is_some() => {
            Err("the chip cannot count its breaths, so engine=chip cannot repeat")
        }
        Some(breath_support) => Ok(breath_support),
    }
}

#[derive(Clone, Debug)]
struct Breathe {
    ramps: RampTimes,
    /// Each color of a pixel has its own delay and time off, and so its own state.
    channels: SmallVec<[ColorChannel; 1]>,
    hardware_breath: Option<HardwareBreath>,
}

/// The times within a cycle at which the rise, the hold and the fall end. All colors share them.
#[derive(Clone, Copy, Debug)]
struct RampTimes {
    risen: Millis,
    held: Millis,
    fallen: Millis,
    until: Option<Until>,
}

/// The progress of the breath for one color of a pixel.
#[derive(Clone, Debug)]
struct ColorChannel {
    delay: Millis,
    period: Millis,
    /// The time at which this color's last breath is over, if `repeat` is given.
    end: Option<Millis>,
    gain: f64,
    is_ramping: bool,
}

impl Breathe {
    fn new(
        times: &Times,
        colors: usize,
        repeat: Repeat,
        hardware_breath: Option<HardwareBreath>,
    ) -> Self {
        let [rise, hold, fall] = [times.rise, times.hold, times.fall].map(Millis::from);
        let ramps = RampTimes {
            risen: rise,
            held: rise + hold,
            fallen: rise + hold + fall,
            until: times.until,
        };
        let channel = |color| {
            let delay = times.delay.of(color).into();
            let period = ramps.fallen + Millis::from(times.off.of(color));
            ColorChannel {
                delay,
                period,
                end: repeat.end(delay, period),
                gain: 0.0,
                is_ramping: false,
            }
        };
        Self { ramps, channels: (0..colors).map(channel).collect(), hardware_breath }
    }
}

impl ColorChannel {
    /// Returns the gain at `now`, whether the gain is ramping, and the time at which this part of
    /// the breath ends.
    fn sample(
        &self,
        RampTimes { risen, held, fallen, until }: RampTimes,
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
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let mut next = None;
        for channel in &mut self.channels {
            let change;
            (channel.gain, channel.is_ramping, change) = channel.sample(self.ramps, now);
            next = earliest(next, change);
        }
        next
    }

    fn is_ramping(&self) -> bool {
        self.channels.iter().any(|channel| channel.is_ramping)
    }

    fn gain(&self, color: usize) -> f64 {
        self.channels[color].gain
    }

    fn gain_unit(&self) -> GainUnit {
        GainUnit::EvenSteps
    }

    fn ending(&self) -> Option<Ending> {
        if let Some(at) = self.channels.iter().filter_map(|channel| channel.end).max() {
            return Some(Ending { at, gain: 0.0 });
        }
        let (length, gain) = match self.ramps.until? {
            Until::On => (self.ramps.risen, 1.0),
            Until::Off => (self.ramps.fallen, 0.0),
        };
        Some(Ending { at: self.channels.iter().map(|channel| channel.delay).max()? + length, gain })
    }

    fn hardware_breath(&self) -> Option<&HardwareBreath> {
        self.hardware_breath.as_ref()
    }

    fn in_words(&self) -> Option<String> {
        match self.ramps.until {
            Some(Until::On) => Some("fading in".into()),
            Some(Until::Off) => Some("pulsing once".into()),
            None => with_pace("pulsing", self.channels.first()?.period, 2000),
        }
    }
}

impl ArgValue for Engine {
    fn parse(word: &str) -> Result<Self, String> {
        choose("value", word, &ENGINES)
    }
}
