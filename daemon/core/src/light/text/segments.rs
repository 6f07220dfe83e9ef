//! Spells text on seven-segment digits.

use super::font::transliteration;
use crate::light::MatrixLayout;
use crate::light::matrix_layout::POINT;

const UNKNOWN: &str = "adg";

/// The lit segments of each character. A letter that is listed in only one case is always shown in
/// that case.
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
    let own = SHAPES.iter().find(|(own, _)| *own == c);
    own.or_else(|| SHAPES.iter().find(|(other, _)| other.eq_ignore_ascii_case(&c)))
        .map(|&(_, shape)| shape)
}

fn bits(segments: &str) -> u8 {
    segments.bytes().fold(0, |bits, segment| bits | 1 << (segment - b'a'))
}

/// Returns one byte of segments for each digit, and stops once there are more than `max`. Text that
/// moves passes over every digit, so it uses decimal points if any digit has one.
pub fn spell(text: &str, layout: &MatrixLayout, moves: bool, max: usize) -> Vec<u8> {
    let has_any_point = (0..layout.width).any(|digit| layout.has_point(digit));
    let has_point = |digit| if moves { has_any_point } else { layout.has_point(digit) };
    let mut digits: Vec<u8> = Vec::new();
    for c in transliteration(text, |c| shape(c).is_some()) {
        if digits.len() > max {
            break;
        }
        let has_free_point = |&digit: &usize| has_point(digit) && digits[digit] >> POINT == 0;
        let last_if_free = digits.len().checked_sub(1).filter(has_free_point);
        match (c, last_if_free) {
            ('.' | ',' | ':', Some(last)) => digits[last] |= 1 << POINT,
            // A colon with no point to show it is dropped. A time reads well without it, and would
            // not fit with it.
            (':', None) => {}
            ('.' | ',', None) if has_point(digits.len()) => digits.push(1 << POINT),
            ('.' | ',', None) => digits.push(bits("d")),
            _ => digits.push(bits(shape(c).unwrap_or(UNKNOWN))),
        }
    }
    digits
}
