//! Lays out a preview: draws each light as a block, and packs the blocks into a given width.

use std::f32::consts::TAU;

use lumend_client::{Kind, LightInfo, MatrixInfo};
use lumend_dbus::text::printable;
use unicode_width::UnicodeWidthStr;

use super::{DrawnLed, Label, Preview, Shape, ShownColor, die_colors, shown_colors};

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
        let mut unnamed: Vec<(&str, Vec<(usize, ShownColor)>)> = Vec::new();
        for light in lights {
            let Some((chip, number)) = unnamed_output(light) else {
                blocks.push(Self::of_light(light, columns));
                continue;
            };
            let output = (number, super::brightest(light));
            match unnamed.last_mut().filter(|(last, _)| *last == chip) {
                Some((_, outputs)) => outputs.push(output),
                None => unnamed.push((chip, vec![output])),
            }
        }
        for (chip, outputs) in unnamed {
            let (first, _) = outputs[0];
            let (last, _) = outputs[outputs.len() - 1];
            let title = if first == last {
                format!("{chip}_{first}")
            } else {
                format!("{chip}_{first} to {chip}_{last}")
            };
            let pixels =
                outputs.iter().map(|&(number, color)| (number.saturating_sub(first), color));
            blocks.push(Self::line(&title, pixels, columns));
        }
        blocks.sort_by_key(|block| std::cmp::Reverse(block.rows));
        Self::packed(blocks, columns)
    }

    /// Lays out one light with its name, which goes above it, or beside it if it has only one
    /// pixel.
    pub fn of_light(light: &LightInfo, columns: usize) -> Self {
        let fits_as_ring = |length: u32| ring_radius(length as usize) * 4 + 2 <= columns;
        match (&light.matrix, &light.strip) {
            (Some(matrix), _) if matrix.has_segments() => Self::digits(light, matrix, columns),
            (Some(matrix), _) => Self::matrix(light, matrix, columns),
            (_, Some(strip)) if strip.shape == "ring" && fits_as_ring(strip.length) => {
                Self::ring(light)
            }
            (_, Some(_)) => {
                Self::line(&light.name, shown_colors(light).into_iter().enumerate(), columns)
            }
            _ => Self::single_led(light),
        }
    }

    /// Combines blocks into one preview. Each goes as high as it can, and then as far left.
    fn packed(blocks: Vec<Self>, columns: usize) -> Self {
        let mut preview = Self::default();
        let mut skyline = vec![0; columns + GUTTER];
        for block in blocks {
            let width = (block.columns + GUTTER).min(skyline.len());
            let tops =
                skyline.windows(width).map(|heights| heights.iter().copied().max().unwrap_or(0));
            let (left, top) = tops.enumerate().min_by_key(|&(_, top)| top).unwrap_or_default();
            skyline[left..left + width].fill(top + block.rows + 1);
            preview.columns = preview.columns.max(left + block.columns).min(columns);
            preview.rows = preview.rows.max(top + block.rows);
            preview.leds.extend(block.leds.into_iter().map(|led| DrawnLed {
                x: led.x + left as f32,
                y: led.y + top as f32,
                ..led
            }));
            preview.labels.extend(block.labels.into_iter().map(|label| Label {
                column: label.column + left,
                row: label.row + top,
                ..label
            }));
        }
        preview
    }

    fn titled(title: &str, column: usize) -> Self {
        let text = printable(title);
        Self {
            columns: column + text.width(),
            rows: 1,
            leds: Vec::new(),
            labels: vec![Label { column, row: 0, text }],
        }
    }

    fn add(&mut self, x: f32, y: f32, pitch: usize, pixel: usize, shown_color: ShownColor) {
        let pitch = pitch as f32;
        self.add_led(DrawnLed { x, y, pitch, shape: Shape::Round, pixel, shown_color });
    }

    fn add_led(&mut self, led @ DrawnLed { x, y, .. }: DrawnLed) {
        self.columns = self.columns.max(x.round() as usize + 1);
        self.rows = self.rows.max(y.round() as usize + 1);
        self.leds.push(led);
    }

    fn single_led(light: &LightInfo) -> Self {
        let mut block = Self::titled(&light.name, 2);
        block.add(0.0, 0.0, 2, 0, super::brightest(light));
        block
    }

    fn line(
        title: &str,
        pixels: impl Iterator<Item = (usize, ShownColor)>,
        columns: usize,
    ) -> Self {
        let mut block = Self::titled(title, 0);
        let per_row = columns.div_ceil(2).max(1);
        for (position, shown_color) in pixels {
            let (column, row) = (position % per_row * 2, 1 + position / per_row);
            block.add(column as f32, row as f32, 2, position, shown_color);
        }
        block
    }

    /// Lays out a ring with pixel 0 at the top and the others clockwise from there.
    fn ring(light: &LightInfo) -> Self {
        let mut block = Self::titled(&light.name, 0);
        let shown_colors = shown_colors(light);
        let radius = ring_radius(shown_colors.len()) as f32;
        for (pixel, &shown_color) in shown_colors.iter().enumerate() {
            let (sine, cosine) = (TAU * pixel as f32 / shown_colors.len() as f32).sin_cos();
            // Pixels lie slightly inside the radius, so that opposite sides of the ring round to
            // cells symmetrically.
            let reach = radius - 0.01;
            let (x, y) = (2.0 * (radius + reach * sine), 1.0 + radius - reach * cosine);
            block.add(x, y, 2, pixel, shown_color);
        }
        block
    }

    fn digits(light: &LightInfo, matrix: &MatrixInfo, columns: usize) -> Self {
        let mut block = Self::titled(&light.name, 0);
        let count = matrix.width as usize;
        let per_row = ((columns + 1) / DIGIT_COLUMNS).max(1);
        for (pixel, shown_color) in present_pixels(light, matrix) {
            let Some(&(x, y, shape)) = SEGMENTS.get(pixel / count) else { continue };
            let digit = pixel % count;
            let x = (digit % per_row * DIGIT_COLUMNS + x) as f32;
            let y = (1 + digit / per_row * DIGIT_ROWS + y) as f32;
            block.add_led(DrawnLed { x, y, pitch: 1.0, shape, pixel, shown_color });
        }
        block
    }

    fn matrix(light: &LightInfo, matrix: &MatrixInfo, columns: usize) -> Self {
        let mut block = Self::titled(&light.name, 0);
        let width = matrix.width as usize;
        let pitch = if 2 * width <= columns + 1 { 2 } else { 1 };
        for (pixel, shown_color) in present_pixels(light, matrix) {
            let (column, row) = (pixel % width * pitch, 1 + pixel / width);
            block.add(column as f32, row as f32, pitch, pixel, shown_color);
        }
        let dots = matrix.dot_columns.iter().zip(&matrix.shown_dots);
        for (pixel, (&column, &level)) in (light.shown.len()..).zip(dots) {
            let shown_color = ShownColor::of(&die_colors(light), &[level]);
            let (column, row) = (column as usize * pitch, 1 + matrix.height);
            block.add(column as f32, row as f32, pitch, pixel, shown_color);
        }
        block
    }
}

/// The number and the color of each pixel of a matrix that has an LED.
fn present_pixels(light: &LightInfo, matrix: &MatrixInfo) -> Vec<(usize, ShownColor)> {
    let pixels = shown_colors(light).into_iter().enumerate();
    pixels.filter(|&(pixel, _)| matrix.present.get(pixel).is_some_and(|&byte| byte > 0)).collect()
}

/// A ring's radius in rows, which is large enough that no two pixels fall in one cell.
fn ring_radius(pixels: usize) -> usize {
    pixels.div_ceil(5).max(2)
}

/// If `light` is an output that the configuration does not name, returns its chip's name and its
/// output number.
pub fn unnamed_output(light: &LightInfo) -> Option<(&str, usize)> {
    let (chip, number) = light.outputs.first()?.rsplit_once(':')?;
    (light.kind == Kind::Single && light.name == format!("{chip}_{number}"))
        .then_some((chip, number.parse().ok()?))
}
