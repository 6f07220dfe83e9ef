//! The `spin` effect, a comet that goes round a strip once in each period. Its head is at full
//! brightness, and the `tail` pixels behind the head fade linearly to dark.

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
    let period = args.period(1000)?;
    let tail = args.value_or("tail", light.pixels as u32 / 3)?.into();
    let path = StripPath::read(args, light.pixels)?;
    Ok(Box::new(Spin { period, tail, path, ending: args.ending(0, period)?, head: 0.0 }))
}

#[derive(Clone, Debug)]
struct Spin {
    period: Millis,
    tail: f64,
    path: StripPath,
    ending: Option<Ending>,
    /// The position of the head, which is usually between two pixels.
    head: f64,
}

impl Waveform for Spin {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        self.head = (now % self.period) as f64 * self.path.length as f64 / self.period as f64;
        Some(count_steps(now, self.path.length as u64, self.period).next_at)
    }

    fn is_ramping(&self) -> bool {
        true
    }

    fn fill_gains(&self, gains: &mut [f64]) -> bool {
        let length = self.path.length as f64;
        // The gain reaches 0 one pixel after the end of the tail.
        let drop_per_pixel = 1.0 / (self.tail + 1.0);
        self.path.draw(gains, |position| {
            let behind = self.head - f64::from(position);
            let behind = if behind < 0.0 { behind + length } else { behind };
            let tail_gain = 1.0 - behind * drop_per_pixel;
            // The pixel just ahead of the head brightens gradually, so the head moves smoothly.
            let ahead = length - behind;
            tail_gain.max(1.0 - ahead).max(0.0)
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
        Some(with_pace("spinning", self.period, 1000))
    }
}
