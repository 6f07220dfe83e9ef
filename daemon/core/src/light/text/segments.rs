//! Spells text on seven-segment digits. The segments have their usual letters: `a` is the top, `b`
//! to `f` follow clockwise, and `g` is the middle. In a digit's byte, they are bits 0 to 6, and the
//! decimal point is bit 7.

use super::font::transliteration;
use crate::light::MatrixLayout;
use crate::light::matrix_layout::POINT;

/// Three bars, which stand for a character that has no shape.
const UNKNOWN: &str = "adg";

/// The lit segments of each character. A letter listed in only one case is always shown in it.
#[rustfmt::skip]
const SHAPES: &[(char, &str)] = &[
    ('0', "abcdef"), ('1', "bc"), ('2', "abdeg"), ('3', "abcdg"), ('4', "bcfg"),
    ('5', "acdfg"), ('6', "acdefg"), ('7', "abc"), ('8', "abcdefg"), ('9', "abcdfg"),
    ('A', "abcefg"), ('b', "cdefg"), ('C', "adef"), ('c', "deg"), ('d', "bcdeg"),
    ('E', "adefg"), ('F', "aefg"), ('G', "acdef"), ('H', "bcefg"), ('h', "cefg"),
    ('I', "ef"), ('i', "e"), ('J', "bcde"), ('L', "def"), ('n', "ceg"),
    ('O', "abcdef"), ('o', "cdeg"), ('P', "abefg"), ('q', "abcfg"), ('r', "eg"),
    ('S', "acdfg"), ('t', "defg"), ('U', "bcdef"), ('u', "cde"), ('y', "bcdfg"),
    ('Z', "abdeg"),
    (' ', ""), ('-', "g"), ('_', "d"), ('=', "dg"), ('°', "abfg"), ('\'', "b"), ('"', "bf"),
    ('[', "adef"), ('(', "adef"), (']', "abcd"), (')', "abcd"), ('?', "abeg"), ('/', "beg"),
    ('\\', "cfg"), ('|', "ef"),
];

fn shape(c: char) -> Option<&'static str> {
    let c = if c.is_whitespace() { ' ' } else { c };
    let exact = SHAPES.iter().find(|(listed, _)| *listed == c);
    let other_case = || SHAPES.iter().find(|(listed, _)| listed.eq_ignore_ascii_case(&c));
    exact.or_else(other_case).map(|&(_, shape)| shape)
}

fn bits(segments: &str) -> u8 {
    segments.bytes().fold(0, |bits, segment| bits | 1 << (segment - b'a'))
}

/// Returns one byte for each digit. Unless the text `scrolls`, this stops once it is too wide.
pub fn spell(text: &str, layout: &MatrixLayout, scrolls: bool) -> Vec<u8> {
    // Scrolling text passes over every digit, so it uses decimal points if any digit has one.
    let has_any_point = (0..layout.width).any(|digit| layout.has_point(digit));
    let has_point = |digit| if scrolls { has_any_point } else { layout.has_point(digit) };
    let mut digits: Vec<u8> = Vec::new();
    let has_shape = |c| shape(c).is_some();
    // A character without a shape is spelt in ASCII where possible.
    for c in transliteration(text, has_shape) {
        if !scrolls && digits.len() > layout.width {
            break;
        }
        // Punctuation lights the point of the previous digit, if that has one which is still dark.
        let previous = digits.len().checked_sub(1);
        match (c, previous.filter(|&digit| has_point(digit) && digits[digit] & (1 << POINT) == 0)) {
            ('.' | ',' | ':', Some(previous)) => digits[previous] |= 1 << POINT,
            // Otherwise a colon is dropped, so that `12:34` still fits on four digits.
            (':', None) => {}
            // A period or comma gets a digit of its own: the point, or else the bottom segment.
            ('.' | ',', None) if has_point(digits.len()) => digits.push(1 << POINT),
            ('.' | ',', None) => digits.push(bits("d")),
            _ => digits.push(bits(shape(c).unwrap_or(UNKNOWN))),
        }
    }
    digits
}
