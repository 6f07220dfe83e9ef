//! Quotes words and joins them into commands that are safe to paste into bash, zsh or dash.
//!
//! A terminal acts on a control character even within quotes, and cuts off a line at 4095 bytes,
//! which could drop a closing quote. So we escape control characters, and keep lines short.

use lumend_dbus::text::needs_escape;

/// The most characters of a word on one line. One character may take 16 bytes once it is escaped.
const PIECE_CHARS: usize = 100;
/// Once a line is this long, the command continues on the next.
const LINE_BYTES: usize = 400;

/// Expands to a newline, for the end of a piece, where `$(printf ...)` would strip it. For the same
/// reason the variable holds a newline and a dot, and the dot is removed here.
const LINE_END: &str = "\"${lumend_lf%.}\"";
const LINE_END_DEFINITION: &str = "lumend_lf=$(printf '\\n.')\n";

/// Returns a word that the shell turns into `text`.
pub fn word(text: &str) -> String {
    if text.is_empty() {
        return "''".into();
    }
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "_-.,:".contains(c));
    if is_plain && text.len() <= LINE_BYTES {
        return text.into();
    }
    let chars: Vec<_> = text.chars().collect();
    let pieces = chars.chunks(PIECE_CHARS).map(|piece| quoted(&String::from_iter(piece)));
    // The shell removes a backslash with its newline, so the pieces form one word again.
    pieces.collect::<Vec<_>>().join("\\\n")
}

fn quoted(text: &str) -> String {
    if !text.contains(needs_escape) {
        return format!("'{}'", text.replace('\'', r"'\''"));
    }
    // dash has no $'...', so printf makes the characters from octal escapes.
    let body = text.trim_end_matches('\n');
    let escape = |c: char| match c {
        c if c.is_alphanumeric() || c == ' ' => c.to_string(),
        c => c.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect(),
    };
    let format: String = body.chars().map(escape).collect();
    format!("\"$(printf '{format}')\"{}", LINE_END.repeat(text.len() - body.len()))
}

/// Joins the `words` of one command, on as many lines as they need.
pub fn command(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut command = String::new();
    for word in words {
        let line_start = command.rfind('\n').unwrap_or(0);
        match command.len() - line_start {
            0 => {}
            1..LINE_BYTES => command.push(' '),
            _ => command += " \\\n  ",
        }
        command += word.as_ref();
    }
    command
}

/// Returns `commands`, preceded by the definition of the newline variable if they use it.
pub fn script(commands: &str) -> String {
    let definition = if commands.contains(LINE_END) { LINE_END_DEFINITION } else { "" };
    format!("{definition}{commands}")
}
