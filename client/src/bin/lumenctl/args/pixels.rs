//! The value of `--pixels`. It is a list of numbers (`0,128,255`), a list of colors (`red,#00f`),
//! or a drawing in which `#` is lit, `.` is dark, and a slash or a space ends a row (`#.#/.#.`).

use std::io::{self, Read};

use anyhow::{Error, Result, bail};
use lumend_client::LightInfo;
use lumend_dbus::color;
use lumend_dbus::drawing::Drawing;
use lumend_dbus::text::quoted;

use crate::daemon::outputs;

/// The most that is read from standard input. The largest light needs a tenth of it.
const MAX_INPUT_BYTES: u64 = 4 << 20;

#[derive(Clone)]
pub enum Pixels {
    /// Bytes in the order that the Pixels property takes.
    Values(Vec<u8>),
    /// A color for each pixel.
    Colors(Vec<[u8; 3]>),
    Drawing(Drawing),
}

impl Pixels {
    /// Parses the option. `-` reads standard input, as a large picture does not fit in an argument.
    pub fn from_option(text: &str) -> Result<Self, String> {
        if text != "-" {
            return Self::parse(text);
        }
        let input = io::read_to_string(io::stdin().take(MAX_INPUT_BYTES + 1))
            .map_err(|error| format!("standard input cannot be read: {error}"))?;
        if input.len() as u64 > MAX_INPUT_BYTES {
            return Err(format!("standard input has more than {} MiB", MAX_INPUT_BYTES >> 20));
        }
        // Empty input usually means that the program before the pipe has failed.
        if input.trim().is_empty() {
            return Err("standard input is empty; to clear the pixels, write --pixels ''".into());
        }
        Self::parse(&input)
    }

    fn parse(text: &str) -> Result<Self, String> {
        if let Some(drawing) = Drawing::parse(text) {
            return Ok(Self::Drawing(drawing));
        }
        let is_gap = |c: char| c == ',' || c == '/' || c.is_whitespace();
        let words = text.split(is_gap).filter(|word| !word.is_empty());
        // `123` could be a number or a hex color. It is a color only if another word must be one,
        // as a word of six digits such as `008000` must.
        let is_color =
            |word: &str| word.len() == 6 || word.contains(|c: char| c.is_alphabetic() || c == '#');
        if words.clone().any(is_color) {
            return words.map(color::parse_pixel).collect::<Result<_, _>>().map(Self::Colors);
        }
        let value = |word: &str| {
            word.parse().map_err(|_| {
                let word = quoted(word);
                format!("{word} is not a value; use 0 to 255, name colors, or draw with # and .")
            })
        };
        words.map(value).collect::<Result<_, _>>().map(Self::Values)
    }

    /// Returns the value of the Pixels property. A drawing is lit in the color `ink`, or in full.
    pub fn values_for(&self, light: &LightInfo, ink: Option<[u8; 3]>) -> Result<Vec<u8>> {
        let (name, count) = (&light.name, outputs::pixel_count(light));
        match self {
            Self::Values(values) => Ok(values.clone()),
            // A single color fills a whole matrix.
            Self::Colors(one) if one.len() == 1 && light.matrix.is_some() => {
                Ok(outputs::values_from_colors(light, &one.repeat(count)))
            }
            Self::Colors(colors) if colors.len() != count => bail!(
                "{name} has {count} pixels; give --pixels a color for each, and not {}",
                colors.len()
            ),
            Self::Colors(colors) => Ok(outputs::values_from_colors(light, colors)),
            Self::Drawing(drawing) => draw(drawing, light, ink),
        }
    }
}

fn draw(drawing: &Drawing, light: &LightInfo, ink: Option<[u8; 3]>) -> Result<Vec<u8>> {
    let (name, count) = (&light.name, outputs::pixel_count(light));
    let width = light.matrix.as_ref().map_or(count, |matrix| matrix.width as usize).max(1);
    drawing.check_fits(name, width, count / width).map_err(Error::msg)?;
    let full = vec![255; outputs::per_pixel(light)];
    let ink = ink.map_or(full, |rgb| outputs::values_from_colors(light, &[rgb]));
    let mut values = Vec::new();
    for pixel in 0..count {
        let is_lit = drawing.is_lit(pixel % width, pixel / width);
        values.extend(ink.iter().map(|&value| if is_lit { value } else { 0 }));
    }
    Ok(values)
}
