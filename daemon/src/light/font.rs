//! Glyphs for 5, 7 and 8 rows, cut from the public-domain X11 fonts in `embedded-graphics`.

use std::convert::Infallible;
use std::sync::OnceLock;

use embedded_graphics::mono_font::{MonoFont, MonoTextStyle, iso_8859_1};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Baseline, Text};

use super::glyphs;

pub const WIDEST: usize = 6;
/// Longer transliterations are descriptions, such as an emoji's name.
const LONGEST_TRANSLITERATION: usize = 16;
/// Once a text has come to this many glyphs, each further character gets one at most.
const TRANSLITERATED_GLYPHS: usize = 8192;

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

    fn from_drawing(drawing: &str) -> Self {
        let mut columns = [0; WIDEST];
        for (row, marks) in drawing.split('|').enumerate() {
            for (column, mark) in columns.iter_mut().zip(marks.chars()) {
                *column |= u8::from(mark == '#') << row;
            }
        }
        trimmed(columns)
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
    pub fn spell(self, text: &str) -> impl Iterator<Item = (char, Glyph)> {
        let mut count = 0;
        text.chars().flat_map(move |original| {
            let own = self.glyph(original).map(|glyph| (original, glyph));
            let longest = if count < TRANSLITERATED_GLYPHS { LONGEST_TRANSLITERATION } else { 1 };
            let plain = deunicode::deunicode_char(original).map(str::trim_end).filter(|plain| {
                !original.is_control() && plain.len() <= longest && *plain != "[?]"
            });
            let spelt = if own.is_some() { "" } else { plain.unwrap_or("\0") };
            count += spelt.len().max(1);
            let spelt =
                spelt.chars().map(move |c| (c, self.glyph(c).unwrap_or(self.placeholder())));
            own.into_iter().chain(spelt)
        })
    }

    /// The most glyphs that `text` can come to.
    pub fn most_glyphs(text: &str) -> usize {
        let of = |c: char| if c.is_ascii() { 1 } else { LONGEST_TRANSLITERATION };
        let spelt: usize = text.chars().map(of).sum();
        spelt.min(TRANSLITERATED_GLYPHS + LONGEST_TRANSLITERATION + text.chars().count())
    }

    fn placeholder(self) -> Glyph {
        let (side, ends) =
            if self.rows == 5 { (0b1_1111, 0b1_0001) } else { (0b111_1111, 0b100_0001) };
        Glyph::new(&[side, ends, ends, side])
    }

    /// Cutting a glyph takes a hundred times as long as looking it up.
    fn glyph(self, c: char) -> Option<Glyph> {
        static LATIN_1: [OnceLock<Vec<Option<Glyph>>>; 9] = [const { OnceLock::new() }; 9];
        let known = LATIN_1[self.rows].get_or_init(|| ('\0'..='ÿ').map(|c| self.make(c)).collect());
        known.get(c as usize).copied().unwrap_or_else(|| self.make(c))
    }

    fn make(self, c: char) -> Option<Glyph> {
        // Five rows leave no room for lower case or accents.
        let is_small = self.rows == 5;
        let c = if is_small { c.to_ascii_uppercase() } else { c };
        if c.is_whitespace() {
            Some(Glyph::new(&[0, 0]))
        } else if let Some(drawing) = glyphs::drawing(self.rows, c) {
            Some(Glyph::from_drawing(drawing))
        } else if is_small && (c.is_ascii_graphic() || c == '°') {
            self.cut(&iso_8859_1::FONT_4X6, 0, c)
        } else if !is_small && (c.is_ascii_graphic() || ('¡'..='ÿ').contains(&c)) {
            self.cut(&iso_8859_1::FONT_6X10, 1, c)
        } else {
            None
        }
    }

    /// The glyph of `source`, whose capitals start at `cap_row`, slid up or down to fit the rows.
    /// One that is too tall loses its foot if it is ASCII, and is left to transliteration if not.
    fn cut(self, source: &MonoFont<'_>, cap_row: u32, c: char) -> Option<Glyph> {
        let columns = draw(source, c)?;
        let ink = columns.iter().fold(0, |ink, column| ink | column);
        let (first, end) = (ink.trailing_zeros(), u16::BITS - ink.leading_zeros());
        let shift = cap_row.max(end.saturating_sub(self.rows as u32)).min(first);
        let rows = u8::MAX >> (8 - self.rows);
        let fits = end - first <= self.rows as u32;
        (fits || c.is_ascii())
            .then(|| trimmed(columns.map(|column| (column >> shift) as u8 & rows)))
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
