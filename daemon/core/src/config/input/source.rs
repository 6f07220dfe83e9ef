//! Reads the keys that say where an input's readings come from.

use std::path::{Path, PathBuf};
use std::time::Duration;

use gpiocdev::line::Bias;
use lumend_dbus::text::quoted;
use lumend_hardware::bus::gpio::InputLine;

use crate::config::syntax::node::Node;
use crate::config::syntax::section::Section;
use crate::config::{Result, gpio};
use crate::input::{ClockFormat, Combine, DailySpan, PropertyAddress, Source, UnitName};

/// The key of each kind of source.
pub const KINDS: &[&str] =
    &["exists", "file", "unit", "property", "time", "clock", "uptime", "gpio", "system"];
/// The keys that only some kinds of source take, each with those kinds.
pub const OPTIONS: [(&str, &[&str]); 6] = [
    ("poll", &["exists", "file", "property"]),
    ("combine", &["file", "property"]),
    ("public", &["file"]),
    ("field", &["property"]),
    ("active-low", &["gpio"]),
    ("bias", &["gpio"]),
];
const BIASES: [(&str, Bias); 3] =
    [("pull-up", Bias::PullUp), ("pull-down", Bias::PullDown), ("disabled", Bias::Disabled)];
/// The folders that `PrivateTmp` and `ProtectHome` in lumend.service hide.
const HIDDEN_FOLDERS: [&str; 5] = ["/tmp", "/var/tmp", "/home", "/root", "/run/user"];

pub fn read(section: &Section<'_>) -> Result<Option<Source>> {
    let mut given: Option<(&str, &Node)> = None;
    for &kind in KINDS {
        let Some(node) = section.get(kind) else { continue };
        if let Some((_, first)) = given {
            return Err(node.error(format!(
                "an input has one source, and this one has {} ({}) too; keep one",
                first.key, first.origin
            )));
        }
        given = Some((kind, node));
    }
    for (key, kinds) in OPTIONS {
        let is_allowed = given.is_some_and(|(kind, _)| kinds.contains(&kind));
        if !is_allowed && let Some(node) = section.get(key) {
            return Err(node.error(match key {
                "poll" => "only exists, file and property can be polled; remove this line".into(),
                _ => format!(
                    "this key is only for an input with {}; remove this line",
                    kinds.join(" or ")
                ),
            }));
        }
    }
    given.map(|(kind, node)| of_kind(kind, node, section)).transpose()
}

fn of_kind(kind: &str, node: &Node, section: &Section<'_>) -> Result<Source> {
    let combine = section.read("combine", |combine| {
        if !node.text()?.contains(['*', '?']) {
            return Err(
                combine.error("this needs a glob in the path, as in BAT*; remove this line")
            );
        }
        combine.word(&Combine::NAMES)
    })?;
    Ok(match kind {
        "exists" => Source::Exists(parsed(node, whole_path)?),
        "file" => Source::File(parsed(node, whole_path)?, combine),
        "unit" => Source::Unit(parsed(node, UnitName::parse)?),
        "property" => Source::Property(PropertyAddress {
            field: section.read("field", |field| field.integer(0..=254))?,
            combine,
            ..parsed(node, PropertyAddress::parse)?
        }),
        "time" => {
            match node.text()?.trim().strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) {
                Some(input) => Source::TimeFrom(input.into()),
                None => Source::Time(parsed(node, DailySpan::parse)?),
            }
        }
        "system" => parsed(node, Source::parse_system)?,
        "clock" => Source::Clock(parsed(node, ClockFormat::parse)?),
        "uptime" => Source::Uptime(Duration::from_millis(node.duration()?.into())),
        _ => Source::Gpio(InputLine {
            line: gpio::line(node)?,
            is_active_low: section.flag("active-low")?,
            bias: section.read("bias", |bias| bias.word(&BIASES))?,
        }),
    })
}

fn parsed<T>(node: &Node, parse: fn(&str) -> std::result::Result<T, String>) -> Result<T> {
    parse(&node.text()?).map_err(|reason| node.error(reason))
}

/// Warns of each path in the tables `nodes` that the service cannot see from its sandbox.
pub fn warn_of_hidden_paths(nodes: &[Node]) {
    for key in nodes.iter().filter_map(|node| node.get("exists").or(node.get("file"))) {
        let path = key.text().unwrap_or_default();
        if let Some(folder) =
            HIDDEN_FOLDERS.iter().find(|folder| Path::new(&path).starts_with(folder))
        {
            key.warn(format!("the sandbox of lumend.service hides {folder}, so the service cannot see this path; use one in /run"));
        }
    }
}

fn whole_path(text: &str) -> std::result::Result<PathBuf, String> {
    if !text.starts_with('/') {
        return Err(format!("{} is not a whole path, which starts with /", quoted(text)));
    }
    if text.len() >= 4096 || text.contains(char::is_control) {
        return Err("a path takes up to 4095 bytes, and no control characters".into());
    }
    Ok(text.into())
}
