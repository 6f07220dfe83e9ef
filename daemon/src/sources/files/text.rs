//! Finds an input's reading in the bytes of a file: its first line, or the value of one line
//! `NAME=VALUE`. The second kind of file is written for a shell, as os-release is, or by the kernel,
//! as `uevent` is, whose values have spaces and no quotes.
//!
//! Each error is the rest of a sentence that starts with the file's name.

use lumend_dbus::color;

const NOT_TEXT: &str = "is not valid text; save it as UTF-8";
/// A zero byte ends a line too, as in a device tree.
const LINE_ENDS: [char; 3] = ['\n', '\r', '\0'];

pub fn first_line(bytes: &[u8]) -> Result<String, String> {
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    let (line, rest) = text.split_at(text.find(LINE_ENDS).unwrap_or(text.len()));
    let is_garbled = is_malformed && line.contains(char::REPLACEMENT_CHARACTER);
    // UTF-16 with no BOM has a zero byte beside each character, so "95" would be read as "9".
    let is_cut_short =
        line.len() <= 1 && rest.starts_with('\0') && rest.contains(char::is_alphanumeric);
    if is_garbled || is_cut_short { Err(NOT_TEXT.into()) } else { Ok(line.trim().into()) }
}

/// The value of the last line that sets `key`. An empty file gives an empty value, since a program
/// may have only begun to rewrite it.
pub fn value_of(key: &str, bytes: &[u8]) -> Result<String, String> {
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    let Some(written) = text.rsplit(LINE_ENDS).find_map(|line| after_key(key, line)) else {
        return if text.is_empty() {
            Ok(String::new())
        } else {
            Err(format!("has no line {key}="))
        };
    };
    let value = unquoted(written).ok_or(format!("lacks a closing quote in its line {key}="))?;
    if is_malformed && value.contains(char::REPLACEMENT_CHARACTER) {
        return Err(NOT_TEXT.into());
    }
    Ok(value)
}

/// Returns what follows the `=`, if the `line` sets `key`.
fn after_key<'a>(key: &str, line: &'a str) -> Option<&'a str> {
    let (name, value) = line.split_once('=')?;
    let mut words = name.split_whitespace();
    let is_key = words.next_back() == Some(key) && matches!(words.next(), None | Some("export"));
    (is_key && words.next().is_none()).then_some(value)
}

/// Removes a value's quotes, and any comment after it. Returns `None` if a quote is not closed.
fn unquoted(written: &str) -> Option<String> {
    let value = written.trim();
    if value.starts_with(['"', '\'']) {
        return shlex::Shlex::new(value).next();
    }
    // A `#` after a space begins a comment, but in `TINT = #ff8000` it begins the value. So a color
    // is searched without the spaces before it.
    let is_color = value.split_whitespace().next().is_some_and(|word| color::parse(word).is_ok());
    let text = if is_color { value } else { written };
    let comment = [" #", "\t#"].into_iter().filter_map(|start| text.find(start)).min();
    Some(text[..comment.unwrap_or(text.len())].trim().into())
}

#[test]
fn a_key_is_found_in_files_as_people_and_programs_write_them() {
    let cases = [
        ("K=plain", "plain"),
        ("\u{feff}K=1\r\nKK=2\r\nOTHER_K=3\r\n#K=4\r\n# export K=5\r\n; K=6\r\n", "1"),
        ("K=old\rK=new", "new"),
        ("  export\tK = a b  # why", "a b"),
        ("K=Not charging\n", "Not charging"),
        ("K=\"Debian \\\"12\\\" # (bookworm)\" # it's quoted", "Debian \"12\" # (bookworm)"),
        ("K='it'\\''s $HOME'", "it's $HOME"),
        ("K=it's a=b", "it's a=b"),
        ("K=#ff8000 # orange", "#ff8000"),
        ("K = #ff8000", "#ff8000"),
        ("K= # unset", ""),
        ("K=\"\"", ""),
    ];
    for (file, value) in cases {
        assert_eq!(value_of("K", file.as_bytes()).as_deref(), Ok(value), "{file}");
    }
    assert_eq!(value_of("K", b"# caf\xe9\nK=1").as_deref(), Ok("1"));
    for file in [&b"k=1"[..], b"K=\"open", b"K=caf\xe9"] {
        assert!(value_of("K", file).is_err());
    }
}
