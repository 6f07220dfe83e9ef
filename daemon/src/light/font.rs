//! Glyphs for 5, 7 and 8 rows, cut from the public-domain X11 fonts in `embedded-graphics`.

use std::convert::Infallible;

use embedded_graphics::mono_font::{MonoFont, MonoTextStyle, iso_8859_1};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Baseline, Text};

const WIDEST: usize = 6;
/// Longer transliterations are descriptions, such as an emoji's name.
const LONGEST_TRANSLITERATION: usize = 16;

/// Letters that the 3-column font cannot tell apart. The top row is the lowest bit.
const WIDE_CAPITALS: [(char, &[u8]); 3] = [
    ('M', &[0b11111, 0b00010, 0b00100, 0b00010, 0b11111]),
    ('N', &[0b11111, 0b00010, 0b00100, 0b11111]),
    ('W', &[0b01111, 0b10000, 0b01100, 0b10000, 0b01111]),
];

#[derive(Clone, Copy)]
pub struct Font {
    rows: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Glyph {
    columns: [u8; WIDEST],
    width: usize,
}

impl Glyph {
    fn new(bits: &[u8]) -> Self {
        let mut columns = [0; WIDEST];
        columns[..bits.len()].copy_from_slice(bits);
        Self { columns, width: bits.len() }
    }

    /// The top row is the lowest bit.
    pub fn columns(&self) -> &[u8] {
        &self.columns[..self.width]
    }
}

impl Font {
    pub fn for_rows(rows: usize) -> Self {
        Self { rows: if rows < 7 { 5 } else { rows.min(8) } }
    }

    pub fn rows(self) -> usize {
        self.rows
    }

    /// The glyphs for any text, each with the character that it shows.
    pub fn spell(self, text: &str) -> Vec<(char, Glyph)> {
        let mut glyphs = Vec::new();
        for original in text.chars() {
            if let Some(glyph) = self.glyph(original) {
                glyphs.push((original, glyph));
                continue;
            }
            let plain = deunicode::deunicode_char(original).map(str::trim_end).filter(|plain| {
                !original.is_control() && plain.len() <= LONGEST_TRANSLITERATION && *plain != "[?]"
            });
            let spelt = plain.unwrap_or("\0").chars();
            glyphs.extend(spelt.map(|c| (c, self.glyph(c).unwrap_or(self.placeholder()))));
        }
        glyphs
    }

    fn placeholder(self) -> Glyph {
        let (side, ends) =
            if self.rows == 5 { (0b1_1111, 0b1_0001) } else { (0b111_1111, 0b100_0001) };
        Glyph::new(&[side, ends, ends, side])
    }

    fn glyph(self, c: char) -> Option<Glyph> {
        if c.is_whitespace() {
            return Some(Glyph::new(&[0, 0]));
        }
        if self.rows == 5 {
            // Five rows leave no room for lower case or accents.
            let capital = c.to_ascii_uppercase();
            if let Some((_, bits)) = WIDE_CAPITALS.iter().find(|wide| wide.0 == capital) {
                return Some(Glyph::new(bits));
            }
            let is_drawn = c.is_ascii_graphic() || c == '°';
            return self
                .cut(&iso_8859_1::FONT_4X6, 0, capital, is_drawn)
                .or_else(|| self.clip(capital));
        }
        let is_drawn = c.is_ascii_graphic() || ('¡'..='ÿ').contains(&c);
        self.cut(&iso_8859_1::FONT_6X10, 1, c, is_drawn)
            .or_else(|| self.cut(&iso_8859_1::FONT_5X7, 0, c, c.is_ascii_graphic()))
    }

    /// The glyph of `source`, whose capitals start at `cap_row`, slid up or down to fit the rows.
    fn cut(self, source: &MonoFont<'_>, cap_row: u32, c: char, is_drawn: bool) -> Option<Glyph> {
        let columns = draw(source, c).filter(|_| is_drawn)?;
        let ink = columns.iter().fold(0, |ink, column| ink | column);
        let (first, end) = (ink.trailing_zeros(), u16::BITS - ink.leading_zeros());
        let shift = cap_row.min(first).max(end.saturating_sub(self.rows as u32));
        (shift <= first).then(|| trimmed(columns.map(|column| (column >> shift) as u8)))
    }

    /// The top five rows of an ASCII character that is a little too tall.
    fn clip(self, c: char) -> Option<Glyph> {
        let columns = draw(&iso_8859_1::FONT_4X6, c).filter(|_| c.is_ascii_graphic())?;
        Some(trimmed(columns.map(|column| column as u8 & 0b1_1111)))
    }
}

fn trimmed(columns: [u8; WIDEST]) -> Glyph {
    let first = columns.iter().position(|&bits| bits != 0).unwrap_or(0);
    let last = columns.iter().rposition(|&bits| bits != 0).unwrap_or(0);
    Glyph::new(&columns[first..=last])
}

/// The character's columns, unless it leaves no ink.
fn draw(source: &MonoFont<'_>, c: char) -> Option<[u16; WIDEST]> {
    let mut sheet = Sheet([0; WIDEST]);
    let style = MonoTextStyle::new(source, BinaryColor::On);
    let Ok(_) =
        Text::with_baseline(c.encode_utf8(&mut [0; 4]), Point::zero(), style, Baseline::Top)
            .draw(&mut sheet);
    Some(sheet.0).filter(|columns| *columns != [0; WIDEST])
}

struct Sheet([u16; WIDEST]);

impl OriginDimensions for Sheet {
    fn size(&self) -> Size {
        Size::new(WIDEST as u32, u16::BITS)
    }
}

impl DrawTarget for Sheet {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<BinaryColor>>>(
        &mut self,
        pixels: I,
    ) -> Result<(), Infallible> {
        for Pixel(point, color) in pixels {
            if color.is_on() && self.bounding_box().contains(point) {
                self.0[point.x as usize] |= 1 << point.y;
            }
        }
        Ok(())
    }
}
