//! The value of `--pixels`: a list of numbers, a list of colors, or a drawing made of `#` and `.`.

use std::io::{self, Read};

use anyhow::{Result, ensure};
use lumend_client::LightInfo;
use lumend_dbus::color;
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
    /// Rows of lit and dark pixels, from the top left corner. Pixels outside the drawing are dark.
    Drawing(Vec<Vec<bool>>),
}

impl Pixels {
    /// `-` stands for standard input, since a large picture does not fit in an argument.
    pub fn from_option(text: &str) -> Result<Self, String> {
        if text != "-" {
            return Self::parse(text);
        }
        let input = io::read_to_string(io::stdin().take(MAX_INPUT_BYTES + 1))
            .map_err(|error| format!("standard input cannot be read: {error}"))?;
        if input.len() as u64 > MAX_INPUT_BYTES {
            return Err(format!("standard input has more than {} MiB", MAX_INPUT_BYTES >> 20));
        }
        // A program that has failed before a pipe must not wipe the picture.
        if input.trim().is_empty() {
            return Err("standard input is empty; to clear the pixels, write --pixels ''".into());
        }
        Self::parse(&input)
    }

    fn parse(text: &str) -> Result<Self, String> {
        let is_gap = |c: char| c == ',' || c == '/' || c.is_whitespace();
        let words = text.split(is_gap).filter(|word| !word.is_empty());
        if text.contains(['#', '.']) && text.chars().all(|c| is_gap(c) || "#.".contains(c)) {
            let parse_row = |row: &str| row.chars().map(|c| c == '#').collect();
            return Ok(Self::Drawing(words.map(parse_row).collect()));
        }
        // Three digits are both a number and a color. They are a number unless another word is not.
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

    /// The value of the Pixels property. A drawing is lit in the color `ink`, or else in full.
    pub fn values_for(&self, light: &LightInfo, ink: Option<[u8; 3]>) -> Result<Vec<u8>> {
        let count = outputs::pixel_count(light);
        let rows = match self {
            Self::Values(values) => return Ok(values.clone()),
            Self::Colors(one) if one.len() == 1 && light.matrix.is_some() => {
                return Ok(outputs::values_from_colors(light, &one.repeat(count)));
            }
            Self::Colors(colors) => {
                let given = colors.len();
                ensure!(
                    given == count,
                    "{} has {count} pixels; give --pixels a color for each, and not {given}",
                    light.name
                );
                return Ok(outputs::values_from_colors(light, colors));
            }
            Self::Drawing(rows) => rows,
        };
        let outputs_per_pixel = light.led_colors().len().max(1);
        let width = light.matrix.as_ref().map_or(count, |matrix| matrix.width as usize).max(1);
        let height = count / width;
        let across = rows.iter().map(Vec::len).max().unwrap_or(0);
        let down = rows.len();
        ensure!(
            across <= width && down <= height,
            "the drawing is {across} x {down}, and {} only {width} x {height}",
            light.name
        );
        let is_lit = |pixel: usize| {
            rows.get(pixel / width).and_then(|row| row.get(pixel % width)) == Some(&true)
        };
        let ink = ink
            .map_or(vec![255; outputs_per_pixel], |rgb| outputs::values_from_colors(light, &[rgb]));
        Ok((0..count)
            .flat_map(|pixel| ink.iter().map(move |&value| value * u8::from(is_lit(pixel))))
            .collect())
    }
}
