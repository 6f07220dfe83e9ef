//! Lays out a preview. Each light becomes a block, which is a small preview of its LEDs and name,
//! and the blocks are packed into a given width. Outputs that the configuration does not name, such
//! as `front_1` to `front_36`, share one block for each chip.
//!
//! Positions are in terminal cells, which are about twice as tall as they are wide. So LEDs are
//! usually two columns or one row apart. In each block, row 0 holds the name.

use std::f32::consts::TAU;

use lumend_client::{Kind, LightInfo, MatrixInfo};
use lumend_dbus::text::printable;
use unicode_width::UnicodeWidthStr;

use super::{DrawnLed, Label, Preview, Shape, ShownColor, brightest, led_colors, shown_colors};

/// The columns between two blocks.
const GUTTER: usize = 3;
/// The columns and rows of one seven-segment digit, including the gaps beside it and below it.
const DIGIT_COLUMNS: usize = 7;
const DIGIT_ROWS: usize = 6;
/// The column, row and shape of the middle of segments a to g, and then of the decimal point.
const SEGMENTS: [(usize, usize, Shape); 8] = [
    (2, 0, Shape::Across),
    (4, 1, Shape::Upright),
    (4, 3, Shape::Upright),
    (2, 4, Shape::Across),
    (0, 3, Shape::Upright),
    (0, 1, Shape::Upright),
    (2, 2, Shape::Across),
    (5, 4, Shape::Round),
];

impl Preview {
    pub fn of(lights: &[LightInfo], columns: usize) -> Self {
        let mut blocks = Vec::new();
        let mut unnamed = Vec::new();
        for light in lights {
            match unnamed_output(light) {
                Some((chip, number)) => unnamed.push((chip, number, brightest(light))),
                None => blocks.push(Self::of_light(light, columns)),
            }
        }
        for outputs in unnamed.chunk_by(|(chip, ..), (next_chip, ..)| chip == next_chip) {
            let (chip, first, _) = outputs[0];
            let (_, last, _) = outputs[outputs.len() - 1];
            let to_last = if first == last { String::new() } else { format!(" to {chip}_{last}") };
            let pixels = outputs.iter().map(|&(_, at, color)| (at.saturating_sub(first), color));
            blocks.push(Self::line(&format!("{chip}_{first}{to_last}"), pixels, columns));
        }
        blocks.sort_by_key(|block| std::cmp::Reverse(block.rows));
        Self::packed(blocks, columns)
    }

    /// Lays out one light. Its name goes above it, or beside it if it has only one pixel.
    pub fn of_light(light: &LightInfo, columns: usize) -> Self {
        // The radius is in rows, so the diameter takes 4 columns for each. The last LED adds 2.
        let ring_fits = |length: u32| 4 * ring_radius(length as usize) + 2 <= columns;
        let pixels = || shown_colors(light).into_iter().enumerate();
        match (&light.matrix, &light.strip) {
            (Some(matrix), _) if matrix.has_segments() => Self::digits(light, matrix, columns),
            (Some(matrix), _) => Self::matrix(light, matrix, columns),
            (_, Some(strip)) if strip.shape == "ring" && ring_fits(strip.length) => {
                Self::ring(light)
            }
            (_, Some(_)) => Self::line(&light.name, pixels(), columns),
            (None, None) => {
                let (x, y, pixel, title_column) = (0.0, 0.0, 0, 2);
                let mut block = Self::titled(&light.name, title_column);
                block.add(DrawnLed::round(x, y, pixel, brightest(light)));
                block
            }
        }
    }

    /// Combines blocks into one preview. Each goes as high as it can, and then as far left.
    fn packed(blocks: Vec<Self>, columns: usize) -> Self {
        let mut preview = Self::default();
        // The first free row in each column.
        let mut skyline = vec![0; columns + GUTTER];
        for block in blocks {
            let width = (block.columns + GUTTER).min(skyline.len());
            let tops = skyline.windows(width).map(|rows| rows.iter().copied().max().unwrap_or(0));
            let (left, top) = tops.enumerate().min_by_key(|&(_, top)| top).unwrap_or_default();
            skyline[left..left + width].fill(top + block.rows + 1); // One blank row follows.
            preview.columns = preview.columns.max(left + block.columns).min(columns);
            preview.rows = preview.rows.max(top + block.rows);
            for led in block.leds {
                preview.leds.push(DrawnLed {
                    x: led.x + left as f32,
                    y: led.y + top as f32,
                    ..led
                });
            }
            for Label { column, row, text } in block.labels {
                preview.labels.push(Label { column: column + left, row: row + top, text });
            }
        }
        preview
    }

    /// Starts a block that has `title` in row 0, from this `column` on.
    fn titled(title: &str, column: usize) -> Self {
        let text = printable(title);
        let columns = column + text.width();
        Self { columns, rows: 1, leds: Vec::new(), labels: vec![Label { column, row: 0, text }] }
    }

    fn add(&mut self, led: DrawnLed) {
        self.columns = self.columns.max(led.x.round() as usize + 1);
        self.rows = self.rows.max(led.y.round() as usize + 1);
        self.leds.push(led);
    }

    /// Lays out numbered `pixels` in a line, which wraps at `columns`.
    fn line(
        title: &str,
        pixels: impl Iterator<Item = (usize, ShownColor)>,
        columns: usize,
    ) -> Self {
        let mut block = Self::titled(title, 0);
        let per_row = columns.div_ceil(2).max(1);
        for (pixel, color) in pixels {
            let (column, row) = (pixel % per_row * 2, 1 + pixel / per_row);
            block.add(DrawnLed::round(column as f32, row as f32, pixel, color));
        }
        block
    }

    /// Lays out a ring with pixel 0 at the top and the others clockwise from there.
    fn ring(light: &LightInfo) -> Self {
        let mut block = Self::titled(&light.name, 0);
        let pixels = shown_colors(light);
        let radius = ring_radius(pixels.len()) as f32;
        // Pixels lie slightly inside the radius, so that opposite sides round to cells alike.
        let reach = radius - 0.01;
        for (pixel, &color) in pixels.iter().enumerate() {
            let (sine, cosine) = (TAU * pixel as f32 / pixels.len() as f32).sin_cos();
            let (x, y) = (2.0 * (radius + reach * sine), 1.0 + radius - reach * cosine);
            block.add(DrawnLed::round(x, y, pixel, color));
        }
        block
    }

    /// Lays out seven-segment digits. Their matrix has a column for each digit, and a row for each
    /// segment.
    fn digits(light: &LightInfo, matrix: &MatrixInfo, columns: usize) -> Self {
        let mut block = Self::titled(&light.name, 0);
        let count = matrix.width as usize;
        let per_row = ((columns + 1) / DIGIT_COLUMNS).max(1); // The last digit needs no gap.
        for (pixel, shown_color) in present_pixels(light, matrix) {
            let Some(&(x, y, shape)) = SEGMENTS.get(pixel / count) else { continue };
            let digit = pixel % count;
            let x = (digit % per_row * DIGIT_COLUMNS + x) as f32;
            let y = (1 + digit / per_row * DIGIT_ROWS + y) as f32;
            block.add(DrawnLed { x, y, pitch: 1.0, shape, pixel, shown_color });
        }
        block
    }

    /// Lays out a matrix, with a blank column between pixels if there is room. Its decimal points
    /// go in a row below it.
    fn matrix(light: &LightInfo, matrix: &MatrixInfo, columns: usize) -> Self {
        let mut block = Self::titled(&light.name, 0);
        let width = matrix.width as usize;
        let pitch = if 2 * width <= columns + 1 { 2.0 } else { 1.0 };
        for (pixel, color) in present_pixels(light, matrix) {
            let (x, y) = ((pixel % width) as f32 * pitch, (1 + pixel / width) as f32);
            block.add(DrawnLed { pitch, ..DrawnLed::round(x, y, pixel, color) });
        }
        let dots = matrix.dot_columns.iter().zip(&matrix.shown_dots);
        // The decimal points are numbered after all other pixels.
        for (pixel, (&column, &level)) in (light.shown.len()..).zip(dots) {
            let color = ShownColor::of(&led_colors(light), &[level]);
            let (x, y) = (column as f32 * pitch, (1 + matrix.height) as f32);
            block.add(DrawnLed { pitch, ..DrawnLed::round(x, y, pixel, color) });
        }
        block
    }
}

impl DrawnLed {
    fn round(x: f32, y: f32, pixel: usize, shown_color: ShownColor) -> Self {
        Self { x, y, pitch: 2.0, shape: Shape::Round, pixel, shown_color }
    }
}

/// The number and the color of each pixel of a matrix, except for positions that have no LED.
fn present_pixels(light: &LightInfo, matrix: &MatrixInfo) -> Vec<(usize, ShownColor)> {
    let pixels = shown_colors(light).into_iter().enumerate();
    pixels.filter(|&(pixel, _)| matrix.present.get(pixel).is_some_and(|&byte| byte > 0)).collect()
}

/// A ring's radius in rows, which is large enough that no two pixels fall in one cell.
fn ring_radius(pixels: usize) -> usize {
    pixels.div_ceil(5).max(2)
}

/// If `light` is an output that the configuration does not name, returns its chip and its number.
pub fn unnamed_output(light: &LightInfo) -> Option<(&str, usize)> {
    let (chip, number) = light.outputs.first()?.rsplit_once(':')?;
    (light.kind == Kind::Single && light.name == format!("{chip}_{number}"))
        .then_some((chip, number.parse().ok()?))
}
