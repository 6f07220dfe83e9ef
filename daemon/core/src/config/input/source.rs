//! Reads an input's source, which is where its readings come from. One key selects the kind of
//! source, as in `file = "/sys/..."` or `unit = "app.service"`, and some kinds take further
//! options.

use std::path::PathBuf;
use std::time::Duration;

use gpiocdev::line::Bias;
use lumend_dbus::text::quoted;
use lumend_hardware::bus::gpio::InputLine;

use crate::config::{Node, Result, gpio};
use crate::input::{
    ClockFormat, Combine, DailySpan, FileSource, PropertyAddress, Source, UnitName,
};
use crate::limits::KEY_BYTES;

/// The key of each kind of source.
pub const KINDS: &[&str] =
    &["exists", "file", "unit", "property", "time", "clock", "uptime", "gpio", "system", "from"];
/// The keys that only some kinds of source take, each with those kinds.
pub const OPTIONS: [(&str, &[&str]); 7] = [
    ("poll", &["exists", "file", "property"]),
    ("combine", &["file", "property"]),
    ("key", &["file"]),
    ("public", &["file"]),
    ("field", &["property"]),
    ("active-low", &["gpio"]),
    ("bias", &["gpio"]),
];
const BIASES: [(&str, Bias); 3] =
    [("pull-up", Bias::PullUp), ("pull-down", Bias::PullDown), ("disabled", Bias::Disabled)];
/// The folders that `PrivateTmp` and `ProtectHome` in lumend.service hide.
const HIDDEN_FOLDERS: [&str; 5] = ["/tmp", "/var/tmp", "/home", "/root", "/run/user"];

/// Returns `None` if the input's `table` names no source.
pub fn read(table: &Node) -> Result<Option<Source>> {
    let given: Vec<_> = KINDS.iter().filter_map(|&kind| Some((kind, table.get(kind)?))).collect();
    if let [(_, first), (_, second), ..] = given[..] {
        return second.fail(format!(
            "an input has one source, and this one has {} ({}) too; keep one",
            first.key, first.origin
        ));
    }
    for (key, kinds) in OPTIONS {
        if !given.iter().any(|(kind, _)| kinds.contains(kind)) {
            let reason = match key {
                "poll" => "only exists, file and property can be polled".into(),
                _ => format!("this key is only for an input with {}", kinds.join(" or ")),
            };
            table.refuse(&[key], format!("{reason}; remove this line"))?;
        }
    }
    given.first().map(|&(kind, node)| read_kind(kind, node, table)).transpose()
}

/// `node` is the value of the key `kind` in the input's `table`.
fn read_kind(kind: &str, node: &Node, table: &Node) -> Result<Source> {
    if table.get("combine").is_some() && !node.text()?.contains(['*', '?']) {
        table
            .refuse(&["combine"], "this needs a glob in the path, as in BAT*; remove this line")?;
    }
    let combine = table.read("combine", |combine| combine.word(&Combine::NAMES))?;
    Ok(match kind {
        "exists" => Source::Exists(node.parsed(whole_path)?),
        "file" => {
            if combine == Some(Combine::Count) {
                table.refuse(&["key"], "count reads no file; remove this line, or use sum")?;
            }
            let key = table.read("key", |key| key.parsed(line_key))?;
            Source::File(FileSource { pattern: node.parsed(whole_path)?, combine, key })
        }
        "from" => Source::From(node.parsed(input_name)?),
        "unit" => Source::Unit(node.parsed(UnitName::parse)?),
        "property" => Source::Property(PropertyAddress {
            // A D-Bus signature has at most 255 characters, which bounds the fields of a struct.
            field: table.read("field", |field| field.integer(0..=254))?,
            combine,
            ..node.parsed(PropertyAddress::parse)?
        }),
        "time" => node.parsed(time)?,
        "system" => node.parsed(Source::parse_system)?,
        "clock" => Source::Clock(node.parsed(ClockFormat::parse)?),
        "uptime" => Source::Uptime(Duration::from_millis(node.duration()?.into())),
        _ => Source::Gpio(InputLine {
            line: gpio::line(node)?,
            is_active_low: table.flag("active-low")?,
            bias: table.read("bias", |bias| bias.word(&BIASES))?,
        }),
    })
}

/// Parses `22:00-07:00`, or `{NAME}` for a span that another input holds.
fn time(text: &str) -> Result<Source, String> {
    match text.trim().strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) {
        Some(input) => Ok(Source::TimeFrom(input.into())),
        None => DailySpan::parse(text).map(Source::Time),
    }
}

/// Warns of each path in the inputs' `tables` that the service cannot see from its sandbox.
pub fn warn_of_hidden_paths(tables: &[Node]) {
    for key in tables.iter().filter_map(|table| table.get("exists").or(table.get("file"))) {
        let path = PathBuf::from(key.text().unwrap_or_default());
        if let Some(folder) = HIDDEN_FOLDERS.iter().find(|folder| path.starts_with(folder)) {
            key.warn(format!("the sandbox of lumend.service hides {folder}, so the service cannot see this path; use one in /run"));
        }
    }
}

/// `time` takes an input's name in braces, so `from` allows them too.
fn input_name(text: &str) -> Result<String, String> {
    Ok(text.trim().trim_start_matches('{').trim_end_matches('}').into())
}

/// Checks the value of `key`, which picks a line `NAME=VALUE` from a file.
fn line_key(text: &str) -> Result<String, String> {
    let is_bad = |c: char| c == '=' || c.is_whitespace() || c.is_control();
    if text.is_empty() || text.len() > KEY_BYTES || text.starts_with('#') || text.contains(is_bad) {
        return Err(format!("{} is not the NAME of a line NAME=VALUE", quoted(text)));
    }
    Ok(text.into())
}

fn whole_path(text: &str) -> Result<PathBuf, String> {
    if !text.starts_with('/') {
        return Err(format!("{} is not a whole path, which starts with /", quoted(text)));
    }
    if text.len() >= 4096 || text.contains(char::is_control) {
        return Err("a path takes up to 4095 bytes, and no control characters".into());
    }
    Ok(text.into())
}
