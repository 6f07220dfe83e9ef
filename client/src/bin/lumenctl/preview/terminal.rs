//! Renders a preview as lines of text, for `lumenctl watch`.

use unicode_width::UnicodeWidthChar;

use super::{Preview, Shape};
use crate::terminal::output::{Printer, Rgb};

#[derive(Clone, Copy)]
enum Cell {
    Plain(char),
    Tinted(char, Rgb),
    /// Taken up by a wide character to its left.
    Covered,
}

impl Preview {
    pub fn lines(&self, out: &Printer) -> Vec<String> {
        let mut grid = vec![vec![Cell::Plain(' '); self.columns]; self.rows];
        let mut put = |column: usize, row: usize, cell: Cell| {
            if let Some(place) = grid.get_mut(row).and_then(|row| row.get_mut(column)) {
                *place = cell;
            }
        };
        for label in &self.labels {
            let mut column = label.column;
            for c in label.text.chars() {
                let width = c.width().unwrap_or(0);
                for offset in 0..width {
                    let cell = if offset == 0 { Cell::Plain(c) } else { Cell::Covered };
                    put(column + offset, label.row, cell);
                }
                column += width;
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
                put(column, row, Cell::Tinted(glyph, led.shown_color.screen_color()));
            }
        }
        grid.iter().map(|row| line_of(row, out)).collect()
    }
}

fn line_of(row: &[Cell], out: &Printer) -> String {
    let mut line = String::new();
    for &cell in row {
        match cell {
            Cell::Plain(c) => line.push(c),
            Cell::Tinted(c, tint) => line += &out.tinted(&c.to_string(), Some(tint)),
            Cell::Covered => {}
        }
    }
    line.trim_end().to_owned()
}
