//! What lumend knows about the kernel's LED triggers. A trigger is kernel code that blinks an LED.
//! While it is active, it adds files for its settings to the LED's folder: `timer` adds `delay_on`
//! and `delay_off`, for example.

use lumend_dbus::text::{either, quoted, suggestion};
use wildmatch::WildMatch;

use super::{LedFiles, blink};
use crate::device::Fault;
use crate::frame::Trigger;

pub const NO_TRIGGER: &str = "none";

/// The files of the mainline triggers that have any, as names or globs. The files of other triggers
/// are found by starting the trigger.
const FILES_OF_TRIGGERS: [(&str, &[&str]); 11] = [
    ("timer", &["delay_on", "delay_off"]),
    ("oneshot", &["delay_on", "delay_off", "invert", "shot"]),
    ("transient", &["duration", "state", "activate"]),
    ("heartbeat", &["invert"]),
    ("activity", &["invert"]),
    ("backlight", &["inverted"]),
    ("gpio", &["gpio", "inverted", "desired_brightness"]),
    ("pattern", &["pattern", "hr_pattern", "hw_pattern", "repeat"]),
    (
        "netdev",
        &[
            "device_name",
            "link",
            "link_*",
            "half_duplex",
            "full_duplex",
            "rx",
            "tx",
            "rx_err",
            "tx_err",
            "interval",
        ],
    ),
    ("tty", &["ttyname", "rx", "tx", "cts", "dsr", "dcd", "rng"]),
    ("usbport", &["ports/*"]),
];

/// The mainline triggers that have no files, as names or globs.
const TRIGGERS_WITHOUT_FILES: [&str; 20] = [
    "panic",
    "default-on",
    "phy*",
    "kbd-*",
    "mmc*",
    "cpu*",
    "disk-*",
    "ide-disk",
    "mtd",
    "nand-disk",
    "rfkill*",
    "usb-*",
    "audio-*",
    "input-events",
    "*-power",
    "*-charging*",
    "*-full",
    "*-online",
    "*:link",
    "*:*bps",
];
/// The files that an LED may have whatever its trigger. They never count as a trigger's settings.
const CLASS_FILES: [&str; 7] =
    ["brightness*", "max_*", "multi_*", "flash_*", "color", "trigger", "uevent"];

impl Trigger {
    pub fn is_dimmable(&self) -> bool {
        blink::is_dimmable(&self.name)
    }

    /// The names and globs of this trigger's files, if they are known without starting it.
    pub fn known_files(&self) -> Option<&'static [&'static str]> {
        match FILES_OF_TRIGGERS.iter().find(|(name, _)| *name == self.name) {
            Some((_, files)) => Some(files),
            None => matches_any(&TRIGGERS_WITHOUT_FILES, &self.name).then_some(&[]),
        }
    }

    /// Refuses a `file` that cannot be one of this trigger's. That keeps a client from writing to
    /// any other file that the daemon can reach.
    pub fn check_file(&self, file: &str) -> Result<(), String> {
        // The only subfolder allowed is that of the `usbport` trigger.
        let name = file.strip_prefix("ports/").unwrap_or(file);
        let is_plain = name.starts_with(|c: char| c.is_ascii_alphanumeric())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c));
        match self.known_files() {
            Some(files) if is_plain && matches_any(files, file) => Ok(()),
            Some(files) => Err(self.explain_missing_file(file, files)),
            None if is_plain && !is_class_file(file) => Ok(()),
            None => Err(format!("{} is not one of the trigger's own files", quoted(file))),
        }
    }

    /// Refuses this trigger if it is not among those that an LED has.
    pub fn check_among(&self, available: &[String]) -> Result<(), String> {
        if available.contains(&self.name) {
            return Ok(());
        }
        let hint = suggestion(&self.name, available.iter().map(String::as_str));
        let list = if available.is_empty() { "none at all".into() } else { available.join(", ") };
        Err(format!("this LED has no trigger {}{hint}; it has {list}", quoted(&self.name)))
    }

    pub(super) fn explain_missing_file(&self, file: &str, files: &[&str]) -> String {
        let choices = if files.is_empty() {
            "it takes no keys".into()
        } else {
            format!("use {}", either(files))
        };
        let cause = if self.name == "netdev" && file.starts_with("link_") {
            ", which needs a device_name that is present and has that speed"
        } else {
            ""
        };
        format!("the trigger {} has no file {}{cause}; {choices}", self.name, quoted(file))
    }
}

/// The contents of an LED's `trigger` file.
pub struct TriggerList {
    pub active: Option<String>,
    /// The triggers that the LED can have. This is `None` if the file holds only a name, as it does
    /// where an ordinary file or a simulator stands in for sysfs.
    pub available: Option<Vec<String>>,
}

impl TriggerList {
    pub fn read(led: &dyn LedFiles) -> Result<Self, Fault> {
        Ok(Self::parse(&led.read("trigger")?.unwrap_or_default()))
    }

    /// Parses a list such as `none [timer] heartbeat`, where the brackets mark the active trigger.
    pub fn parse(text: &str) -> Self {
        let in_brackets = text.split_once('[').and_then(|(_, rest)| rest.split_once(']'));
        let active = in_brackets.map_or(text, |(name, _)| name);
        let names = text.split_whitespace().map(|name| name.trim_matches(['[', ']']));
        // `default` is no trigger. Writing it selects the one that the LED had at boot.
        let names = names.filter(|name| ![NO_TRIGGER, "default"].contains(name));
        // The kernel always brackets one name. An LED without a `trigger` file has an empty list.
        let is_list = in_brackets.is_some() || text.is_empty();
        Self {
            active: (!active.is_empty() && active != NO_TRIGGER).then(|| active.into()),
            available: is_list.then(|| names.map(Into::into).collect()),
        }
    }
}

pub(super) fn is_class_file(file: &str) -> bool {
    matches_any(&CLASS_FILES, file)
}

fn matches_any(globs: &[&str], file: &str) -> bool {
    globs.iter().any(|glob| WildMatch::new(glob).matches(file))
}
