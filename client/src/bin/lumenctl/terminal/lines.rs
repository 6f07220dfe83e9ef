//! Reads lines of text as other programs write them: in UTF-8, UTF-16 or Windows-1252, with any
//! line ending, and with terminal escape sequences.

use std::io::{self, BufRead};

use lumend_dbus::encoding::Encoding;
use lumend_dbus::text::MOST_CHARS;

/// How much of a line is kept: enough for the longest text, with escape sequences.
const MOST_BYTES: usize = 16 * MOST_CHARS;

/// Passes each line of `input` that is not blank to `take`, until `take` returns false.
pub fn read(input: impl BufRead, mut take: impl FnMut(String) -> bool) -> io::Result<()> {
    let mut bytes = input.bytes();
    let opening: Vec<u8> = bytes.by_ref().take(2).collect::<io::Result<_>>()?;
    let utf16 = Encoding::utf16_of(&opening);
    let line_ends: [&[u8]; 2] = match utf16 {
        Some(Encoding::Utf16Le) => [b"\n\0", b"\r\0"],
        Some(_) => [b"\0\n", b"\0\r"],
        None => [b"\n", b"\r"],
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
        let is_truncated = line.len() >= MOST_BYTES;
        let encoding = utf16.unwrap_or_else(|| Encoding::utf8_or_windows_1252(&line, is_truncated));
        let text: String = plain(&encoding.decode_lossy(&line)).chars().take(MOST_CHARS).collect();
        let is_wanted = text.trim().is_empty() || take(text);
        if unit.is_empty() || !is_wanted {
            return Ok(());
        }
        line.clear();
    }
}

/// Removes terminal escape sequences and byte order marks from `text`.
pub fn plain(text: &str) -> String {
    anstream::adapter::strip_str(text).to_string().replace('\u{feff}', "")
}
