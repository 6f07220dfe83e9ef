//! Writes the settings of a kernel LED's trigger, in an order that the kernel accepts. A setting is
//! one of the trigger's sysfs files with the text for it, such as `("delay_on", "500")`.

use std::time::Duration;

use super::LedFiles;
use crate::device::Fault;
use crate::frame::{Trigger, TriggerSetting};

const UDEV_WAITS: usize = 40;
const UDEV_WAIT: Duration = Duration::from_millis(50);

/// Writes the settings of a `trigger` that is running. A file that they leave out gets its text
/// from `defaults`, the settings from before lumend took the LED. `files_before` existed before the
/// trigger started, so they cannot be its files.
pub fn apply_settings(
    led: &mut dyn LedFiles,
    trigger: &Trigger,
    mut defaults: Vec<TriggerSetting>,
    files_before: &[String],
) -> Result<(), Fault> {
    let is_given = |file: &String| trigger.settings.iter().any(|(given, _)| given == file);
    defaults.retain(|(file, _)| !is_given(file));
    let all = defaults.into_iter().chain(trigger.settings.iter().cloned());
    let (device, mut others): (Vec<_>, Vec<_>) = all.partition(|(file, _)| names_device(file));
    // The device to follow is set first, since it decides which other files the trigger has.
    write_settings(led, &device)?;

    let mut files = led.list();
    files.retain(|file| !files_before.contains(file) && trigger.check_file(file).is_ok());
    if let Some((missing, _)) = trigger.settings.iter().find(|(file, _)| !files.contains(file)) {
        let files: Vec<_> = files.iter().map(String::as_str).collect();
        return Err(Fault::Trigger(trigger.explain_missing_file(missing, &files)));
    }
    // A file that conflicts with a given setting is switched off, whatever its default is.
    let conflicting: Vec<_> = files.iter().filter(|file| conflicts(file, trigger)).collect();
    others.retain(|(file, _)| is_given(file) || !conflicting.contains(&file));
    let switched_off = conflicting.into_iter().map(|file| (file.clone(), "0".into()));
    write_settings(led, &switched_off.chain(others).collect::<Vec<_>>())
}

fn names_device(file: &str) -> bool {
    matches!(file, "device_name" | "ttyname")
}

/// The netdev trigger refuses `link` while a speed such as `link_100` is on, and the reverse.
fn conflicts(file: &str, trigger: &Trigger) -> bool {
    let excludes = |link: &str, speed: &str| link == "link" && speed.starts_with("link_");
    let mut switched_on = trigger.settings.iter().filter(|(_, text)| text != "0");
    switched_on.any(|(other, _)| excludes(file, other) || excludes(other, file))
}

/// Writes those `settings` whose files exist and hold something else.
pub fn write_settings(led: &mut dyn LedFiles, settings: &[TriggerSetting]) -> Result<(), Fault> {
    let mut in_order: Vec<_> = settings.iter().collect();
    in_order.sort_by_key(|(file, text)| match (file.as_str(), text.as_str()) {
        (file, _) if names_device(file) => 0,
        // These come last, since they start an action that uses the other settings.
        ("repeat" | "activate" | "shot", _) => 3,
        // Some modes exclude each other, so switching off comes before switching on.
        (_, "0") => 1,
        _ => 2,
    });
    for (file, text) in in_order {
        match led.read(file) {
            Ok(None) => {}
            Ok(Some(found)) if found == *text => {}
            // A file that cannot be read, such as `shot`, is written all the same.
            _ => write_when_granted(led, file, text)?,
        }
    }
    Ok(())
}

/// A trigger creates its files when it starts, and udev takes a moment to grant access to them. So
/// this retries a write that is denied, for up to two seconds.
pub fn write_when_granted(led: &mut dyn LedFiles, file: &str, text: &str) -> Result<(), Fault> {
    let mut outcome = led.write(file, text);
    for _ in 0..UDEV_WAITS {
        if outcome != Err(Fault::LedDenied) {
            break;
        }
        std::thread::sleep(UDEV_WAIT);
        outcome = led.write(file, text);
    }
    outcome.map_err(|fault| match fault {
        Fault::LedDenied => Fault::Trigger(format!(
            "permission denied for the trigger's file {file}; lumend's udev rule should grant it when the trigger starts"
        )),
        Fault::Other(errno) => {
            Fault::Trigger(format!("the kernel refuses {file}={text}: {}", errno.desc()))
        }
        fault => fault,
    })
}
