//! Hints for lines that are not valid TOML, where the parser's own message does not point to the
//! cause.

use lumend_dbus::text::quoted;
use toml::de::DeValue;

pub fn for_line(line: &str) -> Option<String> {
    if line.contains('\u{feff}') {
        return Some("remove its byte order mark, which may only begin a file".into());
    }
    // Text that is pasted from a web page has characters that only look like a space or a quote.
    if let Some(odd) = line.chars().find(|&c| "\u{a0}\u{200b}“”‘’".contains(c)) {
        return Some(format!("replace its {} with a plain space or quote", odd.escape_unicode()));
    }
    let without_comment = line.split(" #").next()?.trim_end();
    unquoted_name(without_comment).or_else(|| unquoted_text(without_comment))
}

/// For `[led.green:status]`, suggests `[led."green:status"]`. The same goes for the key of a value.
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
    let fixed = if heading.is_some() { format!("[{key}]") } else { key };
    let hint = format!("put the name in quotes: {fixed}");
    // A line of garbage would give a hint that is too long to help.
    (hint.len() < 200).then_some(hint)
}

/// For `color = red` or `colors = [red, green]`, suggests `"red"`.
fn unquoted_text(line: &str) -> Option<String> {
    let value = line.split_once('=')?.1.trim();
    if value.is_empty() || value.contains(['"', '\'', '{']) || DeValue::parse(value).is_ok() {
        return None;
    }
    let first_item = match value.strip_prefix('[') {
        Some(list) => list.split([',', ']']).next()?.trim(),
        None => value,
    };
    let is_text = !first_item.is_empty() && DeValue::parse(first_item).is_err();
    is_text.then(|| format!("if it is text, put it in quotes: {}", quoted(first_item)))
}
