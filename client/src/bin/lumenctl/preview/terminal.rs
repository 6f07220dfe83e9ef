//! Renders a preview as lines of text, for `lumenctl watch`.

use unicode_width::UnicodeWidthChar;

use super::{Preview, Shape};
use crate::terminal::output::{Printer, Rgb};

/// A character with its color, or `None` for a cell that is covered by a wide character to its
/// left.
type Cell = Option<(char, Option<Rgb>)>;

impl Preview {
    pub fn lines(&self, out: &Printer) -> Vec<String> {
        let mut grid: Vec<Vec<Cell>> = vec![vec![Some((' ', None)); self.columns]; self.rows];
        let mut put = |column: usize, row: usize, cell: Cell| {
            if let Some(place) = grid.get_mut(row).and_then(|row| row.get_mut(column)) {
                *place = cell;
            }
        };
        for label in &self.labels {
            let mut column = label.column;
            for (c, width) in
                label.text.chars().filter_map(|c| Some((c, c.width().filter(|&width| width > 0)?)))
            {
                put(column, label.row, Some((c, None)));
                (1..width).for_each(|extra| put(column + extra, label.row, None));
                column += width;
            }
        }
        for led in &self.leds {
            let (column, row) = (led.x.round() as usize, led.y.round() as usize);
            let (glyph, reach) = match led.shape {
                Shape::Across if led.shown_color.strength() > 0 => ('━', 1),
                Shape::Upright if led.shown_color.strength() > 0 => ('┃', 0),
                _ => (led.shown_color.glyph(), 0),
            };
            for column in column.saturating_sub(reach)..=column + reach {
                put(column, row, Some((glyph, Some(led.shown_color.screen_color()))));
            }
        }
        let line = |row: Vec<Cell>| {
            let cells = row
                .into_iter()
                .flatten()
                .map(|(c, tint)| out.tinted(c.encode_utf8(&mut [0; 4]), tint));
            cells.collect::<String>().trim_end().to_owned()
        };
        grid.into_iter().map(line).collect()
    }
}
