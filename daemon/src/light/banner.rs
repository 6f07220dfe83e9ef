//! Text, laid out in columns of pixels for one matrix.

use super::Panel;
use super::font::{Font, Glyph, WIDEST};

#[derive(Debug)]
pub struct Banner {
    /// The top row is the lowest bit.
    columns: Vec<u8>,
    /// The blank rows above the text, on a tall matrix.
    top: usize,
    /// The decimal points that stand in for a ".".
    dots: Vec<usize>,
    fits: bool,
}

impl Banner {
    /// Each character as wide as it needs, with one column between.
    pub fn flowing(text: &str, panel: &Panel) -> Self {
        let (font, mut banner) = Self::blank(panel);
        for (_, glyph) in font.spell(text) {
            banner.columns.extend(glyph.columns());
            banner.columns.push(0);
        }
        banner.columns.pop();
        banner.columns.shrink_to_fit();
        banner.fits = banner.width() <= panel.width;
        banner
    }

    /// As [`Self::flowing`], but with one character on each digit if the matrix has digits.
    pub fn still(text: &str, panel: &Panel) -> Self {
        if panel.digits.is_empty() {
            return Self::flowing(text, panel);
        }
        let (font, mut banner) = Self::blank(panel);
        banner.columns.resize(panel.width, 0);
        let mut characters = font.spell(text).peekable();
        for &(left, width) in &panel.digits {
            // A point sits at the bottom left of its digit, so it goes with the next character.
            let dot = panel.dots.iter().position(|dot| dot.0 == left).filter(|_| panel.is_upright);
            if dot.is_some() && characters.next_if(|next| next.0 == '.').is_some() {
                banner.dots.extend(dot);
            }
            if let Some((_, glyph)) = characters.next_if(|next| dot.is_none() || next.0 != '.') {
                banner.center(&glyph, left, width);
            }
        }
        banner.fits = characters.next().is_none();
        banner
    }

    /// Whether all of `text` is seen when it stands still. It lays out no more than could be.
    pub fn fits(text: &str, panel: &Panel) -> bool {
        let mut glyphs = Font::for_rows(panel.height).spell(text);
        glyphs.nth(panel.width + panel.dots.len()).is_none() && Self::still(text, panel).fits
    }

    /// The most memory that laying `text` out can take.
    pub fn most_bytes(text: &str) -> usize {
        Font::most_glyphs(text) * (WIDEST + 1)
    }

    fn blank(panel: &Panel) -> (Font, Self) {
        let font = Font::for_rows(panel.height);
        let top = panel.height.saturating_sub(font.rows()) / 2;
        (font, Self { columns: Vec::new(), top, dots: Vec::new(), fits: true })
    }

    fn center(&mut self, glyph: &Glyph, left: usize, width: usize) {
        let margin = width.saturating_sub(glyph.columns().len()) / 2;
        let room = self.columns.iter_mut().skip(left).take(width).skip(margin);
        for (column, &bits) in room.zip(glyph.columns()) {
            *column = bits;
        }
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn is_lit(&self, x: usize, y: usize) -> bool {
        let row = y.checked_sub(self.top).filter(|&row| row < 8);
        row.zip(self.columns.get(x)).is_some_and(|(row, bits)| bits >> row & 1 == 1)
    }

    pub fn has_dot(&self, dot: usize) -> bool {
        self.dots.contains(&dot)
    }
}
