//! Renders a preview as lines of text, for `lumenctl watch`.

use std::borrow::Cow;

use unicode_width::UnicodeWidthChar;

use super::{Preview, Shape};
use crate::terminal::output::Printer;

impl Preview {
    pub fn lines(&self, out: &Printer) -> Vec<String> {
        // The text to print for each cell, by row and column.
        let mut grid = vec![vec![Cow::from(" "); self.columns]; self.rows];
        let mut put = |column: usize, row: usize, text: String| {
            if let Some(cell) = grid.get_mut(row).and_then(|row| row.get_mut(column)) {
                *cell = text.into();
            }
        };
        for label in &self.labels {
            let mut column = label.column;
            for c in label.text.chars() {
                // A wide character takes two cells, and nothing is printed for the second.
                for offset in 0..c.width().unwrap_or(0) {
                    put(column, label.row, if offset == 0 { c.into() } else { String::new() });
                    column += 1;
                }
            }
        }
        for led in &self.leds {
            let (column, row) = (led.x.round() as usize, led.y.round() as usize);
            let is_lit = led.shown_color.strength() > 0;
            let glyph = match led.shape {
                Shape::Across if is_lit => '━',
                Shape::Upright if is_lit => '┃',
                _ => led.shown_color.glyph(),
            };
            // A lit horizontal segment also fills the cell on each side.
            let reach = if is_lit && led.shape == Shape::Across { 1 } else { 0 };
            for column in column.saturating_sub(reach)..=column + reach {
                put(column, row, out.tinted(&glyph.to_string(), led.shown_color.screen_color()));
            }
        }
        grid.iter().map(|row| row.concat().trim_end().to_owned()).collect()
    }
}
