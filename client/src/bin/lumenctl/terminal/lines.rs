//! Reads the lines that another program pipes into `lumenctl text`. They may end in LF, CR or both,
//! and may contain terminal escape sequences such as colors, which are removed.

use std::io::{self, BufRead};

use lumend_dbus::text::MAX_TEXT_CHARS;

/// The most bytes of a line that are kept: enough for the longest text, with escape sequences.
const MAX_BYTES: usize = 16 * MAX_TEXT_CHARS;

/// Passes each line of `input` that is not blank to `take`, until `take` returns false. The input
/// is UTF-8, or UTF-16 with its byte order mark. Bad bytes are replaced.
pub fn read(mut input: impl BufRead, mut take: impl FnMut(String) -> bool) -> io::Result<()> {
    // This decoder switches to UTF-16 by itself if it finds that byte order mark.
    let mut decoder = encoding_rs::UTF_8.new_decoder();
    let mut line = String::new();
    loop {
        let bytes = input.fill_buf()?;
        let is_last = bytes.is_empty();
        let mut decoded = String::with_capacity(MAX_BYTES);
        let (_, bytes_read, _) = decoder.decode_to_string(bytes, &mut decoded, is_last);
        input.consume(bytes_read);
        // An extra line end at the end of the input flushes an unfinished line.
        for c in decoded.chars().chain(is_last.then_some('\n')) {
            if c == '\n' || c == '\r' {
                let text: String = strip_escapes(&line).chars().take(MAX_TEXT_CHARS).collect();
                line.clear();
                if !text.trim().is_empty() && !take(text) {
                    return Ok(());
                }
            } else if line.len() < MAX_BYTES {
                line.push(c);
            }
        }
        if is_last {
            return Ok(());
        }
    }
}

/// Removes terminal escape sequences and byte order marks from `text`.
pub fn strip_escapes(text: &str) -> String {
    anstream::adapter::strip_str(text).to_string().replace('\u{feff}', "")
}
