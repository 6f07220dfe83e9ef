//! The `rainbow` effect. It spreads the whole color wheel along a strip or across a matrix, and
//! turns the wheel once in each period. A light of one pixel goes through the hues in turn.
//!
//! With `colors`, the wheel is a *palette* of those colors at equal distances, each of which blends
//! into the next.

use std::sync::{Arc, LazyLock};

use csscolorparser::Color;
use lumend_dbus::color;
use lumend_hardware::clock::Millis;
use lumend_hardware::frame::nearest_byte;

use super::strip_path::StripPath;
use crate::effect::waveform::count_steps;
use crate::effect::{
    Args, EffectContext, EffectDefinition, Ending, Key, LightInfo, Parsed, Waveform,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "rainbow",
    about: "Turns the hue, or a list of colors, spread along a strip or across a matrix.",
    keys: &[
        Key::time("period=5s"),
        Key::text("colors"),
        Key::REVERSE,
        Key::MIRROR,
        Key::REPEAT,
        Key::SYNC,
    ],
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
    let palette = args.get_with("colors", parse_palette)?;
    if let Some(palette) = &palette {
        let colors: Vec<_> = palette.iter().copied().map(color::to_hex).collect();
        args.record("colors", colors.join(","));
    }
    let is_still = palette.as_ref().is_some_and(|all| all.iter().all(|&rgb| rgb == all[0]));
    let is_reversed = args.flag("reverse")?;
    let path = StripPath::new(light.columns, args.flag("mirror")?);
    let ending = args.ending(0, period)?;
    Ok(Box::new(Rainbow { period, palette, is_still, is_reversed, path, ending, turn: 0.0 }))
}

fn parse_palette(list: &str) -> Result<Arc<[[u8; 3]]>, String> {
    // Elsewhere `255,128,100` is one color, and here it could be three in hex.
    if let Some(rgb) = color::parse(list).ok().filter(|_| list.contains(',')) {
        return Err(format!(
            "commas separate the colors here; write {} for that one color, or a # before each of several",
            color::to_hex(rgb)
        ));
    }
    list.split(',').map(color::parse_pixel).collect()
}

#[derive(Clone, Debug)]
struct Rainbow {
    period: Millis,
    /// The colors that take the place of the hues. There is at least one.
    palette: Option<Arc<[[u8; 3]]>>,
    /// Whether the palette has only one color, so that turning it changes nothing.
    is_still: bool,
    /// Whether the wheel turns the other way.
    is_reversed: bool,
    path: StripPath,
    ending: Option<Ending>,
    /// How far the wheel has turned, from 0 to 1.
    turn: f64,
}

impl Rainbow {
    fn draw_hues(&self, colors: &mut [[u8; 3]]) {
        // A hue is a 32-bit fraction of a full turn, so that overflow wraps round the wheel.
        let as_hue = |turns: f64| (turns * 2f64.powi(32)).ceil() as u64 as u32;
        let stride = as_hue(1.0 / self.path.length as f64);
        // Adding half an entry of the wheel makes the lookup round to the nearest entry.
        let first_hue = as_hue(self.turn + 0.5 / HUES as f64);
        let wheel = &*WHEEL;
        self.path.draw(colors, |position| {
            let hue = first_hue.wrapping_add(stride.wrapping_mul(position));
            wheel[((u64::from(hue) * HUES as u64) >> 32) as usize]
        });
    }

    fn draw_palette(&self, palette: &[[u8; 3]], colors: &mut [[u8; 3]]) {
        let count = palette.len() as f64;
        let stride = count / self.path.length as f64;
        self.path.draw(colors, |position| {
            // A place of 1.25 is a quarter of the way from color 1 to color 2.
            let place = self.turn * count + f64::from(position) * stride;
            let index = place as usize;
            let progress = place - index as f64;
            let from = palette[index % palette.len()].map(f64::from);
            let to = palette[(index + 1) % palette.len()].map(f64::from);
            [0, 1, 2].map(|part| nearest_byte(from[part] + (to[part] - from[part]) * progress))
        });
    }
}

impl Waveform for Rainbow {
    fn is_never_lit(&self) -> bool {
        self.palette.as_ref().is_some_and(|palette| palette.iter().all(|&rgb| rgb == [0; 3]))
    }

    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let turn = (now % self.period) as f64 / self.period as f64;
        self.turn = if self.is_reversed { 1.0 - turn } else { turn };
        // Each of red, green and blue moves in one direction from one color of a palette to the
        // next, or for a sixth of a turn of the hues.
        let ramps = self.palette.as_ref().map_or(6, |palette| palette.len() as u64);
        self.is_ramping().then(|| count_steps(now, ramps, self.period).next_at)
    }

    fn is_ramping(&self) -> bool {
        !self.is_still
    }

    fn has_colors(&self) -> bool {
        true
    }

    fn fill_colors(&self, colors: &mut [[u8; 3]]) {
        match &self.palette {
            Some(palette) => self.draw_palette(palette, colors),
            None => self.draw_hues(colors),
        }
    }

    fn palette(&self) -> &[[u8; 3]] {
        self.palette.as_deref().unwrap_or_default()
    }

    fn memory_bytes(&self) -> usize {
        size_of_val(self.palette())
    }

    fn ending(&self) -> Option<Ending> {
        self.ending
    }

    fn in_words(&self) -> Option<String> {
        Some(match self.palette {
            None => self.path.describe("in rainbow colors"),
            Some(_) if self.is_still => String::new(),
            Some(_) => self.path.describe("changing colors"),
        })
    }
}
