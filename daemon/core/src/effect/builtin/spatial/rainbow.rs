//! The `rainbow` effect. It spreads the whole color wheel along a strip or across a matrix, and
//! turns the wheel once in each period. A light of one pixel goes through the hues in turn.

use std::sync::LazyLock;

use csscolorparser::Color;
use lumend_hardware::clock::Millis;

use crate::effect::waveform::count_steps;
use crate::effect::{
    Args, EffectContext, EffectDefinition, Ending, Key, LightInfo, Parsed, Waveform, repeat_start,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "rainbow",
    about: "Turns the hue, spread along a strip or across a matrix.",
    keys: &[Key::time("period=5s"), Key::REVERSE, Key::REPEAT, Key::SYNC],
    leading: None,
    example: "rainbow period=10s",
    starter: "rainbow",
    supports: |light| light.colors > 1,
    parse,
};

/// The number of fully saturated RGB colors: six ramps of 255 steps, from red round to red.
const HUES: usize = 6 * 255;

static WHEEL: LazyLock<[[u8; 3]; HUES]> = LazyLock::new(|| {
    std::array::from_fn(|hue| {
        let degrees = 360.0 * hue as f32 / HUES as f32;
        let [red, green, blue, _] = Color::from_hsva(degrees, 1.0, 1.0, 1.0).to_rgba8();
        [red, green, blue]
    })
});

fn parse(args: &mut Args<'_>, light: &LightInfo) -> Parsed {
    let period = args.period(5000)?;
    let is_reversed = args.flag("reverse")?;
    let ending = args.ending(0, period)?;
    Ok(Box::new(Rainbow { period, is_reversed, ending, columns: light.columns, turn: 0.0 }))
}

#[derive(Clone, Debug)]
struct Rainbow {
    period: Millis,
    is_reversed: bool,
    ending: Option<Ending>,
    columns: usize,
    /// How far the wheel has turned, from 0 to 1.
    turn: f64,
}

impl Waveform for Rainbow {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let turn = (now % self.period) as f64 / self.period as f64;
        self.turn = if self.is_reversed { 1.0 - turn } else { turn };
        // Each of red, green and blue moves in one direction for a sixth of a turn.
        Some(count_steps(now, 6, self.period).next_at)
    }

    fn is_ramping(&self) -> bool {
        true
    }

    fn has_colors(&self) -> bool {
        true
    }

    fn fill_colors(&self, colors: &mut [[u8; 3]]) {
        // A hue is a 32-bit fraction of a full turn, so that overflow wraps round the wheel.
        let as_hue = |turns: f64| (turns * 2f64.powi(32)).ceil() as u64 as u32;
        let stride = as_hue(1.0 / self.columns as f64);
        // Adding half an entry of the wheel makes the lookup round to the nearest entry.
        let mut hue = as_hue(self.turn + 0.5 / HUES as f64);
        let wheel = &*WHEEL;
        for color in &mut colors[..self.columns] {
            *color = wheel[((u64::from(hue) * HUES as u64) >> 32) as usize];
            hue = hue.wrapping_add(stride);
        }
        repeat_start(colors, self.columns);
    }

    fn ending(&self) -> Option<Ending> {
        self.ending
    }

    fn in_words(&self) -> Option<String> {
        Some("in rainbow colors".into())
    }
}
