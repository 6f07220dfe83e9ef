//! The `chase` effect, in which runs of lit pixels march along a strip.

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
    let pixels = light.pixels as u32;
    let period = args.period(1000)?;
    let tail = args.value_or("tail", 0u32)?;
    let gap = args.value_in_range("gap", 2, 1..=u32::MAX)?;
    Ok(Box::new(Chase {
        period,
        pixels: pixels.into(),
        tail: tail.into(),
        gap: gap.into(),
        path: StripPath::read(args, light)?,
        ending: args.ending(0, period)?,
        head: 0,
    }))
}

#[derive(Clone, Debug)]
struct Chase {
    period: Millis,
    pixels: u64,
    tail: u64,
    gap: u64,
    path: StripPath,
    ending: Option<Ending>,
    head: u64,
}

impl Waveform for Chase {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let steps = count_steps(now, self.pixels, self.period);
        self.head = steps.passed;
        Some(steps.next_at)
    }

    fn fill_gains(&self, gains: &mut [f64]) -> bool {
        let spacing = 1 + self.tail + self.gap;
        let mut behind = (self.head + 1) % spacing;
        self.path.draw(gains, |_| {
            behind = behind.checked_sub(1).unwrap_or(spacing - 1);
            (behind <= self.tail).into()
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
        Some("with running lights".into())
    }
}
