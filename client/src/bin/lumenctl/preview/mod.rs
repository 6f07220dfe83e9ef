//! A [`Preview`] is a picture of what the lights show: a list of LEDs and labels with positions.
//! `layout` builds one, `terminal` and `raster` draw it, and the panel sends it to a browser.
//! Positions are measured in character cells, which are twice as tall as they are wide.

mod layout;
mod palette;
mod raster;
mod terminal;

use lumend_client::{Curve, LedColor, LightInfo};

#[cfg(feature = "panel")]
pub use self::layout::unnamed_output;
pub use self::palette::reduce_to_palette;
use crate::terminal::output::Rgb;

const UNLIT: Rgb = [70, 70, 76];
/// The dimmest lit LED is drawn at this fraction of the screen's full brightness.
const DIMMEST: f64 = 0.1;

#[derive(Default)]
pub struct Preview {
    columns: usize,
    rows: usize,
    pub leds: Vec<DrawnLed>,
    labels: Vec<Label>,
}

#[derive(Clone, Copy, serde::Serialize)]
pub struct DrawnLed {
    x: f32,
    y: f32,
    /// The distance from this LED to the next, in columns.
    pitch: f32,
    shape: Shape,
    /// The index of this LED's pixel within its light. Decimal points are numbered after all
    /// pixels.
    pixel: usize,
    #[serde(skip)]
    pub shown_color: ShownColor,
}

/// How an LED is drawn: as a round dot, or as a horizontal or vertical segment of a digit.
#[derive(Clone, Copy, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
enum Shape {
    Round,
    Across,
    Upright,
}

struct Label {
    column: usize,
    row: usize,
    text: String,
}

/// The light that one pixel puts out, as linear amounts of red, green and blue. One LED at full
/// gives 1.
#[derive(Clone, Copy, Default)]
pub struct ShownColor([f64; 3]);

impl ShownColor {
    /// Adds up the light of a pixel's `leds`, each at its duty cycle from 0 to 255.
    fn of(leds: &[LedColor], duties: &[u8]) -> Self {
        let mut sum = [0.0; 3];
        for (led, &duty) in leds.iter().zip(duties) {
            for (total, part) in sum.iter_mut().zip(led.rgb) {
                *total += Curve::Srgb.share(part) * Curve::Linear.share(duty);
            }
        }
        Self(sum)
    }

    fn strongest_part(self) -> f64 {
        self.0.into_iter().fold(0.0, f64::max)
    }

    /// The amount of light from 0 to 255.
    pub fn strength(self) -> u8 {
        Curve::Linear.intensity(self.strongest_part())
    }

    pub fn glyph(self) -> char {
        match self.strength() {
            0 => '·',
            1..32 => '•',
            _ => '●',
        }
    }

    /// The color in which a screen gives the same light. A dim LED is drawn brighter than it is, so
    /// that it can be told from an unlit one.
    pub fn screen_color(self) -> Rgb {
        let strongest = self.strongest_part();
        if strongest == 0.0 {
            return UNLIT;
        }
        // Below twice `DIMMEST`, the range is squeezed so that it starts at `DIMMEST`.
        let drawn = strongest.max(DIMMEST + strongest / 2.0).min(1.0);
        self.0.map(|part| Curve::Srgb.intensity(part / strongest * drawn))
    }
}

/// Returns the color of each pixel of `light`.
fn shown_colors(light: &LightInfo) -> Vec<ShownColor> {
    let leds = led_colors(light);
    light.shown.chunks(leds.len()).map(|duties| ShownColor::of(&leds, duties)).collect()
}

/// Returns the colors of the LEDs in one pixel. For a light without colors, the color is taken from
/// a name such as `green:status`: the light's own, or else those of its kernel LEDs or GPIO lines,
/// if they agree. Otherwise it is white.
fn led_colors(light: &LightInfo) -> Vec<LedColor> {
    let mut colors = light.led_colors();
    if colors.is_empty() {
        let of_outputs = || {
            let mut named = light.outputs.iter().map(|output| color_in_name(output));
            let first = named.next()??;
            named.all(|other| other == Some(first)).then_some(first)
        };
        colors.push(color_in_name(&light.name).or_else(of_outputs).unwrap_or(LedColor::COLD_WHITE));
    }
    colors
}

fn color_in_name(name: &str) -> Option<LedColor> {
    name.split(|c: char| !c.is_alphabetic()).find_map(LedColor::from_name)
}

pub fn brightest(light: &LightInfo) -> ShownColor {
    shown_colors(light).into_iter().max_by_key(|color| color.strength()).unwrap_or_default()
}
