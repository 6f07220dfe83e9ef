//! The `timer` effect. The light is dark for `delay`, and then alternates between `delay_on` lit
//! and `delay_off` dark. With `count` or `pause`, a [`BlinkCode`] runs instead.

use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

use super::blink_code::{BlinkCode, blinks_in_words};
use crate::effect::args::Ms;
use crate::effect::waveform::with_pace;
use crate::effect::{
    Args, EffectContext, EffectDefinition, Ending, Key, LightInfo, Parsed, Waveform, any_light,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "timer",
    about: "Blinks, starting on. With a count, it pauses after that many blinks.",
    keys: &[
        Key::time("delay_on=500"),
        Key::time("delay_off=500"),
        Key::time("delay=0"),
        Key::number("count", "blinks"),
        Key::time("pause"),
        Key::REPEAT,
        Key::SYNC,
    ],
    leading: None,
    example: "timer delay_on=100 delay_off=200 repeat=3",
    starter: "timer",
    supports: any_light,
    parse,
};

fn parse(args: &mut Args<'_>, _: &LightInfo) -> Parsed {
    let (on, off) = (args.millis("delay_on", 500)?, args.millis("delay_off", 500)?);
    if on + off == 0 {
        return Err(Refusal::invalid("delay_on and delay_off are both 0; give one a length"));
    }
    let delay = args.optional_value_or("delay", Ms(0))?.into();
    if args.has("count") || args.has("pause") {
        return BlinkCode::parse(args, delay, on, off);
    }
    Ok(Box::new(Timer { delay, on, off, ending: args.ending(delay, on + off)?, is_lit: true }))
}

#[derive(Clone, Debug)]
struct Timer {
    delay: Millis,
    on: Millis,
    off: Millis,
    ending: Option<Ending>,
    is_lit: bool,
}

impl Waveform for Timer {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let Some(running) = now.checked_sub(self.delay) else {
            self.is_lit = false;
            return Some(self.delay);
        };
        let position = running % (self.on + self.off);
        self.is_lit = position < self.on;
        let phase_end = if self.is_lit { self.on } else { self.on + self.off };
        // If either time is 0, the light never changes.
        (self.on > 0 && self.off > 0).then_some(now - position + phase_end)
    }

    fn gain(&self, _: usize) -> f64 {
        self.is_lit.into()
    }

    fn ending(&self) -> Option<Ending> {
        self.ending
    }

    fn is_never_lit(&self) -> bool {
        self.on == 0
    }

    fn in_words(&self) -> Option<String> {
        let period = self.on + self.off;
        Some(match self.ending {
            _ if self.off == 0 => String::new(),
            Some(ending) => blinks_in_words(ending.at.saturating_sub(self.delay) / period),
            // A blink that is lit for at most a fifth of the period is called a flash.
            None if self.on * 5 <= period => format!("flashing every {} s", period as f64 / 1000.0),
            None => with_pace("blinking", period, 1000),
        })
    }
}
