//! The kinds of *source* from which an input can take its readings, such as a file, a systemd unit
//! or a D-Bus property. This file parses and describes them. The service's `sources` module reads
//! them.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use lumend_dbus::text::quoted;
use lumend_hardware::bus::gpio::{InputLine, LineSpec};

use super::{ClockFormat, Combine, DailySpan, SystemState};

/// The values of a unit's ActiveState.
pub(super) const UNIT_STATES: [&str; 8] = [
    "active",
    "inactive",
    "failed",
    "activating",
    "deactivating",
    "reloading",
    "maintenance",
    "refreshing",
];

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    Exists(PathBuf),
    File(FileSource),
    Unit(UnitName),
    Property(PropertyAddress),
    Time(DailySpan),
    /// As `Time`, but the span is the value of the input with this name.
    TimeFrom(String),
    Clock(ClockFormat),
    /// True once the computer has been up for this long.
    Uptime(Duration),
    Gpio(InputLine),
    System(BusChoice),
    /// The value of the input with this name. The engine passes that on by itself.
    From(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct FileSource {
    /// The path, which may be a glob.
    pub pattern: PathBuf,
    pub combine: Option<Combine>,
    /// The NAME of the line `NAME=VALUE` that is read. Without it, the first line is.
    pub key: Option<String>,
}

impl Source {
    pub fn parse_system(text: &str) -> Result<Self, String> {
        let (bus, words) = BusChoice::split(text);
        match words[..] {
            [word] if word.eq_ignore_ascii_case("state") => Ok(Self::System(bus)),
            _ => Err(format!("there is no {} to follow; write system = \"state\"", quoted(text))),
        }
    }

    /// Whether the source has no reading without D-Bus, as during early boot and at the halt.
    pub fn needs_bus(&self) -> bool {
        matches!(self, Self::Unit(_) | Self::Property(_))
    }

    /// Whether this `reading` is the `false` of a boolean source, which a `timeout` does not
    /// expire.
    pub fn is_at_rest(&self, reading: &str) -> bool {
        self.is_boolean() && reading == "false"
    }

    /// Whether the source reads only `true` and `false`.
    pub fn is_boolean(&self) -> bool {
        matches!(
            self,
            Self::Exists(_) | Self::Time(_) | Self::TimeFrom(_) | Self::Uptime(_) | Self::Gpio(_)
        )
    }

    /// Every reading that the source can give, if there are only a few.
    pub fn possible_readings(&self) -> Option<&'static [&'static str]> {
        match self {
            Self::Unit(_) => Some(&UNIT_STATES),
            Self::System(_) => Some(&SystemState::NAMES),
            _ => self.is_boolean().then_some(&["true", "false"]),
        }
    }

    /// Whether the two sources' readings may depend on each other, as those of two spans of the day
    /// do. `--check` then cannot assume just any pair of values for them.
    pub fn is_tied_to(&self, other: &Self) -> bool {
        let tells_time =
            |source: &Self| matches!(source, Self::Time(_) | Self::TimeFrom(_) | Self::Clock(_));
        match (self, other) {
            (Self::Uptime(_), Self::Uptime(_)) => true,
            (Self::File(a), Self::File(b)) => a.pattern == b.pattern && a.key == b.key,
            (Self::Exists(path), Self::File(file)) | (Self::File(file), Self::Exists(path)) => {
                *path == file.pattern
            }
            _ => self == other || (tells_time(self) && tells_time(other)),
        }
    }

    /// Whether it is an error if the source gives no new reading within the input's `timeout`. It
    /// is not for a file's existence or a unit's state, which may well stay the same.
    pub fn can_go_stale(&self) -> bool {
        matches!(self, Self::File(..) | Self::Property(_) | Self::Clock(_))
    }
}

/// Writes the source's key and its value, as the input's D-Bus property Source shows them.
impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exists(path) => write!(f, "exists {}", path.display()),
            Self::File(FileSource { pattern, key: None, .. }) => {
                write!(f, "file {}", pattern.display())
            }
            Self::File(FileSource { pattern, key: Some(key), .. }) => {
                write!(f, "file {} key {key}", pattern.display())
            }
            Self::From(input) => write!(f, "from {input}"),
            Self::Unit(UnitName { bus, name }) => write!(f, "unit {}{name}", bus.prefix()),
            Self::Property(PropertyAddress { bus, service, path, interface, property, .. }) => {
                write!(f, "property {}{service} {path} {interface} {property}", bus.prefix())
            }
            Self::Time(span) => write!(f, "time {}", span.text),
            Self::TimeFrom(input) => write!(f, "time {{{input}}}"),
            Self::System(bus) => write!(f, "system {}state", bus.prefix()),
            Self::Uptime(time) => write!(f, "uptime {}", humantime::format_duration(*time)),
            Self::Gpio(InputLine { line: LineSpec::Named(name), .. }) => write!(f, "gpio {name}"),
            Self::Gpio(InputLine { line, .. }) => write!(f, "gpio {line}"),
            Self::Clock(format) => write!(f, "clock {}", format.text),
        }
    }
}

/// The message bus on which a service is looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BusChoice {
    /// The one that the daemon itself is on.
    Own,
    System,
    Session,
}

impl BusChoice {
    fn prefix(self) -> &'static str {
        match self {
            Self::Own => "",
            Self::System => "--system ",
            Self::Session => "--user ",
        }
    }

    /// Splits `text` into words, of which the first may choose the bus as it does for busctl.
    fn split(text: &str) -> (Self, Vec<&str>) {
        match &text.split_whitespace().collect::<Vec<_>>()[..] {
            ["--system", words @ ..] => (Self::System, words.into()),
            ["--user" | "--session", words @ ..] => (Self::Session, words.into()),
            words => (Self::Own, words.into()),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct UnitName {
    pub bus: BusChoice,
    pub name: String,
}

impl UnitName {
    const TYPES: [&str; 11] = [
        "service",
        "socket",
        "target",
        "device",
        "mount",
        "automount",
        "swap",
        "timer",
        "path",
        "slice",
        "scope",
    ];

    /// A name without a type is that of a service, as it is for systemctl.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (bus, words) = BusChoice::split(text);
        match words[..] {
            // systemd allows 255 bytes, which must leave room for ".service".
            [name] if name.len() < 248 && is_made_of(name, ":-_.\\@") => {
                let has_type =
                    name.rsplit_once('.').is_some_and(|(_, ending)| Self::TYPES.contains(&ending));
                let name = if has_type { name.into() } else { format!("{name}.service") };
                Ok(Self { bus, name })
            }
            _ => Err(format!(
                "{} is not the name of one unit, such as \"app.service\"",
                quoted(text)
            )),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct PropertyAddress {
    pub bus: BusChoice,
    pub service: String,
    /// The object's path, whose last part may be a glob.
    pub path: String,
    pub interface: String,
    pub property: String,
    /// The field to take, if the property is a struct.
    pub field: Option<usize>,
    pub combine: Option<Combine>,
}

impl PropertyAddress {
    pub fn has_glob(&self) -> bool {
        self.path.contains(['*', '?'])
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        let (bus, words) = BusChoice::split(text);
        let [service, path, interface, property] = words[..] else {
            return Err("give four words, as for busctl get-property: the service, the object's path, the interface and the property".into());
        };
        let checks = [
            (is_dotted_name(service, "_-"), service, "a service's name"),
            (is_path(path), path, "an object's path, of which only the last part may be a glob"),
            (is_dotted_name(interface, "_"), interface, "an interface's name"),
            (is_made_of(property, "_-") && property.len() < 256, property, "a property's name"),
        ];
        if let Some((_, word, what)) = checks.into_iter().find(|(is_valid, ..)| !is_valid) {
            return Err(format!("{} is not {what}", quoted(word)));
        }
        let [service, path, interface, property] =
            [service, path, interface, property].map(Into::into);
        Ok(Self { bus, service, path, interface, property, field: None, combine: None })
    }
}

/// Whether `name` has the form of `org.example.App`. D-Bus allows 255 bytes.
fn is_dotted_name(name: &str, signs: &str) -> bool {
    let is_element =
        |part: &str| is_made_of(part, signs) && !part.starts_with(|c: char| c.is_ascii_digit());
    name.len() < 256 && name.contains('.') && name.split('.').all(is_element)
}

/// Whether `path` is a D-Bus object path, whose last element may be a glob.
fn is_path(path: &str) -> bool {
    let Some(elements) = path.strip_prefix('/').filter(|_| path.len() < 512) else { return false };
    let mut elements = elements.split('/');
    let last = elements.next_back().unwrap_or_default();
    path == "/" || (is_made_of(last, "_*?") && elements.all(|element| is_made_of(element, "_")))
}

/// Whether `word` is not empty, and has only ASCII letters, digits and these `signs`.
fn is_made_of(word: &str, signs: &str) -> bool {
    !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || signs.contains(c))
}
