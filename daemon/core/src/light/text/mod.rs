//! Lays a text out in columns of pixels for one matrix.

pub mod font;
pub mod glyphs;
pub mod segments;

use self::font::{Font, Glyph, WIDEST};
use super::{Geometry, MatrixLayout};
use crate::effect::ScrollAxis;

#[derive(Debug, Default)]
pub struct TextLayout {
    /// The pixel columns of every line, one line after the other. The top row is the lowest bit of
    /// a column.
    columns: Vec<u8>,
    /// The index in `columns` at which each line ends.
    line_ends: Vec<u32>,
    /// The number of rows from one line to the next. Each line is placed as it would be alone on
    /// the matrix.
    pitch: usize,
    /// The number of blank rows above the text, on a matrix that is taller than the font.
    top: usize,
    /// The decimal points that stand for a "." in the text, each as a line and the number of a
    /// point.
    dots: Vec<(u16, u16)>,
    is_cropped: bool,
}

impl TextLayout {
    /// Lays `text` out for a light of this `geometry`, or gives `None` if that is no matrix.
    /// `scroll_axis` is the axis along which an effect will move the text, if any does.
    pub fn new(text: &str, geometry: &Geometry, scroll_axis: Option<ScrollAxis>) -> Option<Self> {
        let layout = geometry.matrix()?;
        let font = Font::for_rows(layout.height);
        let top = layout.height.saturating_sub(font.rows()) / 2;
        let mut text_layout = Self { pitch: layout.height + 1, top, ..Self::default() };
        let mut add_line =
            |line, moves| text_layout.add_line(line, font, layout, geometry.is_segments(), moves);
        match scroll_axis {
            Some(ScrollAxis::Vertical) => text.lines().for_each(|line| add_line(line, false)),
            scroll_axis => add_line(text, scroll_axis.is_some()),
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
        let Some((text_layout, layout)) = Self::new(text, geometry, None).zip(geometry.matrix())
        else {
            return Default::default();
        };
        let byte = |is_lit| 255 * u8::from(is_lit);
        let pixels = layout.cells.iter().enumerate().map(|(index, cell)| {
            byte(cell.is_some() && text_layout.is_lit(index % layout.width, index / layout.width))
        });
        let dots = (0..layout.dots.len()).map(|dot| byte(text_layout.has_dot(dot, 0)));
        (pixels.collect(), dots.collect())
    }

    /// An upper bound on the memory that the layout of `text` takes.
    pub fn max_bytes(text: &str) -> usize {
        Font::max_glyphs(text) * (WIDEST + 1)
    }

    /// Adds one line of text. A line that does not move sideways is laid out only as far as the
    /// matrix can show it.
    fn add_line(
        &mut self,
        text: &str,
        font: Font,
        layout: &MatrixLayout,
        has_segments: bool,
        moves: bool,
    ) {
        let start = self.columns.len();
        let max = if moves { usize::MAX } else { layout.width };
        if has_segments {
            self.columns.extend(segments::spell(text, layout, moves, max));
        } else if moves || layout.digits.is_empty() {
            self.flow(font.spell(text), max);
        } else {
            self.put_on_digits(font.spell(text), layout);
        }
        self.is_cropped |= self.columns.len() - start > layout.width;
        self.line_ends.push(self.columns.len() as u32);
    }

    /// Adds the glyphs side by side, each as wide as it needs, with one blank column between them.
    fn flow(&mut self, glyphs: impl Iterator<Item = (char, Glyph)>, max: usize) {
        let start = self.columns.len();
        for (_, glyph) in glyphs {
            match self.columns.len() - start {
                0 => {}
                width if width > max => break,
                _ => self.columns.push(0),
            }
            self.columns.extend(glyph.columns());
        }
    }

    /// Adds one glyph to each digit of a matrix whose tiles are digits.
    fn put_on_digits(
        &mut self,
        glyphs: impl Iterator<Item = (char, Glyph)>,
        layout: &MatrixLayout,
    ) {
        let start = self.columns.len();
        let line = self.line_ends.len();
        let mut glyphs = glyphs.peekable();
        for &(left, width) in &layout.digits {
            // A decimal point is at the bottom left of its digit, so it goes with the character
            // that follows it.
            let dot =
                layout.dots.iter().position(|&(column, _)| layout.is_upright && column == left);
            if let Some(dot) = dot
                && glyphs.next_if(|(c, _)| *c == '.').is_some()
            {
                self.dots.push((line as u16, dot as u16));
            }
            if let Some((_, glyph)) = glyphs.next_if(|(c, _)| dot.is_none() || *c != '.') {
                let margin = width.saturating_sub(glyph.columns().len()) / 2;
                self.columns.resize(start + left + margin, 0);
                self.columns.extend(glyph.columns().iter().take(width));
            }
        }
        self.is_cropped |= glyphs.next().is_some();
    }

    /// The width of a layout that has one line. A layout with several lines only moves up or down,
    /// so its width is not used.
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
        let row = (y % self.pitch).checked_sub(self.top).filter(|&row| row < 8);
        let column = self.columns[start as usize..end as usize].get(x);
        row.zip(column).is_some_and(|(row, bits)| bits >> row & 1 == 1)
    }

    /// Whether a decimal point is lit while row `y` of the text is at the top of the matrix. A
    /// point cannot scroll with its line, so it is lit only while that line is exactly in place.
    pub fn has_dot(&self, dot: usize, y: usize) -> bool {
        y.is_multiple_of(self.pitch) && self.dots.contains(&((y / self.pitch) as u16, dot as u16))
    }
}
