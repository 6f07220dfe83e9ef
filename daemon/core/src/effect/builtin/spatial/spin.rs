//! The `spin` effect, a comet that goes round a strip.

use lumend_hardware::clock::Millis;

use super::strip_path::StripPath;
use crate::effect::waveform::{count_steps, with_pace};
use crate::effect::{
    Args, EffectContext, EffectDefinition, Ending, GainUnit, Key, LightInfo, Parsed, Waveform,
    strips,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "spin",
    about: "A comet that goes round a strip.",
    keys: &[
        Key::time("period=1s"),
        Key::number("tail", "pixels"),
        Key::REVERSE,
        Key::OFFSET,
        Key::BACKGROUND,
        Key::REPEAT,
        Key::SYNC,
    ],
    leading: None,
    example: "spin tail=4 background=navy",
    starter: "spin",
    supports: strips,
    parse,
};

fn parse(args: &mut Args<'_>, light: &LightInfo) -> Parsed {
    let pixels = light.pixels as u32;
    let period = args.period(1000)?;
    let tail = args.value_or("tail", pixels / 3)?;
    let path = StripPath::read(args, light)?;
    let ending = args.ending(0, period)?;
    Ok(Box::new(Spin { period, path, ending, pixels: pixels.into(), tail: tail.into(), head: 0.0 }))
}

#[derive(Clone, Debug)]
struct Spin {
    period: Millis,
    path: StripPath,
    ending: Option<Ending>,
    pixels: f64,
    tail: f64,
    head: f64,
}

impl Waveform for Spin {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        self.head = (now % self.period) as f64 * self.pixels / self.period as f64;
        Some(count_steps(now, self.pixels as u64, self.period).next_at)
    }

    fn is_ramping(&self) -> bool {
        true
    }

    fn fill_gains(&self, gains: &mut [f64]) -> bool {
        let slope = 1.0 / (self.tail + 1.0);
        self.path.draw(gains, |position| {
            let behind = self.head - f64::from(position);
            let behind = if behind < 0.0 { behind + self.pixels } else { behind };
            // The pixel ahead of the comet brightens gradually, so that the head moves smoothly.
            let dawning = 1.0 - (self.pixels - behind);
            (1.0 - behind * slope).max(dawning).max(0.0)
        });
        true
    }

    fn gain_unit(&self) -> GainUnit {
        GainUnit::EvenSteps
    }

    fn background(&self) -> Option<[u8; 3]> {
        self.path.background
    }

    fn ending(&self) -> Option<Ending> {
        self.ending
    }

    fn in_words(&self) -> Option<String> {
        with_pace("spinning", self.period, 1000)
    }
}
