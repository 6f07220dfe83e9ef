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

/// The value of the last line that sets `key`. It is empty if there is no such line.
pub fn value_of(key: &str, bytes: &[u8]) -> Result<String, String> {
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    let text = text.replace("\r\n", "\n").replace(LINE_ENDS, "\n");
    let mut found = Some(String::new());
    let mut rest = text.as_str();
    while !rest.is_empty() {
        let mut lines = 1;
        if let Some((name, value)) = assignment_at_start(rest) {
            // The lines within a quoted value set nothing, whatever they look like.
            lines += value.as_ref().map_or(0, |value| value.matches('\n').count());
            if name == key {
                found = value;
            }
        }
        rest = rest.splitn(lines + 1, '\n').nth(lines).unwrap_or_default();
    }
    let value = found.ok_or(format!("lacks a closing quote in its line {key}="))?;
    if is_malformed && value.contains(char::REPLACEMENT_CHARACTER) {
        return Err(NOT_TEXT.into());
    }
    Ok(value)
}

/// Returns the name that the first line of `text` sets, with its value. That is `None` if a quote
/// is never closed.
fn assignment_at_start(text: &str) -> Option<(&str, Option<String>)> {
    let line = text.lines().next()?;
    let (before, written) = line.split_once('=')?;
    let words: Vec<_> = before.split_whitespace().collect();
    let (name, is_shell_command) = match words[..] {
        [name] if !name.starts_with(['#', ';']) => (name, false),
        ["export" | "readonly", name] | ["declare", "-x", name] => (name, true),
        _ => return None,
    };
    let is_quoted = written.trim_start().starts_with(['"', '\'']);
    let is_shell_word = is_shell_command && !written.starts_with([' ', '\t', '#']);
    let value = match is_quoted || (is_shell_word && !written.is_empty()) {
        true => shlex::Shlex::new(&text[before.len() + 1..]).next(),
        false => Some(without_comment(written).into()),
    };
    // A semicolon that is not within the quotes ends a shell's command.
    let has_semicolon = written.trim_end().ends_with(';');
    let trim = |value: String| value.strip_suffix(';').map_or(value.clone(), String::from);
    Some((name, if has_semicolon { value.map(trim) } else { value }))
}

/// A `#` after a space begins a comment, but in `TINT = #ff8000` it begins the value.
fn without_comment(written: &str) -> &str {
    let is_color = written.split_whitespace().next().is_some_and(|word| color::parse(word).is_ok());
    let text = if is_color { written.trim_start() } else { written };
    let comment = [" #", "\t#"].into_iter().filter_map(|start| text.find(start)).min();
    text[..comment.unwrap_or(text.len())].trim()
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
        ("k=1", ""),
        ("K=red\nNOTE=\"one\nK=blue\n\"\n", "red"),
        ("NOTE=\"open\nK=red", "red"),
        ("K=\"red\";", "red"),
        ("K=\"red;\"", "red;"),
        ("export K=red OTHER=1", "red"),
        ("declare -x K=\"red\"", "red"),
    ];
    for (file, value) in cases {
        assert_eq!(value_of("K", file.as_bytes()).as_deref(), Ok(value), "{file}");
    }
    assert_eq!(value_of("K", b"# caf\xe9\nK=1").as_deref(), Ok("1"));
    for file in [&b"K=\"open"[..], b"K=caf\xe9"] {
        assert!(value_of("K", file).is_err());
    }
}

#[cfg(test)]
mod properties {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::value_of;

    const VALUE: &str = r#"([ \t'"\\$`#=;!Ka1]|\PC){0,12}"#;
    const LINE_END: &str = "\n|\r\n|\r";
    /// Lines that do not set `K`, though most of them come close.
    const OTHER_LINE: &str = r#"(# ?|; |echo )(export )?K=[ 'K="a]{0,6}|((export )?(KK|k|A_K|K_1))=([ K=a#]{0,6}|'[K="\n]{0,6}')|[ a-zK#]{0,6}"#;

    /// A value, and one of the ways in which shells write it.
    fn value_and_quoted() -> impl Strategy<Value = (String, String)> {
        let quoted = (VALUE, 0..3).prop_map(|(value, style)| {
            let quoted = match style {
                0 => format!("'{}'", value.replace('\'', r"'\''")),
                1 => format!("'{}'", value.replace('\'', r#"'"'"'"#)),
                _ => {
                    let escape =
                        |text: String, special| text.replace(special, &format!("\\{special}"));
                    format!("\"{}\"", ['\\', '"', '$', '`'].into_iter().fold(value.clone(), escape))
                }
            };
            (value, quoted)
        });
        let bare = "[a-zA-Z0-9_@%+=:,./-]{0,12}".prop_map(|value| (value.clone(), value));
        prop_oneof![3 => quoted, 1 => bare]
    }

    fn other_lines() -> impl Strategy<Value = String> {
        vec((OTHER_LINE, LINE_END).prop_map(|(line, end)| line + &end), 0..4)
            .prop_map(|lines| lines.concat())
    }

    proptest! {
        #![proptest_config(Config {
            cases: 500,
            rng_seed: RngSeed::Fixed(3236),
            failure_persistence: None,
            ..Config::default()
        })]

        #[test]
        fn a_value_that_a_shell_has_quoted_reads_back(
            start in "\u{feff}?(K=overridden\n)?",
            before in other_lines(),
            prefix in "[ \t]{0,2}(export[ \t])?",
            (value, quoted) in value_and_quoted(),
            comment in "([ \t](# [a'\"=K ]{0,5})?)?",
            after in proptest::option::of((LINE_END, other_lines())),
        ) {
            let after = after.map(|(end, lines)| end + &lines).unwrap_or_default();
            let file = format!("{start}{before}{prefix}K={quoted}{comment}{after}");
            prop_assert_eq!(value_of("K", file.as_bytes()), Ok(value), "{:?}", file);
        }
    }
}
