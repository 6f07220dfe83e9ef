//! Aligned columns.

use std::io;

use lumend_dbus::text::printable;
use unicode_width::UnicodeWidthStr;

use crate::output::{FAINT, Output, Rgb};

pub struct Cell {
    text: String,
    tint: Option<Rgb>,
}

impl Cell {
    pub fn tinted(text: impl ToString, tint: Rgb) -> Self {
        Self { tint: Some(tint), ..cell(text) }
    }
}

/// Other clients' text gets here, so nothing in it may reach the terminal as a control character.
pub fn cell(text: impl ToString) -> Cell {
    Cell { text: printable(&text.to_string()), tint: None }
}

/// With no heading if all of its titles are empty.
pub fn print<const N: usize>(
    out: &Output,
    titles: [&str; N],
    rows: impl IntoIterator<Item = [Cell; N]>,
) -> io::Result<()> {
    let heading = (titles != [""; N]).then(|| titles.map(|title| Cell::tinted(title, FAINT)));
    let rows: Vec<_> = heading.into_iter().chain(rows).collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].text.width()).max().unwrap_or(0)
    });
    for row in &rows {
        let padded = row.iter().zip(widths).filter(|(_, width)| *width > 0).map(|(cell, width)| {
            let text = if cell.text.is_empty() {
                String::new()
            } else {
                out.tinted(&cell.text, cell.tint)
            };
            text + &" ".repeat(width - cell.text.width())
        });
        out.line(padded.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}
