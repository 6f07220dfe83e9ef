//! Lines of text as programs write them: in any encoding, with any line end, and in color.

use std::io::{self, BufRead};

use lumend_dbus::encoding::Encoding;
use lumend_dbus::text::MOST_CHARS;

/// Room for the longest text, with escape sequences. The rest of a line is not kept.
const MOST_BYTES: usize = 16 * MOST_CHARS;

/// Hands each line that is not blank to `take`, until that returns false.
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

/// Without what is meant for a terminal.
pub fn plain(text: &str) -> String {
    anstream::adapter::strip_str(text).to_string().replace('\u{feff}', "")
}
