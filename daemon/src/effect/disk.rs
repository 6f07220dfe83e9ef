//! The `disk-activity` effect, which blinks with the reads and writes on any disk or on one.

use lumend_dbus::text::quoted;

use super::absence::Absence;
use super::activity::Activity;
use super::{Args, Parsed, Recipe, Shape, Spot, Surroundings, Waveform, any_light};
use crate::clock::Millis;
use crate::refusal::Refusal;

pub const RECIPE: Recipe = Recipe {
    name: "disk-activity",
    about: "Blinks with reads and writes on any disk, or on one.",
    keys: &["device", "read=true", "write=true"],
    example: "disk-activity device=sda write",
    suits: any_light,
    parse,
};

const BLINK: Millis = 50;

fn parse(args: &mut Args<'_>, _: &Shape) -> Parsed {
    let device =
        args.peek::<String>("device")?.map(|path| path.trim_start_matches("/dev/").to_owned());
    if let Some(device) = &device {
        if !(1..=32).contains(&device.len()) || device.contains(|c: char| !c.is_ascii_graphic()) {
            return Err(Refusal::invalid(format!(
                "{} is not a disk's name; `lsblk` lists them",
                quoted(device)
            )));
        }
        args.echo("device", device);
    }
    let default = args.all_unless_named(&["read", "write"])?;
    let (read, write) =
        (args.peek("read")?.unwrap_or(default), args.peek("write")?.unwrap_or(default));
    match (read, write) {
        (false, false) => {
            return Err(Refusal::invalid("read and write are both false; leave one on"));
        }
        (true, true) => {}
        _ => args.echo(if read { "read" } else { "write" }, true),
    }
    let (activity, absence) = (Activity::new(BLINK), Absence::default());
    Ok(Box::new(Disk { device, read, write, activity, absence, is_blinking: false }))
}

#[derive(Clone, Debug)]
struct Disk {
    device: Option<String>,
    read: bool,
    write: bool,
    activity: Activity,
    absence: Absence,
    is_blinking: bool,
}

impl Waveform for Disk {
    fn advance(&mut self, now: Millis, system: &Surroundings) -> Option<Millis> {
        if self.activity.is_poll_due(now) {
            let done = system.disk_operations(self.device.as_deref());
            if let Some(device) = &self.device {
                self.absence.check(done.is_some(), format_args!("disk {device}"));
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

    fn gain(&self, _: Spot) -> f64 {
        self.is_blinking.into()
    }
}
