//! Printing to standard output and standard error. Output is colored if the terminal wants that. A
//! failed write is returned as an error, where `println!` would panic.

use std::env::var_os;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use lumend_dbus::text::{needs_escape, printable};
use serde::Serialize;

pub type Rgb = [u8; 3];

pub const GOOD: Rgb = [80, 200, 120];
pub const BAD: Rgb = [240, 80, 80];
pub const DIM_GRAY: Rgb = [130, 130, 130];

#[derive(Clone, Copy)]
pub struct Printer {
    pub wants_json: bool,
    pub is_terminal: bool,
    pub has_color: bool,
}

impl Printer {
    pub fn new(wants_json: bool) -> Self {
        let is_set = |name| var_os(name).is_some_and(|value| !value.is_empty());
        let is_terminal =
            io::stdout().is_terminal() && var_os("TERM").is_none_or(|term| term != "dumb");
        Self {
            wants_json,
            is_terminal,
            has_color: !is_set("NO_COLOR") && (is_terminal || is_set("CLICOLOR_FORCE")),
        }
    }

    /// The most columns that a line may take: `COLUMNS` if that is set, or else the terminal's
    /// width. Output to a pipe has no limit.
    pub fn width(&self) -> Option<usize> {
        let given = var_os("COLUMNS").and_then(|columns| columns.to_str()?.parse().ok());
        let columns = match given {
            Some(columns) => columns,
            None if self.is_terminal => {
                crossterm::terminal::size().ok().map(|(columns, _)| usize::from(columns))?
            }
            None => return None,
        };
        (columns > 0).then_some(columns)
    }

    pub fn line(&self, text: impl Display) -> io::Result<()> {
        writeln!(io::stdout(), "{text}")
    }

    pub fn json(&self, value: &impl Serialize) -> io::Result<()> {
        self.line(printable_json(&serde_json::to_string_pretty(value)?))
    }

    /// Prints one `value` of a stream, on a line of its own.
    pub fn json_line(&self, value: &impl Serialize) -> io::Result<()> {
        self.line(printable_json(&serde_json::to_string(value)?))
    }

    pub fn tinted(&self, text: &str, tint: Option<Rgb>) -> String {
        match tint.filter(|_| self.has_color) {
            Some([red, green, blue]) => format!("\x1b[38;2;{red};{green};{blue}m{text}\x1b[0m"),
            None => text.into(),
        }
    }
}

/// Escapes the characters that JSON allows in a string, but a terminal would act on. The value stays
/// the same.
pub fn printable_json(json: &str) -> String {
    let mut safe = String::with_capacity(json.len());
    for c in json.chars() {
        // A line end can only be between values, since JSON escapes one in a string.
        if needs_escape(c) && c != '\n' {
            safe += &format!("\\u{:04x}", u32::from(c));
        } else {
            safe.push(c);
        }
    }
    safe
}

/// Prints a warning or a hint on standard error.
pub fn warn(text: &str) {
    // If standard error cannot be written, there is nowhere left to report that.
    let _ = writeln!(io::stderr(), "lumenctl: {}", printable(text));
}
