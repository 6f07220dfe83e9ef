//! Prints tables with aligned columns. A table that is too wide for the terminal first loses its
//! optional columns, and then has other columns dropped or cut short with "…".

use anyhow::Result;
use lumend_dbus::text::printable;
use unicode_width::UnicodeWidthStr;

use crate::terminal::output::{DIM_GRAY, Printer, Rgb};

const GAP: &str = "  ";
/// Optional columns are dropped rather than cutting any column below this width.
const READABLE_WIDTH: usize = 18;
/// Columns are dropped from the right rather than cutting any column below this width.
const MIN_WIDTH: usize = 11;

pub struct Cell {
    text: String,
    tint: Option<Rgb>,
}

/// Makes an uncolored cell. Its text may come from other clients, so control characters are
/// escaped.
pub fn cell(text: impl ToString) -> Cell {
    Cell { text: printable(&text.to_string()), tint: None }
}

pub fn tinted(text: impl ToString, tint: Rgb) -> Cell {
    Cell { tint: Some(tint), ..cell(text) }
}

/// Prints a table. `optional` has the titles of the columns to drop, in that order, if space is
/// short or they are empty. If all `titles` are empty, there is no heading and no limit on width.
pub fn print<const N: usize>(
    out: &Printer,
    titles: [&str; N],
    optional: &[&str],
    rows: impl IntoIterator<Item = [Cell; N]>,
) -> Result<()> {
    let heading = (titles != [""; N]).then(|| titles.map(|title| tinted(title, DIM_GRAY)));
    let max_width = out.width().filter(|_| heading.is_some()).unwrap_or(usize::MAX);
    let rows: Vec<_> = heading.into_iter().chain(rows).collect();
    // A column is dropped by setting its width to 0.
    let widest = |column: usize| rows.iter().map(|row| row[column].text.width()).max();
    let mut widths: [usize; N] = std::array::from_fn(|column| widest(column).unwrap_or(0));
    for title in optional {
        let Some(column) = titles.iter().position(|other| other == title) else { continue };
        let is_empty = rows.iter().skip(1).all(|row| row[column].text.is_empty());
        if is_empty || total_width(&widths.map(|width| width.min(READABLE_WIDTH))) > max_width {
            widths[column] = 0;
        }
    }
    let name_column = titles.iter().position(|title| !title.is_empty()).unwrap_or(0);
    squeeze(&mut widths, name_column, max_width);
    for row in &rows {
        let cells = row.iter().zip(widths).filter(|(_, width)| *width > 0);
        let texts: Vec<_> = cells.map(|(cell, width)| render(cell, width, out)).collect();
        out.line(texts.join(GAP).trim_end())?;
    }
    Ok(())
}

/// Drops and narrows columns until they fit in `max_width`. The `name_column` holds names that the
/// user may want to type, so it is never dropped, and is cut last.
fn squeeze<const N: usize>(widths: &mut [usize; N], name_column: usize, max_width: usize) {
    let after_name = name_column + 1;
    // Drop columns from the right, until the rest would fit if cut down to `MIN_WIDTH`.
    for column in (after_name..N).rev() {
        let mut narrowest = widths.map(|width| width.min(MIN_WIDTH));
        narrowest[..after_name].copy_from_slice(&widths[..after_name]);
        if total_width(&narrowest) > max_width {
            widths[column] = 0;
        }
    }
    // Then narrow the widest column, by one character at a time.
    while total_width(widths) > max_width {
        let others_can_shrink = widths[after_name..].iter().any(|&width| width > MIN_WIDTH);
        let first_to_cut = if others_can_shrink { after_name } else { 0 };
        match widths[first_to_cut..].iter_mut().max() {
            Some(widest) if *widest > 1 => *widest -= 1,
            _ => break,
        }
    }
}

fn total_width(widths: &[usize]) -> usize {
    let used = widths.iter().filter(|&&width| width > 0);
    used.map(|width| width + GAP.len()).sum::<usize>().saturating_sub(GAP.len())
}

/// Returns the colored text of `cell`, padded or cut to exactly `width` columns.
fn render(cell: &Cell, width: usize, out: &Printer) -> String {
    let mut text = cell.text.clone();
    if text.width() > width {
        let ends = text.char_indices().map(|(end, _)| end);
        let end = ends.take_while(|&end| text[..end].width() < width).last().unwrap_or(0);
        text.replace_range(end.., "…");
    }
    let padding = " ".repeat(width.saturating_sub(text.width()));
    match cell.tint {
        Some(tint) if !text.is_empty() => out.tinted(&text, tint) + &padding,
        _ => text + &padding,
    }
}
