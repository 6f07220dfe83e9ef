//! Prints tables with aligned columns that fit the terminal's width.

use std::io;

use lumend_dbus::text::printable;
use unicode_width::UnicodeWidthStr;

use crate::terminal::output::{DIM_GRAY, Printer, Rgb};

const GAP: &str = "  ";
/// The width to which a column can be cut and still be read. Optional columns are dropped before
/// any column is cut below it.
const READABLE_WIDTH: usize = 18;
/// The narrowest that a column is cut. Columns are dropped from the right until the others can have
/// this width.
const MIN_WIDTH: usize = 11;

pub struct Cell {
    text: String,
    tint: Option<Rgb>,
}

impl Cell {
    pub fn tinted(text: impl ToString, tint: Rgb) -> Self {
        Self { tint: Some(tint), ..cell(text) }
    }
}

/// Makes an uncolored cell. Its text may come from other clients, so control characters are
/// escaped.
pub fn cell(text: impl ToString) -> Cell {
    Cell { text: printable(&text.to_string()), tint: None }
}

/// Prints a table. If all `titles` are empty, it has no heading and is not cut to the terminal's
/// width.
pub fn print<const N: usize>(
    out: &Printer,
    titles: [&str; N],
    rows: impl IntoIterator<Item = [Cell; N]>,
) -> io::Result<()> {
    print_with_optional_columns(out, titles, &[], rows)
}

/// Prints a table like [`print`]. If it is too wide, the `optional_columns` are dropped in the
/// given order before the others are cut short. One that is empty in every row is always dropped.
pub fn print_with_optional_columns<const N: usize>(
    out: &Printer,
    titles: [&str; N],
    optional_columns: &[&str],
    rows: impl IntoIterator<Item = [Cell; N]>,
) -> io::Result<()> {
    let heading = (titles != [""; N]).then(|| titles.map(|title| Cell::tinted(title, DIM_GRAY)));
    let max_width = out.width().filter(|_| heading.is_some()).unwrap_or(usize::MAX);
    let rows: Vec<_> = heading.into_iter().chain(rows).collect();
    let mut widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].text.width()).max().unwrap_or(0)
    });
    for title in optional_columns {
        let Some(column) = titles.iter().position(|own| own == title) else { continue };
        let is_empty = rows.iter().skip(1).all(|row| row[column].text.is_empty());
        if is_empty || total_width(&widths.map(|width| width.min(READABLE_WIDTH))) > max_width {
            widths[column] = 0;
        }
    }
    let name_column = titles.iter().position(|title| !title.is_empty()).unwrap_or(0);
    squeeze(&mut widths, name_column, max_width);
    for row in &rows {
        let padded = row.iter().zip(widths).filter(|(_, width)| *width > 0).map(|(cell, width)| {
            let text = truncate_to(&cell.text, width);
            out.tinted(&text, cell.tint.filter(|_| !text.is_empty()))
                + &" ".repeat(width.saturating_sub(text.width()))
        });
        out.line(padded.collect::<Vec<_>>().join(GAP).trim_end())?;
    }
    Ok(())
}

/// Drops and narrows columns until they fit in `max_width`. The `name_column` holds names that the
/// user may want to type, so it is never dropped, and is cut last.
fn squeeze<const N: usize>(widths: &mut [usize; N], name_column: usize, max_width: usize) {
    let rest = name_column + 1;
    for column in (rest..N).rev() {
        let least = |at: usize| if at < rest { widths[at] } else { widths[at].min(MIN_WIDTH) };
        if total_width(&std::array::from_fn::<_, N, _>(least)) > max_width {
            widths[column] = 0;
        }
    }
    while total_width(widths) > max_width {
        let first = if widths[rest..].iter().any(|&width| width > MIN_WIDTH) { rest } else { 0 };
        match widths[first..].iter_mut().max() {
            Some(widest) if *widest > 1 => *widest -= 1,
            _ => break,
        }
    }
}

fn total_width(widths: &[usize]) -> usize {
    let used = widths.iter().filter(|&&width| width > 0);
    used.map(|width| width + GAP.len()).sum::<usize>().saturating_sub(GAP.len())
}

fn truncate_to(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.into();
    }
    let ends = text.char_indices().map(|(end, _)| end);
    let end = ends.take_while(|&end| text[..end].width() < width).last().unwrap_or(0);
    format!("{}…", &text[..end])
}
