//! The `disk-activity` effect, which blinks while disks are read or written. It watches every disk,
//! unless `device` lists some by name, by glob or by a link under `/dev`.

use std::slice;

use lumend_dbus::text::quoted;
use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

use super::activity::{ActivityBlinker, check_name_count};
use super::missing_device::MissingDeviceWarning;
use crate::effect::{
    Args, DiskOperations, EffectContext, EffectDefinition, Key, LightInfo, Parsed, Waveform,
    any_light,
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

const BLINK_MS: Millis = 50;
const MAX_NAME_BYTES: usize = 32;
const MAX_PATH_BYTES: usize = 255;

fn parse(args: &mut Args<'_>, _: &LightInfo) -> Parsed {
    let mut disks = Vec::new();
    if let Some(list) = args.get::<String>("device")? {
        disks = list.split(',').map(parse_disk).collect::<Result<_, _>>()?;
        check_name_count(disks.len())?;
        args.record("device", disks.join(","));
    }
    let default = !args.any_is_true(&["read", "write"])?;
    let read = args.get("read")?.unwrap_or(default);
    let write = args.get("write")?.unwrap_or(default);
    if !read && !write {
        return Err(Refusal::invalid("read and write are both false; leave one on"));
    }
    if read != write {
        args.record(if read { "read" } else { "write" }, true);
    }
    let invert = args.flag("invert")?;
    let activity = ActivityBlinker::new(BLINK_MS);
    Ok(Box::new(Disk { disks, read, write, invert, activity, ..Disk::default() }))
}

/// Checks one item of the `device` key. Returns the kernel's name for a disk (`/dev/sda` gives
/// `sda`), or the whole path of a link (`by-id/x` gives `/dev/disk/by-id/x`).
fn parse_disk(text: &str) -> Result<String, Refusal> {
    let name = text.trim_start_matches("/dev/");
    let (disk, max_bytes) = match name.split_once('/') {
        Some(("disk" | "mapper" | "md", _)) => (format!("/dev/{name}"), MAX_PATH_BYTES),
        Some((dir, _)) if dir.starts_with("by-") => (format!("/dev/disk/{name}"), MAX_PATH_BYTES),
        _ => (name.to_owned(), MAX_NAME_BYTES),
    };
    let is_invalid =
        |part: &str| ["", ".", ".."].contains(&part) || part.contains(char::is_control);
    if disk.len() > max_bytes || name.split('/').any(is_invalid) {
        return Err(Refusal::invalid(format!(
            "{} is not a disk; give a name that `lsblk` lists, a glob, or a link in /dev/disk",
            quoted(text)
        )));
    }
    Ok(disk)
}

#[derive(Clone, Debug, Default)]
struct Disk {
    /// If this list is empty, every disk counts.
    disks: Vec<String>,
    read: bool,
    write: bool,
    invert: bool,
    /// Whether the last poll found any of the disks.
    is_present: bool,
    activity: ActivityBlinker,
    missing_warning: MissingDeviceWarning,
}

impl Waveform for Disk {
    fn advance(&mut self, now: Millis, context: &EffectContext) -> Option<Millis> {
        let count_operations = || {
            let operations = context.disk_operations(&self.disks);
            self.is_present = operations.is_some();
            if !self.disks.is_empty() {
                let names = self.disks.join(",");
                self.missing_warning.check(self.is_present, format_args!("disk {names}"));
            }
            let DiskOperations { reads, writes } = operations?;
            Some((reads * u64::from(self.read)).wrapping_add(writes * u64::from(self.write)))
        };
        Some(self.activity.advance(now, count_operations))
    }

    fn polls(&self) -> bool {
        true
    }

    fn missing_devices(&self, context: &EffectContext) -> Vec<String> {
        let is_missing = |disk: &&String| context.disk_operations(slice::from_ref(disk)).is_none();
        self.disks.iter().filter(is_missing).map(|disk| format!("disk {disk}")).collect()
    }

    fn gain(&self, _: usize) -> f64 {
        // The light of an empty drive bay stays dark, even with `invert`.
        (self.is_present && self.activity.is_blinking != self.invert).into()
    }

    fn memory_bytes(&self) -> usize {
        // The parsed effect and its running copy each hold the names.
        2 * self.disks.iter().map(|disk| size_of_val(disk) + disk.len()).sum::<usize>()
    }

    fn in_words(&self) -> Option<String> {
        Some("flickering with disk activity".into())
    }
}
