//! The fonts for matrices of 5, 7 and 8 rows. Their glyphs are cut from the public-domain X11 fonts
//! in `embedded-graphics`.

use std::convert::Infallible;
use std::ops::{Range, RangeInclusive};
use std::sync::OnceLock;

use embedded_graphics::mono_font::mapping::StrGlyphMapping;
use embedded_graphics::mono_font::{
    MonoFont, MonoTextStyle, iso_8859_1, iso_8859_2, iso_8859_5, iso_8859_7, mapping,
};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Baseline, Text};
use unicode_normalization::UnicodeNormalization;

use super::glyphs;

pub const WIDEST: usize = 6;
/// A transliteration that is longer than this is a description, such as an emoji's name, and is not
/// shown.
const MAX_TRANSLITERATION_CHARS: usize = 16;
/// Once a text has this many glyphs, each further character gets one glyph at most, which bounds
/// its memory.
const TRANSLITERATED_GLYPHS: usize = 8192;

/// These characters only say how to draw the one before them, such as a heart, so they get no
/// glyph.
const VARIATION_SELECTORS: RangeInclusive<char> = '\u{fe00}'..='\u{fe0f}';

/// The X11 fonts for Latin-1, Latin-2, Cyrillic and Greek.
const TALL_FONTS: [(StrGlyphMapping<'_>, MonoFont<'_>); 4] = [
    (mapping::ISO_8859_1, iso_8859_1::FONT_6X10),
    (mapping::ISO_8859_2, iso_8859_2::FONT_6X10),
    (mapping::ISO_8859_5, iso_8859_5::FONT_6X10),
    (mapping::ISO_8859_7, iso_8859_7::FONT_6X10),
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

    fn from_drawing(drawing: &str) -> Self {
        trimmed(columns_of(drawing))
    }

    /// One byte for each column of the glyph, with the top row in the lowest bit.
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

    /// Returns the glyphs for `text`, each with the character that it shows.
    pub fn spell(self, text: &str) -> impl Iterator<Item = (char, Glyph)> {
        let spelt = transliteration(text, move |c| self.glyph(c).is_some());
        spelt.map(move |c| (c, self.glyph(c).unwrap_or(self.placeholder())))
    }

    /// An upper bound on the number of glyphs that `text` needs.
    pub fn max_glyphs(text: &str) -> usize {
        let of = |c: char| if c.is_ascii() { 1 } else { MAX_TRANSLITERATION_CHARS };
        let spelt: usize = text.chars().map(of).sum();
        spelt.min(TRANSLITERATED_GLYPHS + MAX_TRANSLITERATION_CHARS + text.chars().count())
    }

    fn placeholder(self) -> Glyph {
        let (side, ends) =
            if self.rows == 5 { (0b1_1111, 0b1_0001) } else { (0b111_1111, 0b100_0001) };
        Glyph::new(&[side, ends, ends, side])
    }

    /// Looks a glyph up in a cache, since cutting it from a font takes a hundred times as long.
    fn glyph(self, c: char) -> Option<Glyph> {
        const BLOCK: u32 = 128;
        /// The cache covers the code points up to the end of Cyrillic.
        const BLOCKS: usize = 9;
        static KNOWN: [[OnceLock<Vec<Option<Glyph>>>; BLOCKS]; 9] =
            [const { [const { OnceLock::new() }; BLOCKS] }; 9];
        let block = c as u32 / BLOCK;
        let place = c as u32 % BLOCK;
        let Some(known) = KNOWN[self.rows].get(block as usize) else { return self.drawn(c) };
        let make = |place| self.make(char::from_u32(block * BLOCK + place)?);
        known.get_or_init(|| (0..BLOCK).map(make).collect())[place as usize]
    }

    /// Returns a blank for white space, or else the glyph that `glyphs` has for `c`, if any.
    fn drawn(self, c: char) -> Option<Glyph> {
        match c.is_whitespace() {
            true => Some(Glyph::new(&[0, 0])),
            false => glyphs::drawing(self.rows, glyphs::first_twin(c)).map(Glyph::from_drawing),
        }
    }

    fn make(self, c: char) -> Option<Glyph> {
        // Five rows leave no room for lower case or accents.
        if self.rows == 5 {
            let is_cut = c.is_ascii_graphic() || c == '°';
            let c = c.to_ascii_uppercase();
            let from_font = || self.cut(&iso_8859_1::FONT_4X6, 0, c).filter(|_| is_cut);
            return self.drawn(c).or_else(from_font);
        }
        let c = glyphs::first_twin(c);
        self.drawn(c).or_else(|| self.accented(c)).or_else(|| {
            let (_, source) =
                TALL_FONTS.iter().find(|(letters, _)| letters.contains(c) && !c.is_control())?;
            self.cut(source, 1, c)
        })
    }

    /// Builds an accented letter from a letter of five rows and an accent of two. The X11 font's
    /// own accented letters need eight or nine rows.
    fn accented(self, c: char) -> Option<Glyph> {
        let [letter, mark] = std::iter::once(c).nfd().collect::<Vec<_>>()[..] else { return None };
        let body = match glyphs::short_letter(letter) {
            Some(drawing) => Glyph::from_drawing(&format!("||{drawing}")),
            None => {
                self.make(letter).filter(|body| body.columns.iter().all(|bits| bits & 0b11 == 0))?
            }
        };
        let mut columns = glyphs::mark(mark).map(columns_of)?;
        let margin = 5usize.saturating_sub(body.width) / 2;
        for (column, bits) in columns[margin..].iter_mut().zip(body.columns()) {
            *column |= bits;
        }
        Some(trimmed(columns))
    }

    /// Cuts a glyph from the font `source`, whose capitals start at `cap_row`, and slides it up or
    /// down to fit the rows. An ASCII glyph that is too tall loses its lowest rows, and any other
    /// is left to transliteration.
    fn cut(self, source: &MonoFont<'_>, cap_row: u32, c: char) -> Option<Glyph> {
        let mut columns = draw(source, c)?;
        // A letter with a descender is shortened where that is possible, since a raised one looks
        // like a capital.
        while !c.is_ascii()
            && inked_rows(&columns).end > cap_row + self.rows as u32
            && let Some(shorter) = without_a_repeated_row(columns)
        {
            columns = shorter;
        }
        let ink = inked_rows(&columns);
        if ink.len() > self.rows && !c.is_ascii() {
            return None;
        }
        let shift = cap_row.max(ink.end.saturating_sub(self.rows as u32)).min(ink.start);
        let rows = u8::MAX >> (8 - self.rows);
        Some(trimmed(columns.map(|column| (column >> shift) as u8 & rows)))
    }
}

/// Returns the characters of `text`. One that the display lacks is spelt in ASCII, or replaced by
/// NUL if it has no such spelling.
pub fn transliteration(text: &str, has: impl Fn(char) -> bool) -> impl Iterator<Item = char> {
    let mut count = 0;
    text.nfc().flat_map(move |original| {
        let own = has(original).then_some(original);
        let longest = if count < TRANSLITERATED_GLYPHS { MAX_TRANSLITERATION_CHARS } else { 1 };
        let plain = deunicode::deunicode_char(original)
            .map(str::trim_end)
            .filter(|plain| !original.is_control() && plain.len() <= longest && *plain != "[?]");
        let spelt = if own.is_some() || VARIATION_SELECTORS.contains(&original) {
            ""
        } else {
            plain.unwrap_or("\0")
        };
        count += spelt.len().max(1);
        own.into_iter().chain(spelt.chars())
    })
}

fn inked_rows(columns: &[u16; WIDEST]) -> Range<u32> {
    let ink = columns.iter().fold(0, |ink, column| ink | column);
    ink.trailing_zeros()..u16::BITS - ink.leading_zeros()
}

fn without_a_repeated_row(columns: [u16; WIDEST]) -> Option<[u16; WIDEST]> {
    let marks = |row: u32| columns.map(|column| column >> row & 1);
    let row = inked_rows(&columns).skip(1).find(|&row| marks(row) == marks(row - 1))?;
    let above = (1 << row) - 1;
    Some(columns.map(|column| column & above | column >> 1 & !above))
}

fn columns_of(drawing: &str) -> [u8; WIDEST] {
    let mut columns = [0; WIDEST];
    for (row, marks) in drawing.split('|').enumerate() {
        for (column, mark) in columns.iter_mut().zip(marks.chars()) {
            *column |= u8::from(mark == '#') << row;
        }
    }
    columns
}

fn trimmed(columns: [u8; WIDEST]) -> Glyph {
    let first = columns.iter().position(|&bits| bits != 0).unwrap_or(0);
    let last = columns.iter().rposition(|&bits| bits != 0).unwrap_or(0);
    Glyph::new(&columns[first..=last])
}

/// Draws a character, and returns its columns of pixels. The result is `None` if it has no lit
/// pixel.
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
