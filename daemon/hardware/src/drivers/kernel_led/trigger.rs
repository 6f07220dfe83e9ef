//! The kernel's LED triggers: which files each has, and how one is started on an LED.

use lumend_dbus::text::{either, quoted, suggestion};
use wildmatch::WildMatch;

use super::trigger_settings::{conflicts, names_device, write_settings};
use super::{LedFiles, blink};
use crate::device::Fault;
use crate::frame::{Trigger, TriggerSetting};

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
/// The files that belong to the LED class, whatever the trigger.
const CLASS_FILES: [&str; 7] =
    ["brightness*", "max_*", "multi_*", "flash_*", "color", "trigger", "uevent"];

impl Trigger {
    pub fn is_dimmable(&self) -> bool {
        blink::is_dimmable(&self.name)
    }

    /// The names and globs of this trigger's files, if they are known without starting it.
    pub fn known_files(&self) -> Option<&'static [&'static str]> {
        let listed =
            FILES_OF_TRIGGERS.iter().find(|(name, _)| *name == self.name).map(|(_, files)| *files);
        listed.or(matches_any(&TRIGGERS_WITHOUT_FILES, &self.name).then_some(&[]))
    }

    /// Refuses a `file` that cannot be one of this trigger's. That keeps a client from writing to
    /// any other file that the daemon can reach.
    pub fn check_file(&self, file: &str) -> Result<(), String> {
        let name = file.strip_prefix("ports/").unwrap_or(file);
        let is_plain = name.starts_with(|c: char| c.is_ascii_alphanumeric())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c));
        match self.known_files() {
            Some(files) if is_plain && matches_any(files, file) => Ok(()),
            Some(files) => Err(self.lacks_file(file, files)),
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

    /// Gives this trigger, which has been started, its settings. `inherited` has those for the files
    /// that it leaves out, and `foreign` the files that the LED had before.
    pub(super) fn set_up(
        &self,
        led: &mut dyn LedFiles,
        inherited: Vec<TriggerSetting>,
        foreign: &[String],
    ) -> Result<(), Fault> {
        let is_given = |file: &String| self.settings.iter().any(|(given, _)| given == file);
        let left_out = inherited.into_iter().filter(|(file, _)| !is_given(file));
        let all = left_out.chain(self.settings.iter().cloned());
        let (device, mut others): (Vec<_>, Vec<_>) = all.partition(|(file, _)| names_device(file));
        write_settings(led, &device)?;

        let mut own = led.list();
        own.retain(|file| !foreign.contains(file) && self.check_file(file).is_ok());
        if let Some((file, _)) = self.settings.iter().find(|(file, _)| !own.contains(file)) {
            let own: Vec<_> = own.iter().map(String::as_str).collect();
            return Err(Fault::Trigger(self.lacks_file(file, &own)));
        }
        let switched_off = conflicts(&self.settings, &own);
        let is_switched_off = |name: &String| switched_off.iter().any(|(file, _)| file == name);
        others.retain(|(name, _)| is_given(name) || !is_switched_off(name));
        write_settings(led, &[switched_off, others].concat())
    }

    fn lacks_file(&self, file: &str, files: &[&str]) -> String {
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
    /// The triggers that the LED can have. They are not known for an ordinary file that stands in
    /// for sysfs, which holds only the name that was last written.
    pub available: Option<Vec<String>>,
}

impl TriggerList {
    pub fn read(led: &dyn LedFiles) -> Result<Self, Fault> {
        Ok(Self::parse(&led.read("trigger")?.unwrap_or_default()))
    }

    /// Parses the kernel's list of every trigger, in which the active one is in brackets.
    pub fn parse(text: &str) -> Self {
        let in_brackets = text.split_once('[').and_then(|(_, rest)| rest.split_once(']'));
        let active = in_brackets.map_or(text, |(name, _)| name);
        let names = text.split_whitespace().map(|name| name.trim_matches(['[', ']']));
        // `default` is no trigger. Writing it selects the one that the LED had at boot.
        let names = names.filter(|name| ![NO_TRIGGER, "default"].contains(name));
        Self {
            active: (!["", NO_TRIGGER].contains(&active)).then(|| active.into()),
            available: (in_brackets.is_some() || text.is_empty())
                .then(|| names.map(Into::into).collect()),
        }
    }
}

pub(super) fn is_class_file(file: &str) -> bool {
    matches_any(&CLASS_FILES, file)
}

fn matches_any(globs: &[&str], file: &str) -> bool {
    globs.iter().any(|glob| WildMatch::new(glob).matches(file))
}
