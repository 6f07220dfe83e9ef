//! The `wipe` effect. In each period a strip fills from its first pixel, and then empties from its
//! first pixel. Three pixels show `#..`, `##.`, `###`, `.##`, `..#` and `...`. A matrix is wiped
//! column by column.

use lumend_dbus::Kind;
use lumend_hardware::clock::Millis;

use super::strip_path::StripPath;
use crate::effect::waveform::{count_steps, with_pace};
use crate::effect::{
    Args, EffectContext, EffectDefinition, Ending, Key, LightInfo, Parsed, Waveform,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "wipe",
    about: "Fills a strip or a matrix from one end, and then empties it from that end.",
    keys: &[
        Key::time("period=1s"),
        Key::REVERSE,
        Key::MIRROR,
        Key::OFFSET,
        Key::BACKGROUND,
        Key::REPEAT,
        Key::SYNC,
    ],
    leading: None,
    example: "wipe period=2s repeat=1",
    starter: "wipe",
    supports: |light| matches!(light.kind, Kind::Strip | Kind::Matrix),
    parse,
};

fn parse(args: &mut Args<'_>, light: &LightInfo) -> Parsed {
    let period = args.period(1000)?;
    let path = StripPath::read(args, light.columns)?;
    let ending = args.ending(0, period)?;
    Ok(Box::new(Wipe { period, path, ending, is_on_matrix: light.kind == Kind::Matrix, step: 0 }))
}

#[derive(Clone, Debug)]
struct Wipe {
    period: Millis,
    path: StripPath,
    ending: Option<Ending>,
    is_on_matrix: bool,
    /// The step within the period. There is one to light each position, and then one to darken it.
    step: u64,
}

impl Waveform for Wipe {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let steps_per_period = 2 * self.path.length as u64;
        let steps = count_steps(now, steps_per_period, self.period);
        self.step = steps.passed % steps_per_period;
        Some(steps.next_at)
    }

    fn fill_gains(&self, gains: &mut [f64]) -> bool {
        self.path.draw(gains, |position| {
            let first_lit_step = u64::from(position);
            let lit_steps = first_lit_step..first_lit_step + self.path.length as u64;
            lit_steps.contains(&self.step).into()
        });
        true
    }

    fn has_own_picture(&self) -> bool {
        self.is_on_matrix
    }

    fn background(&self) -> Option<[u8; 3]> {
        self.path.background
    }

    fn ending(&self) -> Option<Ending> {
        self.ending
    }

    fn in_words(&self) -> Option<String> {
        Some(self.path.describe(&with_pace("filling and emptying", self.period, 1000)))
    }
}
