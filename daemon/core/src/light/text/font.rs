//! The proportional fonts for matrices of 5, 7 and 8 rows.
//!
//! A character's glyph comes from the drawings in `glyphs` if it is there. Otherwise it is *cut*
//! from a public-domain X11 font in `embedded-graphics`: copied, and trimmed to fit. A character
//! with no glyph is *transliterated*, which is to spell it in ASCII, as "oe" for "œ".

use std::ops::{Range, RangeInclusive};
use std::sync::OnceLock;

use embedded_graphics::image::GetPixel;
use embedded_graphics::mono_font::mapping::{self, StrGlyphMapping};
use embedded_graphics::mono_font::{MonoFont, iso_8859_1, iso_8859_2, iso_8859_5, iso_8859_7};
use embedded_graphics::prelude::*;
use unicode_normalization::UnicodeNormalization;

use super::glyphs;

/// The most columns that a glyph has.
pub const WIDEST: usize = 6;
/// A longer transliteration is a description, such as an emoji's name, and is not shown.
const MAX_TRANSLITERATION_CHARS: usize = 16;
/// Once a text has this many glyphs, each further character gets one at most, to bound the memory.
const GLYPH_BUDGET: usize = 8192;

/// These characters only choose a style for the one before them, so they get no glyph.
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
    pub rows: usize,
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

    /// Makes a glyph of these columns, without the blank ones on either side.
    fn trimmed(columns: [u8; WIDEST]) -> Self {
        let first = columns.iter().position(|&bits| bits != 0).unwrap_or(0);
        let last = columns.iter().rposition(|&bits| bits != 0).unwrap_or(0);
        Self::new(&columns[first..=last])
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

    /// Returns the glyphs for `text`, each with the character that it shows.
    pub fn spell(self, text: &str) -> impl Iterator<Item = (char, Glyph)> {
        let spelt = transliteration(text, move |c| self.glyph(c).is_some());
        spelt.map(move |c| (c, self.glyph(c).unwrap_or(self.empty_box())))
    }

    /// An upper bound on the number of glyphs that `text` needs.
    pub fn max_glyphs(text: &str) -> usize {
        let most_for = |c: char| if c.is_ascii() { 1 } else { MAX_TRANSLITERATION_CHARS };
        let spelt: usize = text.chars().map(most_for).sum();
        // One transliteration may overshoot the budget. After it, each character takes one glyph.
        spelt.min(GLYPH_BUDGET + MAX_TRANSLITERATION_CHARS + text.chars().count())
    }

    /// The glyph for a character that cannot be shown in any way.
    fn empty_box(self) -> Glyph {
        match self.rows {
            5 => Glyph::new(&[0b1_1111, 0b1_0001, 0b1_0001, 0b1_1111]),
            _ => Glyph::new(&[0b111_1111, 0b100_0001, 0b100_0001, 0b111_1111]),
        }
    }

    /// Looks a glyph up in a cache, since making it is much slower. The cache is filled one block
    /// of code points at a time. It ends after Cyrillic, beyond which there are only drawings.
    fn glyph(self, c: char) -> Option<Glyph> {
        const BLOCK_SIZE: u32 = 128;
        const BLOCKS: usize = 9;
        /// Indexed by the font's rows, which are at most 8, and then by block.
        static CACHE: [[OnceLock<Vec<Option<Glyph>>>; BLOCKS]; 9] =
            [const { [const { OnceLock::new() }; BLOCKS] }; 9];
        let (block, index) = (c as u32 / BLOCK_SIZE, c as u32 % BLOCK_SIZE);
        let Some(cached) = CACHE[self.rows].get(block as usize) else { return self.drawn(c) };
        let make = |index| self.make(char::from_u32(block * BLOCK_SIZE + index)?);
        cached.get_or_init(|| (0..BLOCK_SIZE).map(make).collect())[index as usize]
    }

    /// Returns a blank for white space, or else the drawing that `glyphs` has for `c`, if any.
    fn drawn(self, c: char) -> Option<Glyph> {
        if c.is_whitespace() {
            return Some(Glyph::new(&[0, 0]));
        }
        Some(Glyph::trimmed(columns_of(glyphs::drawing(self.rows, glyphs::first_twin(c))?)))
    }

    /// Makes the glyph for `c`. Characters that look alike are *twins*, and share one glyph.
    fn make(self, c: char) -> Option<Glyph> {
        // Five rows leave no room for lower case or accents.
        if self.rows == 5 {
            let c = c.to_ascii_uppercase();
            let is_legible = c.is_ascii_graphic() || c == '°';
            let cap_row = 0;
            let from_font = || self.cut(&iso_8859_1::FONT_4X6, cap_row, c).filter(|_| is_legible);
            return self.drawn(c).or_else(from_font);
        }
        let c = glyphs::first_twin(c);
        let from_font = || {
            let (_, font) =
                TALL_FONTS.iter().find(|(has, _)| has.contains(c) && !c.is_control())?;
            let cap_row = 1;
            self.cut(font, cap_row, c)
        };
        self.drawn(c).or_else(|| self.accented(c)).or_else(from_font)
    }

    /// Builds an accented letter from a letter of five rows and an accent in the two rows above.
    /// The X11 font's own accented letters need eight or nine rows.
    fn accented(self, c: char) -> Option<Glyph> {
        const ACCENT_ROWS: u8 = 0b11;
        const ACCENT_WIDTH: usize = 5;
        let [letter, mark] = std::iter::once(c).nfd().collect::<Vec<_>>()[..] else { return None };
        // A letter that is too tall may have a short drawing, which is moved below the accent.
        let body = match glyphs::short_letter(letter) {
            Some(drawing) => Glyph::trimmed(columns_of(drawing).map(|bits| bits << 2)),
            None => self.make(letter)?,
        };
        if body.columns().iter().any(|bits| bits & ACCENT_ROWS != 0) {
            return None;
        }
        let mut columns = columns_of(glyphs::mark(mark)?);
        let margin = ACCENT_WIDTH.saturating_sub(body.width) / 2;
        for (column, bits) in columns[margin..].iter_mut().zip(body.columns()) {
            *column |= bits;
        }
        Some(Glyph::trimmed(columns))
    }

    /// Cuts a glyph from the X11 font `source`, whose capitals start at `cap_row`. An ASCII glyph
    /// that is too tall loses its lowest rows. Any other gives `None`, and so is transliterated.
    fn cut(self, source: &MonoFont<'_>, cap_row: u32, c: char) -> Option<Glyph> {
        let mut columns = x11_columns(source, c)?;
        // A letter with a descender is shortened if possible. Raised, it would look like a capital.
        while !c.is_ascii()
            && lit_rows(&columns).end > cap_row + self.rows as u32
            && let Some(shorter) = without_a_repeated_row(columns)
        {
            columns = shorter;
        }
        let lit = lit_rows(&columns);
        if lit.len() > self.rows && !c.is_ascii() {
            return None;
        }
        // The top row is normally `cap_row`. It moves down to fit the glyph's bottom, but never
        // past the glyph's own top.
        let top_row = cap_row.max(lit.end.saturating_sub(self.rows as u32)).min(lit.start);
        let row_mask = u8::MAX >> (8 - self.rows);
        Some(Glyph::trimmed(columns.map(|column| (column >> top_row) as u8 & row_mask)))
    }
}

/// Returns the characters of `text`. One that the display cannot show is spelt in ASCII, or is
/// replaced by NUL if it has no such spelling. A `Font` shows that as an empty box.
pub fn transliteration(text: &str, can_show: impl Fn(char) -> bool) -> impl Iterator<Item = char> {
    let mut count = 0;
    text.nfc().flat_map(move |c| {
        let kept = can_show(c).then_some(c);
        let longest = if count < GLYPH_BUDGET { MAX_TRANSLITERATION_CHARS } else { 1 };
        let spelling = match deunicode::deunicode_char(c).map(str::trim_end) {
            _ if kept.is_some() || VARIATION_SELECTORS.contains(&c) => "",
            // `deunicode` gives "[?]" for a character that it does not know.
            Some(ascii) if !c.is_control() && ascii.len() <= longest && ascii != "[?]" => ascii,
            _ => "\0",
        };
        count += spelling.len().max(1);
        kept.into_iter().chain(spelling.chars())
    })
}

/// The rows from the first to the last that has a lit pixel.
fn lit_rows(columns: &[u16; WIDEST]) -> Range<u32> {
    let rows = columns.iter().fold(0, |rows, column| rows | column);
    rows.trailing_zeros()..u16::BITS - rows.leading_zeros()
}

/// Removes the first row that equals the row above it, and moves the lower rows up.
fn without_a_repeated_row(columns: [u16; WIDEST]) -> Option<[u16; WIDEST]> {
    let pixels_of = |row: u32| columns.map(|column| (column >> row) & 1);
    let row = lit_rows(&columns).skip(1).find(|&row| pixels_of(row) == pixels_of(row - 1))?;
    let rows_above = (1 << row) - 1;
    Some(columns.map(|column| (column & rows_above) | ((column >> 1) & !rows_above)))
}

/// Parses a drawing such as `.#.|#.#`, in which `|` separates the rows and `#` is a lit pixel.
fn columns_of(drawing: &str) -> [u8; WIDEST] {
    let mut columns = [0; WIDEST];
    for (row, pixels) in drawing.split('|').enumerate() {
        for (column, pixel) in columns.iter_mut().zip(pixels.chars()) {
            *column |= u8::from(pixel == '#') << row;
        }
    }
    columns
}

/// Reads a character's columns from the font's image, which holds all its glyphs in a grid. Returns
/// `None` if no pixel is lit.
fn x11_columns(font: &MonoFont<'_>, c: char) -> Option<[u16; WIDEST]> {
    let Size { width, height } = font.character_size;
    let per_row = font.image.size().width / width;
    let index = font.glyph_mapping.index(c) as u32;
    let corner = Point::zero() + Size::new(index % per_row * width, index / per_row * height);
    let mut columns = [0; WIDEST];
    for (x, column) in (0..width).zip(&mut columns) {
        for y in 0..height {
            let pixel = font.image.pixel(corner + Size::new(x, y));
            *column |= u16::from(pixel.is_some_and(|color| color.is_on())) << y;
        }
    }
    (columns != [0; WIDEST]).then_some(columns)
}
