//! The `chase` effect, in which runs of lit pixels march along a strip, once round in each period.
//! Each run is a head and `tail` more pixels, so `chase tail=1 gap=2` shows `##..##..##..`.

use lumend_hardware::clock::Millis;

use super::strip_path::StripPath;
use crate::effect::waveform::count_steps;
use crate::effect::{
    Args, EffectContext, EffectDefinition, Ending, Key, LightInfo, Parsed, Waveform, strips,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "chase",
    about: "Lit pixels that march along a strip.",
    keys: &[
        Key::time("period=1s"),
        Key::number("tail=0", "pixels"),
        Key::number("gap=2", "pixels"),
        Key::REVERSE,
        Key::MIRROR,
        Key::OFFSET,
        Key::BACKGROUND,
        Key::REPEAT,
        Key::SYNC,
    ],
    leading: None,
    example: "chase gap=3 reverse",
    starter: "chase",
    supports: strips,
    parse,
};

fn parse(args: &mut Args<'_>, light: &LightInfo) -> Parsed {
    let period = args.period(1000)?;
    let tail = args.value_or("tail", 0u32)?.into();
    let gap = args.value_in_range("gap", 2, 1..=u32::MAX)?.into();
    let path = StripPath::read(args, light.pixels)?;
    Ok(Box::new(Chase { period, tail, gap, path, ending: args.ending(0, period)?, head: 0 }))
}

#[derive(Clone, Debug)]
struct Chase {
    period: Millis,
    tail: u64,
    gap: u64,
    path: StripPath,
    ending: Option<Ending>,
    /// The position of the head that started at 0. It counts on past the end of the strip.
    head: u64,
}

impl Waveform for Chase {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let steps = count_steps(now, self.path.length as u64, self.period);
        self.head = steps.passed;
        Some(steps.next_at)
    }

    fn fill_gains(&self, gains: &mut [f64]) -> bool {
        let head_spacing = 1 + self.tail + self.gap;
        // The distance from a pixel to the next head. Counting it down avoids a division per pixel.
        let mut to_head = self.head % head_spacing;
        self.path.draw(gains, |_| {
            let is_lit = to_head <= self.tail;
            to_head = to_head.checked_sub(1).unwrap_or(head_spacing - 1);
            is_lit.into()
        });
        true
    }

    fn background(&self) -> Option<[u8; 3]> {
        self.path.background
    }

    fn ending(&self) -> Option<Ending> {
        self.ending
    }

    fn in_words(&self) -> Option<String> {
        Some(self.path.describe("with running lights"))
    }
}
