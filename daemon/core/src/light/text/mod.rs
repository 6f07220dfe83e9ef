//! Turns a light's Text into columns of pixels for its matrix. There are three kinds of display:
//! a plain grid, where glyphs run side by side; a grid whose tiles are *digits*, which show one
//! character each; and seven-segment digits, where each column holds the segments of one digit.

pub mod font;
pub mod glyphs;
pub mod segments;

use self::font::{Font, WIDEST};
use super::{Geometry, MatrixLayout};
use crate::effect::ScrollAxis;

#[derive(Debug, Default)]
pub struct TextLayout {
    /// The pixel columns of every line, one line after the other. The top row is the lowest bit of
    /// a column.
    columns: Vec<u8>,
    /// The index in `columns` at which each line ends.
    line_ends: Vec<u32>,
    /// The number of rows from one line to the next: the matrix's height, and one blank row.
    pitch: usize,
    /// The number of blank rows above the text, on a matrix that is taller than the font.
    top: usize,
    /// The lit decimal points, each as the index of a line and an index into the matrix's `dots`.
    dots: Vec<(u16, u16)>,
    /// Whether a line is too long for the matrix to show all of it at once.
    is_cropped: bool,
}

impl TextLayout {
    /// Lays `text` out for a light of this `geometry`, or gives `None` if that is no matrix.
    /// `scroll_axis` is the axis along which an effect will move the text, if any does.
    pub fn new(text: &str, geometry: &Geometry, scroll_axis: Option<ScrollAxis>) -> Option<Self> {
        let layout = geometry.matrix()?;
        let font = Font::for_rows(layout.height);
        let top = layout.height.saturating_sub(font.rows) / 2;
        let mut text_layout = Self { pitch: layout.height + 1, top, ..Self::default() };
        // Only a text that scrolls vertically is split into lines.
        let is_vertical = scroll_axis == Some(ScrollAxis::Vertical);
        let lines = if is_vertical { text.lines().collect() } else { vec![text] };
        // A line that does not move sideways is laid out only as far as the matrix can show it.
        let moves_sideways = scroll_axis == Some(ScrollAxis::Horizontal);
        let max_width = if moves_sideways { usize::MAX } else { layout.width };
        for line in lines {
            let start = text_layout.columns.len();
            if geometry.is_segments() {
                text_layout.columns.extend(segments::spell(line, layout, moves_sideways));
            } else if moves_sideways || layout.digits.is_empty() {
                text_layout.put_side_by_side(line, font, max_width);
            } else {
                text_layout.put_on_digits(line, font, layout);
            }
            let end = text_layout.columns.len();
            text_layout.is_cropped |= end - start > layout.width;
            text_layout.line_ends.push(end as u32);
        }
        text_layout.columns.shrink_to_fit();
        Some(text_layout)
    }

    /// Whether the whole `text` fits on the matrix without scrolling.
    pub fn fits(text: &str, geometry: &Geometry) -> bool {
        Self::new(text, geometry, None).is_some_and(|text_layout| !text_layout.is_cropped)
    }

    /// Returns the Pixels and the Dots that look like `text` when it does not scroll.
    pub fn render(text: &str, geometry: &Geometry) -> (Vec<u8>, Vec<u8>) {
        let Some(layout) = geometry.matrix() else { return Default::default() };
        let text_layout = Self::new(text, geometry, None).unwrap_or_default();
        let byte = |is_lit| 255 * u8::from(is_lit);
        let pixels = layout.cells.iter().enumerate().map(|(index, cell)| {
            byte(cell.is_some() && text_layout.is_lit(index % layout.width, index / layout.width))
        });
        let dots = (0..layout.dots.len()).map(|dot| byte(text_layout.has_dot(dot, 0)));
        (pixels.collect(), dots.collect())
    }

    /// An upper bound on the memory that the layout of `text` takes, with a gap after each glyph.
    pub fn max_bytes(text: &str) -> usize {
        Font::max_glyphs(text) * (WIDEST + 1)
    }

    /// Adds a line's glyphs with one blank column between them, until it is wider than `max_width`.
    fn put_side_by_side(&mut self, line: &str, font: Font, max_width: usize) {
        let start = self.columns.len();
        for (_, glyph) in font.spell(line) {
            let width = self.columns.len() - start;
            if width > max_width {
                break;
            }
            if width > 0 {
                self.columns.push(0);
            }
            self.columns.extend(glyph.columns());
        }
    }

    /// Centers one of a line's glyphs on each digit of the matrix.
    fn put_on_digits(&mut self, line: &str, font: Font, layout: &MatrixLayout) {
        let start = self.columns.len();
        let mut glyphs = font.spell(line).peekable();
        for &(left, width) in &layout.digits {
            // A decimal point is at the bottom left of its digit, so it shows a "." that comes
            // before the digit's character. On a turned matrix it is elsewhere, and is not used.
            let dot = layout.dots.iter().position(|&(x, _)| layout.is_upright && x == left);
            if let Some(dot) = dot
                && glyphs.next_if(|(c, _)| *c == '.').is_some()
            {
                let line_index = self.line_ends.len();
                self.dots.push((line_index as u16, dot as u16));
            }
            // A second "." is left for the next digit's point, and this digit stays blank.
            if let Some((_, glyph)) = glyphs.next_if(|(c, _)| dot.is_none() || *c != '.') {
                let margin = width.saturating_sub(glyph.columns().len()) / 2;
                self.columns.resize(start + left + margin, 0);
                self.columns.extend(glyph.columns().iter().take(width));
            }
        }
        self.is_cropped |= glyphs.next().is_some();
    }

    /// The width of a text of one line. A text of several lines never scrolls sideways.
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn height(&self) -> usize {
        (self.line_ends.len() * self.pitch).saturating_sub(1)
    }

    pub fn is_lit(&self, x: usize, y: usize) -> bool {
        let line = y / self.pitch;
        let Some(&end) = self.line_ends.get(line) else { return false };
        let start = self.line_ends[..line].last().map_or(0, |&end| end);
        let row = (y % self.pitch).checked_sub(self.top).filter(|&row| row < u8::BITS as usize);
        let column = self.columns[start as usize..end as usize].get(x);
        row.zip(column).is_some_and(|(row, bits)| bits >> row & 1 == 1)
    }

    /// Whether a decimal point is lit while row `y` of the text is at the top of the matrix. A
    /// point cannot scroll with its line, so it is lit only while that line is exactly in place.
    pub fn has_dot(&self, dot: usize, y: usize) -> bool {
        y.is_multiple_of(self.pitch) && self.dots.contains(&((y / self.pitch) as u16, dot as u16))
    }
}
