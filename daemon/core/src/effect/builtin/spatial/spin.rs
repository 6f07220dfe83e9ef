//! The `spin` effect, a comet that goes round a strip once in each period. Its head is at full
//! brightness, and the `tail` pixels behind the head fade linearly to dark.
//!
//! The comet runs round a *lap*. With `bounce` the lap leads to the far end and back, so on four
//! pixels it passes the positions 0 1 2 3 2 1, and the tail follows the head round each turn.

use lumend_hardware::clock::Millis;

use super::strip_path::StripPath;
use crate::effect::waveform::{count_steps, with_pace};
use crate::effect::{
    Args, EffectContext, EffectDefinition, Ending, GainUnit, Key, LightInfo, Parsed, Waveform,
    strips,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "spin",
    about: "A comet that goes round a strip, or to and fro.",
    keys: &[
        Key::time("period=1s"),
        Key::number("tail", "pixels"),
        Key::flag("bounce=false"),
        Key::REVERSE,
        Key::MIRROR,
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
    let length = StripPath::new(light.pixels, StripPath::asks_for_mirror(args)?).length;
    let tail = args.value_or("tail", length as u32 / 3)?.into();
    let bounces = args.flag("bounce")?;
    let lap = if bounces { 2 * (length - 1) } else { length };
    let path = StripPath::read(args, light.pixels)?;
    let ending = args.ending(0, period)?;
    Ok(Box::new(Spin { period, tail, bounces, lap, path, ending, head: 0.0 }))
}

#[derive(Clone, Debug)]
struct Spin {
    period: Millis,
    tail: f64,
    bounces: bool,
    /// The number of steps in a lap. It is 0 if the comet has no room to bounce, and stands still.
    lap: usize,
    path: StripPath,
    ending: Option<Ending>,
    /// How far the head is along the lap, which is usually between two pixels.
    head: f64,
}

impl Waveform for Spin {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        self.head = (now % self.period) as f64 * self.lap as f64 / self.period as f64;
        self.is_ramping().then(|| count_steps(now, self.lap as u64, self.period).next_at)
    }

    fn is_ramping(&self) -> bool {
        self.lap > 0
    }

    fn fill_gains(&self, gains: &mut [f64]) -> bool {
        let lap = self.lap as f64;
        // The gain reaches 0 one pixel after the end of the tail.
        let drop_per_pixel = 1.0 / (self.tail + 1.0);
        let gain_at = |step: f64| {
            let behind = self.head - step;
            let behind = if behind < 0.0 { behind + lap } else { behind };
            let tail_gain = 1.0 - behind * drop_per_pixel;
            // The pixel just ahead of the head brightens gradually, so the head moves smoothly.
            let ahead = lap - behind;
            tail_gain.max(1.0 - ahead).max(0.0)
        };
        if self.bounces {
            self.path.draw(gains, |position| {
                let on_the_way_out = f64::from(position);
                gain_at(on_the_way_out).max(gain_at(lap - on_the_way_out))
            });
        } else {
            self.path.draw(gains, |position| gain_at(position.into()));
        }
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
        let motion = if self.bounces { "sweeping to and fro" } else { "spinning" };
        Some(self.path.describe(&with_pace(motion, self.period, 1000)))
    }
}
