//! Printing to standard output and standard error. Output is colored if the terminal wants that. A
//! failed write is returned as an error, where `println!` would panic.

use std::env::var_os;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use anyhow::Result;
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
        let mut columns = var_os("COLUMNS").and_then(|columns| columns.to_str()?.parse().ok());
        if columns.is_none() && self.is_terminal {
            columns = crossterm::terminal::size().ok().map(|(columns, _)| usize::from(columns));
        }
        columns.filter(|&columns| columns > 0)
    }

    pub fn line(&self, text: impl Display) -> Result<()> {
        Ok(writeln!(io::stdout(), "{text}")?)
    }

    pub fn json(&self, value: &impl Serialize) -> Result<()> {
        self.line(printable_json(&serde_json::to_string_pretty(value)?))
    }

    /// Prints `value` as JSON if the user gave `--json`, and otherwise calls `print`.
    pub fn json_or(&self, value: &impl Serialize, print: impl Fn() -> Result<()>) -> Result<()> {
        if self.wants_json { self.json(value) } else { print() }
    }

    /// Prints `value` as JSON on a single line, for a command that prints a stream of values.
    pub fn json_line(&self, value: &impl Serialize) -> Result<()> {
        self.line(printable_json(&serde_json::to_string(value)?))
    }

    /// Wraps `text` in the escape sequences for a color, unless colors are off.
    pub fn tinted(&self, text: &str, [red, green, blue]: Rgb) -> String {
        if !self.has_color {
            return text.into();
        }
        format!("\x1b[38;2;{red};{green};{blue}m{text}\x1b[0m")
    }
}

/// Escapes the characters that JSON allows in a string, but that a terminal would act on.
pub fn printable_json(json: &str) -> String {
    let mut safe = String::with_capacity(json.len());
    for c in json.chars() {
        // A raw newline is only indentation, since serde has escaped those inside strings.
        if needs_escape(c) && c != '\n' {
            safe += &format!("\\u{:04x}", u32::from(c));
        } else {
            safe.push(c);
        }
    }
    safe
}

/// Prints a warning or an error on standard error.
pub fn warn(text: &str) {
    // If standard error cannot be written, there is nowhere left to report that.
    let _ = writeln!(io::stderr(), "lumenctl: {}", printable(text));
}
