//! Hints for lines that are not valid TOML, where the parser's own message does not point to the
//! cause.

use lumend_dbus::text::quoted;
use toml::de::DeValue;

pub fn for_line(line: &str) -> Option<String> {
    let code = line.split(" #").next()?.trim_end();
    stray_byte_order_mark(line)
        .or_else(|| pasted_character(line))
        .or_else(|| unquoted_name(code))
        .or_else(|| unquoted_text(code))
}

fn stray_byte_order_mark(line: &str) -> Option<String> {
    line.contains('\u{feff}')
        .then(|| "remove its byte order mark, which may only begin a file".into())
}

/// Finds a character from a web page or a word processor that only looks like a space or a quote.
fn pasted_character(line: &str) -> Option<String> {
    let odd = line.chars().find(|c| ['\u{a0}', '\u{200b}', '“', '”', '‘', '’'].contains(c))?;
    Some(format!("replace its {} with a plain space or quote", odd.escape_unicode()))
}

fn unquoted_name(line: &str) -> Option<String> {
    let heading = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let key = heading.or(line.split_once('=').map(|(key, _)| key))?.trim();
    let is_bare = |part: &str| part.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    if key.contains(['"', '\'', '[']) || key.split('.').all(|part| is_bare(part.trim())) {
        return None;
    }
    let parts: Vec<_> =
        key.split('.').map(|part| if is_bare(part) { part.into() } else { quoted(part) }).collect();
    let key = parts.join(".");
    let [open, close] = heading.map_or([""; 2], |_| ["[", "]"]);
    Some(format!("put the name in quotes: {open}{key}{close}")).filter(|hint| hint.len() < 200)
}

fn unquoted_text(line: &str) -> Option<String> {
    let value = line.split_once('=')?.1.trim();
    if value.is_empty() || value.contains(['"', '\'', '{']) || DeValue::parse(value).is_ok() {
        return None;
    }
    let first_item =
        value.strip_prefix('[').map_or(Some(value), |list| list.split([',', ']']).next())?.trim();
    let is_text = !first_item.is_empty() && DeValue::parse(first_item).is_err();
    is_text.then(|| format!("if it is text, put it in quotes: {}", quoted(first_item)))
}
