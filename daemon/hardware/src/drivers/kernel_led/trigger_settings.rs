//! Writes the files of a trigger, in an order that the kernel accepts.

use std::time::Duration;

use super::LedFiles;
use crate::device::Fault;
use crate::frame::TriggerSetting;

/// A trigger creates its files anew, and udev takes a moment to grant access to them. These two
/// constants bound the wait.
const UDEV_WAITS: usize = 40;
const UDEV_WAIT: Duration = Duration::from_millis(50);

/// Whether the `file` names the device that its trigger follows. Which other files there are can
/// depend on that.
pub fn names_device(file: &str) -> bool {
    matches!(file, "device_name" | "ttyname")
}

/// Writes those of a trigger's `settings` that differ from what their files hold.
pub fn write_settings(led: &mut dyn LedFiles, settings: &[TriggerSetting]) -> Result<(), Fault> {
    let mut in_order: Vec<_> = settings.iter().collect();
    in_order.sort_by_key(|(file, text)| match (file.as_str(), text.as_str()) {
        (file, _) if names_device(file) => 0,
        // These files act on what the others hold.
        ("repeat" | "activate" | "shot", _) => 3,
        // Some modes exclude each other, so those that go off go first.
        (_, "0") => 1,
        _ => 2,
    });
    for (file, text) in in_order {
        write_setting(led, file, text)?;
    }
    Ok(())
}

fn write_setting(led: &mut dyn LedFiles, file: &str, text: &str) -> Result<(), Fault> {
    match led.read(file) {
        Ok(None) => Ok(()),
        Ok(Some(found)) if found == text => Ok(()),
        // A file that cannot be read, such as `shot`, is written all the same.
        _ => write_when_granted(led, file, text),
    }
}

pub fn write_when_granted(led: &mut dyn LedFiles, file: &str, text: &str) -> Result<(), Fault> {
    let mut waits = 0..UDEV_WAITS;
    loop {
        match led.write(file, text) {
            Err(Fault::LedDenied) if waits.next().is_some() => std::thread::sleep(UDEV_WAIT),
            Err(Fault::LedDenied) => {
                return Err(Fault::Trigger(format!(
                    "permission denied for the trigger's file {file}; lumend's udev rule should grant it when the trigger starts"
                )));
            }
            Err(Fault::Other(errno)) => {
                let reason = format!("the kernel refuses {file}={text}: {}", errno.desc());
                return Err(Fault::Trigger(reason));
            }
            outcome => return outcome,
        }
    }
}

/// The netdev trigger refuses `link` while any `link_N` is set, and the reverse. Returns a setting
/// that switches off each of the `files` which stands in the way of the `wanted` ones.
pub fn conflicts(wanted: &[TriggerSetting], files: &[String]) -> Vec<TriggerSetting> {
    let is_speed = |file: &str| file.starts_with("link_");
    let switched_on = || wanted.iter().filter(|(_, text)| text != "0").map(|(file, _)| file);
    let is_in_the_way = |file: &&String| match file.as_str() {
        "link" => switched_on().any(|other| is_speed(other)),
        file => is_speed(file) && switched_on().any(|other| other == "link"),
    };
    files.iter().filter(is_in_the_way).map(|file| (file.clone(), "0".into())).collect()
}
