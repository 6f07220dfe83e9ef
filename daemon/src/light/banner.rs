//! Lays a text out in columns of pixels for one matrix.

use super::font::{Font, Glyph, WIDEST};
use super::{Geometry, Panel, segments};
use crate::effect::Travel;

#[derive(Debug, Default)]
pub struct Banner {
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

impl Banner {
    /// Lays `text` out for a light of this `geometry`, or gives `None` if that is no matrix.
    /// `scroll_axis` is the axis along which an effect will move the text, if any does.
    pub fn new(text: &str, geometry: &Geometry, travel: Option<Travel>) -> Option<Self> {
        let panel = geometry.matrix()?;
        let font = Font::for_rows(panel.height);
        let top = panel.height.saturating_sub(font.rows()) / 2;
        let mut banner = Self { pitch: panel.height + 1, top, ..Self::default() };
        let mut add_line =
            |line, moves| banner.add_line(line, font, panel, geometry.is_segments(), moves);
        match travel {
            Some(Travel::Vertical) => text.lines().for_each(|line| add_line(line, false)),
            travel => add_line(text, travel.is_some()),
        }
        banner.columns.shrink_to_fit();
        Some(banner)
    }

    /// Whether the whole `text` fits on the matrix without scrolling.
    pub fn fits(text: &str, geometry: &Geometry) -> bool {
        Self::new(text, geometry, None).is_some_and(|banner| !banner.is_cropped)
    }

    /// Returns the Pixels and the Dots that look like `text` when it does not scroll.
    pub fn render(text: &str, geometry: &Geometry) -> (Vec<u8>, Vec<u8>) {
        let Some((banner, panel)) = Self::new(text, geometry, None).zip(geometry.matrix()) else {
            return Default::default();
        };
        let byte = |is_lit| 255 * u8::from(is_lit);
        let pixels = panel.cells.iter().enumerate().map(|(index, cell)| {
            byte(cell.is_some() && banner.is_lit(index % panel.width, index / panel.width))
        });
        (pixels.collect(), (0..panel.dots.len()).map(|dot| byte(banner.has_dot(dot, 0))).collect())
    }

    /// An upper bound on the memory that the layout of `text` takes.
    pub fn most_bytes(text: &str) -> usize {
        Font::most_glyphs(text) * (WIDEST + 1)
    }

    /// Adds one line of text. A line that does not move sideways is laid out only as far as the
    /// matrix can show it.
    fn add_line(&mut self, text: &str, font: Font, panel: &Panel, has_segments: bool, moves: bool) {
        let (start, most) = (self.columns.len(), if moves { usize::MAX } else { panel.width });
        if has_segments {
            self.columns.extend(segments::spell(text, panel, moves, most));
        } else if moves || panel.digits.is_empty() {
            self.flow(font.spell(text), most);
        } else {
            self.put_on_digits(font.spell(text), panel);
        }
        self.is_cropped |= self.columns.len() - start > panel.width;
        self.line_ends.push(self.columns.len() as u32);
    }

    /// Adds the glyphs side by side, each as wide as it needs, with one blank column between them.
    fn flow(&mut self, glyphs: impl Iterator<Item = (char, Glyph)>, most: usize) {
        let start = self.columns.len();
        for (_, glyph) in glyphs {
            match self.columns.len() - start {
                0 => {}
                width if width > most => break,
                _ => self.columns.push(0),
            }
            self.columns.extend(glyph.columns());
        }
    }

    /// Adds one glyph to each digit of a matrix whose tiles are digits.
    fn put_on_digits(&mut self, glyphs: impl Iterator<Item = (char, Glyph)>, panel: &Panel) {
        let (start, line, mut glyphs) =
            (self.columns.len(), self.line_ends.len(), glyphs.peekable());
        for &(left, width) in &panel.digits {
            // A decimal point is at the bottom left of its digit, so it goes with the character
            // that follows it.
            let dot = panel.dots.iter().position(|dot| dot.0 == left).filter(|_| panel.is_upright);
            if dot.is_some() && glyphs.next_if(|next| next.0 == '.').is_some() {
                self.dots.extend(dot.map(|dot| (line as u16, dot as u16)));
            }
            if let Some((_, glyph)) = glyphs.next_if(|next| dot.is_none() || next.0 != '.') {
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
