//! Turns what a real light shows into lines of a test, with no code of the daemon's.

use super::product::{Kind, Light, SCENES};
use crate::search::dice::Dice;

/// A wrong level is this many percent off. A test allows 1, and a level's rounding adds to that.
const LEVEL_ERROR: f64 = 1.5;
/// From this level up, a pixel has enough steps to tell a color from one that is near it.
const FINE_COLOR_LEVEL: u8 = 32;

pub struct Sighting {
    /// The duty cycle of each output, pixel by pixel and row by row.
    pub levels: Vec<u8>,
    /// The name of a scene, or `base`. A stage does not tell.
    pub top_layer: Option<String>,
}

#[derive(Default)]
pub struct Expectations {
    pub right: Vec<String>,
    pub wrong: Vec<String>,
}

impl Sighting {
    pub fn expectations(&self, light: &Light, dice: &mut Dice) -> Expectations {
        let mut lines = Expectations::default();
        let name = light.name;
        let pixels: Vec<_> = self.levels.chunks(light.outputs_per_pixel()).collect();
        assert_eq!(pixels.len(), light.pixels());

        if let Some(top) = &self.top_layer {
            let scene = format!("s{}", dice.below(SCENES));
            let other = if scene == *top { "base" } else { &scene };
            lines.add(&format!("{name} shows"), top, other);
        }
        lines.add_level(name, peak(&self.levels), dice);
        let mut lit_pixels = pixels.iter().filter(|pixel| peak(pixel) > 0);
        let first = lit_pixels.next().unwrap_or(&pixels[0]);
        if light.has_colors && lit_pixels.all(|pixel| pixel == first) {
            lines.add_color(name, first);
        }
        if light.kind == Kind::Single {
            return lines;
        }

        lines.add_shape(light, &pixels, dice);
        let chosen: Vec<_> = match light.kind {
            Kind::Matrix => (0..4).map(|_| dice.below(pixels.len())).collect(),
            _ => (0..pixels.len()).collect(),
        };
        for index in chosen {
            let subject = match light.kind {
                Kind::Matrix => {
                    format!("{name} pixel {},{}", index % light.width, index / light.width)
                }
                _ => format!("{name} pixel {index}"),
            };
            lines.add_level(&subject, peak(pixels[index]), dice);
            if light.has_colors {
                lines.add_color(&subject, pixels[index]);
            }
        }
        lines
    }
}

impl Expectations {
    /// Adds a line of each sort. Both have this `beginning`.
    fn add(&mut self, beginning: &str, right: &str, wrong: &str) {
        self.right.push(format!("expect {beginning} {right}"));
        self.wrong.push(format!("expect {beginning} {wrong}"));
    }

    fn add_level(&mut self, subject: &str, level: u8, dice: &mut Dice) {
        let beginning = format!("{subject} is");
        if level == 0 {
            return self.add(&beginning, "dark", dice.pick(&["lit", "1%"]));
        }
        if dice.chance(20) {
            return self.add(&beginning, "lit", "dark");
        }
        let percent = f64::from(level) / 2.55;
        let mut others = vec![percent - LEVEL_ERROR, percent + LEVEL_ERROR];
        others.retain(|other| (0.0..=100.0).contains(other));
        self.add(&beginning, &format!("{percent:.2}%"), &format!("{:.2}%", dice.pick(&others)));
    }

    fn add_color(&mut self, subject: &str, pixel: &[u8]) {
        let peak = peak(pixel);
        if peak == 0 {
            return self.wrong.push(format!("expect {subject} is white"));
        }
        let shares = [0, 1, 2].map(|die| f64::from(pixel[die]) / f64::from(peak));
        let strongest = pixel.iter().position(|&level| level == peak).unwrap();
        let weaker = (strongest + 1) % 3;
        let mut other = shares;
        if peak >= FINE_COLOR_LEVEL {
            other[weaker] += if shares[weaker] < 0.5 { 0.15 } else { -0.15 };
        } else {
            other[strongest] = 0.0;
            other[weaker] = 1.0;
        }
        self.add(&format!("{subject} is"), &hex(shares), &hex(other));
    }

    /// Adds `has` and `looks`. The wrong lines differ from the light in one pixel.
    fn add_shape(&mut self, light: &Light, pixels: &[&[u8]], dice: &mut Dice) {
        let lit: Vec<_> = pixels.iter().map(|pixel| peak(pixel) > 0).collect();
        let mut other = lit.clone();
        let flipped = dice.below(lit.len());
        other[flipped] = !lit[flipped];
        let count = |lit: &[bool]| format!("{} lit", lit.iter().filter(|&&is_lit| is_lit).count());
        self.add(&format!("{} has", light.name), &count(&lit), &count(&other));
        let (drawing, other_drawing) = (draw(&lit, light.width), draw(&other, light.width));
        self.add(&format!("{} looks", light.name), &drawing, &other_drawing);
    }
}

fn peak(levels: &[u8]) -> u8 {
    levels.iter().copied().max().unwrap()
}

fn draw(lit: &[bool], width: usize) -> String {
    let draw_row =
        |row: &[bool]| row.iter().map(|&is_lit| if is_lit { '#' } else { '.' }).collect();
    lit.chunks(width).map(draw_row).collect::<Vec<String>>().join("/")
}

/// The sRGB color that has these `shares` of red, green and blue light.
fn hex(shares: [f64; 3]) -> String {
    let [red, green, blue] = shares.map(|share| {
        let value = match share <= 0.003_130_8 {
            true => 12.92 * share,
            false => 1.055 * share.powf(1.0 / 2.4) - 0.055,
        };
        (value * 255.0).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}
