//! The `disk-activity` effect, which blinks with the reads and writes on any disk, or on some.

use std::slice;

use lumend_dbus::text::quoted;
use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

use super::activity::ActivityBlinker;
use super::missing_device::MissingDeviceWarning;
use crate::effect::{
    Args, EffectContext, EffectDefinition, Key, LightInfo, Parsed, Waveform, any_light,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "disk-activity",
    about: "Blinks with reads and writes on any disk, or on those named.",
    keys: &[
        Key::text("device"),
        Key::flag("read=true"),
        Key::flag("write=true"),
        Key::flag("invert=false"),
    ],
    leading: None,
    example: "disk-activity device=sda,nvme* write",
    starter: "disk-activity",
    supports: any_light,
    parse,
};

const BLINK: Millis = 50;
const MAX_NAMES: usize = 16;

fn parse(args: &mut Args<'_>, _: &LightInfo) -> Parsed {
    let disks = match args.get::<String>("device")? {
        Some(list) => list.split(',').map(disk).collect::<Result<Vec<_>, _>>()?,
        None => Vec::new(),
    };
    match disks.len() {
        0 => {}
        1..=MAX_NAMES => args.record("device", disks.join(",")),
        _ => {
            return Err(Refusal::over_limit(format!(
                "device has more than {MAX_NAMES} names, which is the most; use a glob"
            )));
        }
    }
    let default = args.all_unless_named(&["read", "write"])?;
    let read = args.get("read")?.unwrap_or(default);
    let write = args.get("write")?.unwrap_or(default);
    match (read, write) {
        (false, false) => {
            return Err(Refusal::invalid("read and write are both false; leave one on"));
        }
        (true, true) => {}
        _ => args.record(if read { "read" } else { "write" }, true),
    }
    let activity = ActivityBlinker::new(BLINK);
    let missing_warning = MissingDeviceWarning::default();
    let invert = args.flag("invert")?;
    Ok(Box::new(Disk {
        disks,
        read,
        write,
        invert,
        activity,
        missing_warning,
        is_present: false,
        is_blinking: false,
    }))
}

/// Checks one item of the `device` key. Returns it as the kernel's name for a disk, or as the whole
/// path of a link.
fn disk(text: &str) -> Result<String, Refusal> {
    let name = text.trim_start_matches("/dev/");
    let (name, max_bytes) = match name.split_once('/') {
        Some(("disk" | "mapper" | "md", _)) => (format!("/dev/{name}"), 255),
        Some((folder, _)) if folder.starts_with("by-") => (format!("/dev/disk/{name}"), 255),
        _ => (name.to_owned(), 32),
    };
    let is_odd = |part: &str| ["", ".", ".."].contains(&part) || part.contains(char::is_control);
    if name.len() > max_bytes || name.trim_start_matches("/dev/").split('/').any(is_odd) {
        return Err(Refusal::invalid(format!(
            "{} is not a disk; give a name that `lsblk` lists, a glob, or a link in /dev/disk",
            quoted(text)
        )));
    }
    Ok(name)
}

#[derive(Clone, Debug)]
struct Disk {
    /// If this list is empty, every disk counts.
    disks: Vec<String>,
    read: bool,
    write: bool,
    invert: bool,
    is_present: bool,
    activity: ActivityBlinker,
    missing_warning: MissingDeviceWarning,
    is_blinking: bool,
}

impl Waveform for Disk {
    fn advance(&mut self, now: Millis, context: &EffectContext) -> Option<Millis> {
        if self.activity.is_poll_due(now) {
            let done = context.disk_operations(&self.disks);
            self.is_present = done.is_some();
            if !self.disks.is_empty() {
                self.missing_warning
                    .check(self.is_present, format_args!("disk {}", self.disks.join(",")));
            }
            let count = done.map(|done| {
                (done.reads * u64::from(self.read))
                    .wrapping_add(done.writes * u64::from(self.write))
            });
            self.activity.poll(now, count);
        }
        let next;
        (self.is_blinking, next) = self.activity.status(now);
        Some(next)
    }

    fn polls(&self) -> bool {
        true
    }

    fn missing_devices(&self, context: &EffectContext) -> Vec<String> {
        let is_missing = |disk: &&String| context.disk_operations(slice::from_ref(disk)).is_none();
        self.disks.iter().filter(is_missing).map(|disk| format!("disk {disk}")).collect()
    }

    fn gain(&self, _: usize) -> f64 {
        // An empty bay stays dark even if the effect is inverted.
        (self.is_present && self.is_blinking != self.invert).into()
    }

    fn memory_bytes(&self) -> usize {
        // The parsed effect and its running copy each hold the names.
        2 * self.disks.iter().map(|disk| size_of_val(disk) + disk.len()).sum::<usize>()
    }

    fn in_words(&self) -> Option<String> {
        Some("flickering with disk activity".into())
    }
}
