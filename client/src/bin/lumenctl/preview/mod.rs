//! Draws what the lights show, for the terminal, for image files and for the panel.
//!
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
/// The share of a screen's full light in which the dimmest LED is drawn.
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

/// The light that one pixel puts out, as amounts of red, green and blue. A die at full gives 1.
#[derive(Clone, Copy, Default)]
pub struct ShownColor([f64; 3]);

impl ShownColor {
    /// Adds up the light of these `dies`, each at its duty cycle from 0 to 255.
    fn of(dies: &[LedColor], duties: &[u8]) -> Self {
        Self([0, 1, 2].map(|part| {
            let light_of = |(die, &duty): (&LedColor, &u8)| {
                Curve::Srgb.share(die.rgb[part]) * Curve::Linear.share(duty)
            };
            dies.iter().zip(duties).map(light_of).sum()
        }))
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
        let drawn = strongest.max(DIMMEST + strongest / 2.0).min(1.0);
        self.0.map(|part| Curve::Srgb.intensity(part / strongest * drawn))
    }
}

/// Returns the shown color of each pixel of a light.
fn shown_colors(light: &LightInfo) -> Vec<ShownColor> {
    let colors = die_colors(light);
    let pixels = light.shown.chunks(colors.len());
    pixels.map(|levels| ShownColor::of(&colors, levels)).collect()
}

/// Returns the colors of the dies in one pixel. For a light without colors, the color is taken from
/// a name in the kernel's style, such as `green:status`, and is otherwise white.
fn die_colors(light: &LightInfo) -> Vec<LedColor> {
    let words = light.name.split(|c: char| !c.is_alphabetic()).chain(["white"]);
    let named = words.filter_map(LedColor::from_name).take(1).collect();
    Some(light.led_colors()).filter(|colors| !colors.is_empty()).unwrap_or(named)
}

pub fn brightest(light: &LightInfo) -> ShownColor {
    shown_colors(light)
        .into_iter()
        .max_by_key(|shown_color| shown_color.strength())
        .unwrap_or_default()
}
