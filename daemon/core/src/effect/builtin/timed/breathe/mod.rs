//! The `breathe` effect. After a `delay`, each *breath* rises to full, holds, falls to dark and
//! stays off for a while. `until=on` stops after the first rise, and `until=off` after the fall.
//!
//! The IS31FL319x chips can run this cycle by themselves, though only with certain times. The
//! parser works out whether the light's chip can, and the waveform runs the cycle in software
//! otherwise.

mod times;

use lumend_hardware::clock::Millis;
use lumend_hardware::frame::breath::{Until, WantedBreath};
use lumend_hardware::refusal::Refusal;
use smallvec::SmallVec;

use self::times::Times;
use crate::effect::args::Repeat;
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

/// The value of the `engine` key, which says whether the chip or the daemon runs the breath.
#[derive(Clone, Copy, PartialEq)]
enum Engine {
    Auto,
    Chip,
    Software,
}

fn parse(args: &mut Args<'_>, light: &LightInfo) -> Parsed {
    let mut times = Times::read(args, light.colors)?;
    let engine = args.get_choice("engine", &ENGINES)?.unwrap_or(Engine::Auto);
    let repeat = args.get("repeat")?.unwrap_or(Repeat::FOR_EVER);
    if repeat != Repeat::FOR_EVER && times.until.is_some() {
        return Err(Refusal::invalid("repeat and until exclude each other; give one"));
    }
    let is_synced = args.is_synced()?;
    let chip = match light.breath_support {
        None => Err(
            "engine=chip needs a light that is all on one chip, or one cascade, that can breathe",
        ),
        _ if is_synced => Err("the chip has a clock of its own, so engine=chip cannot sync"),
        _ if repeat != Repeat::FOR_EVER => {
            Err("the chip cannot count its breaths, so engine=chip cannot repeat")
        }
        Some(support) => Ok(support),
    };
    let chip_breaths = match (engine, chip) {
        (Engine::Chip, Err(obstacle)) => {
            return Err(Refusal::unsupported(format!("{obstacle}; use engine=auto")));
        }
        // The user insists on the chip, so the times are rounded to the chip's.
        (Engine::Chip, Ok(support)) => {
            let breaths = times.nearest_on_chip(support, light.colors);
            times = times.as_run_by_chip(&breaths);
            Some(breaths)
        }
        // The chip is used only if the result would look the same as in software.
        (Engine::Auto, Ok(support)) if support.has_reliable_stop || times.until.is_none() => {
            let breaths = times.nearest_on_chip(support, light.colors);
            times.is_near(&times.as_run_by_chip(&breaths)).then_some(breaths)
        }
        _ => None,
    };
    if times.rise == 0 && times.hold == 0 && times.fall == 0 {
        return Err(Refusal::invalid("rise, hold and fall all come to 0 ms; give one a length"));
    }
    times.record(args);
    args.record_choice("engine", &ENGINES, engine);
    if repeat != Repeat::FOR_EVER {
        args.record("repeat", repeat);
    }
    let is_required = engine == Engine::Chip;
    let cycle = times.cycle();
    Ok(Box::new(Breathe {
        colors: (0..light.colors).map(|n| ColorBreath::new(times.of_color(n), repeat)).collect(),
        until: times.until,
        hardware_breath: chip_breaths.map(|breaths| HardwareBreath { breaths, is_required, cycle }),
    }))
}

#[derive(Clone, Debug)]
struct Breathe {
    /// Each color of a pixel breathes separately, since each may have its own `delay` and `off`.
    colors: SmallVec<[ColorBreath; 1]>,
    until: Option<Until>,
    hardware_breath: Option<HardwareBreath>,
}

#[derive(Clone, Debug)]
struct ColorBreath {
    delay: Millis,
    // These four times count from the start of a breath.
    rise_end: Millis,
    hold_end: Millis,
    fall_end: Millis,
    period: Millis,
    ending: Option<Ending>,
    gain: f64,
    is_ramping: bool,
}

impl ColorBreath {
    fn new(times: WantedBreath, repeat: Repeat) -> Self {
        let delay = Millis::from(times.delay);
        let rise_end = Millis::from(times.rise);
        let hold_end = rise_end + Millis::from(times.hold);
        let fall_end = hold_end + Millis::from(times.fall);
        let period = fall_end + Millis::from(times.off);
        let ending = match times.until {
            Some(Until::On) => Some(Ending { at: delay + rise_end, gain: 1.0 }),
            Some(Until::Off) => Some(Ending { at: delay + fall_end, gain: 0.0 }),
            None => repeat.end(delay, period).map(|at| Ending { at, gain: 0.0 }),
        };
        Self { delay, rise_end, hold_end, fall_end, period, ending, gain: 0.0, is_ramping: false }
    }

    /// Updates the gain. Returns the time at which the current phase of the breath ends.
    fn advance(&mut self, now: Millis) -> Option<Millis> {
        let Self { delay, rise_end, hold_end, fall_end, period, .. } = *self;
        self.gain = 0.0;
        self.is_ramping = false;
        if now < delay {
            return Some(delay);
        }
        if let Some(ending) = self.ending.filter(|ending| now >= ending.at) {
            self.gain = ending.gain;
            return None;
        }
        let position = (now - delay) % period;
        let phase_end = if position < rise_end {
            self.gain = position as f64 / rise_end as f64;
            self.is_ramping = true;
            rise_end
        } else if position < hold_end {
            self.gain = 1.0;
            hold_end
        } else if position < fall_end {
            self.gain = (fall_end - position) as f64 / (fall_end - hold_end) as f64;
            self.is_ramping = true;
            fall_end
        } else {
            period
        };
        Some(now - position + phase_end)
    }
}

impl Waveform for Breathe {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        self.colors.iter_mut().filter_map(|color| color.advance(now)).min()
    }

    fn is_ramping(&self) -> bool {
        self.colors.iter().any(|color| color.is_ramping)
    }

    fn gain(&self, color: usize) -> f64 {
        self.colors[color].gain
    }

    fn gain_unit(&self) -> GainUnit {
        GainUnit::EvenSteps
    }

    fn ending(&self) -> Option<Ending> {
        self.colors.iter().filter_map(|color| color.ending).max_by_key(|ending| ending.at)
    }

    fn hardware_breath(&self) -> Option<&HardwareBreath> {
        self.hardware_breath.as_ref()
    }

    fn in_words(&self) -> Option<String> {
        Some(match self.until {
            Some(Until::On) => "fading in".into(),
            Some(Until::Off) => "pulsing once".into(),
            None => with_pace("pulsing", self.colors.first()?.period, 2000),
        })
    }
}
