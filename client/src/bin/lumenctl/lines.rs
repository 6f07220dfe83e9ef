//! Lines of text as programs write them: in any encoding, with any line end, and in color.

use std::io::{self, BufRead};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use lumend_dbus::text::MOST_CHARS;

/// Room for the longest text, with escape sequences. The rest of a line is not kept.
const MOST_BYTES: usize = 16 * MOST_CHARS;

/// Hands each line that is not blank to `take`, until that returns false.
pub fn read(input: impl BufRead, mut take: impl FnMut(String) -> bool) -> io::Result<()> {
    let mut bytes = input.bytes();
    let opening: Vec<u8> = bytes.by_ref().take(2).collect::<io::Result<_>>()?;
    let (wide, line_ends): (_, [&[u8]; 2]) = match opening[..] {
        [0xff, 0xfe] | [1..=0x7f | 0xa0..=0xff, 0] => (Some(UTF_16LE), [b"\n\0", b"\r\0"]),
        [0xfe, 0xff] | [0, 1..=0xff] => (Some(UTF_16BE), [b"\0\n", b"\0\r"]),
        _ => (None, [b"\n", b"\r"]),
    };
    let mut bytes = opening.into_iter().map(Ok).chain(bytes);
    let (mut line, mut unit) = (Vec::new(), Vec::new());
    loop {
        unit.clear();
        for byte in bytes.by_ref().take(line_ends[0].len()) {
            unit.push(byte?);
        }
        if !unit.is_empty() && !line_ends.contains(&&unit[..]) {
            if line.len() < MOST_BYTES {
                line.extend(&unit);
            }
            continue;
        }
        let text: String = plain(&decoded(&line, wide)).chars().take(MOST_CHARS).collect();
        let is_wanted = text.trim().is_empty() || take(text);
        if unit.is_empty() || !is_wanted {
            return Ok(());
        }
        line.clear();
    }
}

fn decoded(line: &[u8], wide: Option<&'static Encoding>) -> String {
    // A line that is UTF-8 up to a character that was cut in two is still UTF-8.
    let is_legacy = str::from_utf8(line)
        .is_err_and(|error| error.error_len().is_some() || line.len() < MOST_BYTES);
    match wide.or(is_legacy.then_some(WINDOWS_1252)) {
        Some(encoding) => encoding.decode_without_bom_handling(line).0.into(),
        None => String::from_utf8_lossy(line).into(),
    }
}

/// Without what is meant for a terminal.
pub fn plain(text: &str) -> String {
    anstream::adapter::strip_str(text).to_string().replace('\u{feff}', "")
}
