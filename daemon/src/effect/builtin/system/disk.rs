//! The `disk-activity` effect, which blinks with the reads and writes on any disk or on one.

use lumend_dbus::text::quoted;

use super::activity::ActivityBlinker;
use super::missing_device::MissingDeviceWarning;
use crate::clock::Millis;
use crate::effect::{
    Args, EffectContext, EffectDefinition, LightInfo, Parsed, Subpixel, Waveform, any_light,
};
use crate::refusal::Refusal;

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "disk-activity",
    about: "Blinks with reads and writes on any disk, or on one.",
    keys: &["device", "read=true", "write=true"],
    example: "disk-activity device=sda write",
    supports: any_light,
    parse,
};

const BLINK: Millis = 50;

fn parse(args: &mut Args<'_>, _: &LightInfo) -> Parsed {
    let device =
        args.get::<String>("device")?.map(|path| path.trim_start_matches("/dev/").to_owned());
    if let Some(device) = &device {
        if !(1..=32).contains(&device.len()) || device.contains(|c: char| !c.is_ascii_graphic()) {
            return Err(Refusal::invalid(format!(
                "{} is not a disk's name; `lsblk` lists them",
                quoted(device)
            )));
        }
        args.record("device", device);
    }
    let default = args.all_unless_named(&["read", "write"])?;
    let (read, write) =
        (args.get("read")?.unwrap_or(default), args.get("write")?.unwrap_or(default));
    match (read, write) {
        (false, false) => {
            return Err(Refusal::invalid("read and write are both false; leave one on"));
        }
        (true, true) => {}
        _ => args.record(if read { "read" } else { "write" }, true),
    }
    let (activity, missing_warning) =
        (ActivityBlinker::new(BLINK), MissingDeviceWarning::default());
    Ok(Box::new(Disk { device, read, write, activity, missing_warning, is_blinking: false }))
}

#[derive(Clone, Debug)]
struct Disk {
    device: Option<String>,
    read: bool,
    write: bool,
    activity: ActivityBlinker,
    missing_warning: MissingDeviceWarning,
    is_blinking: bool,
}

impl Waveform for Disk {
    fn advance(&mut self, now: Millis, context: &EffectContext) -> Option<Millis> {
        if self.activity.is_poll_due(now) {
            let done = context.disk_operations(self.device.as_deref());
            if let Some(device) = &self.device {
                self.missing_warning.check(done.is_some(), format_args!("disk {device}"));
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

    fn gain(&self, _: Subpixel) -> f64 {
        self.is_blinking.into()
    }
}
