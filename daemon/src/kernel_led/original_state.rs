//! Records the trigger and the brightness that a kernel LED had before lumend took it, and restores
//! them afterwards.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::LedFiles;
use crate::fault::Fault;

const NO_TRIGGER: &str = "none";

/// The files in which the kernel's triggers keep their settings, in the order in which they are
/// restored. They disappear when the trigger is removed.
const SETTINGS: [&str; 26] = [
    "device_name",
    "link",
    "link_10",
    "link_100",
    "link_1000",
    "link_2500",
    "link_5000",
    "link_10000",
    "half_duplex",
    "full_duplex",
    "rx",
    "tx",
    "rx_err",
    "tx_err",
    "interval",
    "delay_on",
    "delay_off",
    "invert",
    "inverted",
    "pattern",
    "hr_pattern",
    "hw_pattern",
    "repeat",
    "duration",
    "state",
    "ttyname",
];

/// A trigger creates its files anew, and udev takes a moment to grant access to them. These two
/// constants bound the wait.
const UDEV_WAITS: usize = 20;
const UDEV_WAIT: Duration = Duration::from_millis(50);

/// What a kernel LED was doing before lumend took it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct OriginalState {
    trigger: Option<String>,
    /// The LED's brightness and intensity files, each as a name and its text.
    levels: Vec<(String, String)>,
    settings: Vec<(String, String)>,
    /// Whether a daemon left the LED as it was on purpose, because of its `on-exit` key.
    pub is_kept: bool,
}

impl OriginalState {
    /// Records the LED's state and then removes its trigger. The record is made first, so that a
    /// crash loses nothing.
    pub fn take(folder: &mut dyn LedFiles) -> Result<(), Fault> {
        let trigger = trigger(folder)?;
        // An earlier record still holds, unless the LED was left on purpose and has been given a
        // trigger since.
        let recorded =
            folder.original_state().filter(|original| !original.is_kept || trigger.is_none());
        if recorded.as_ref().is_none_or(|original| original.is_kept) {
            let original = recorded.unwrap_or_else(|| Self {
                levels: texts(folder, &["multi_intensity", "brightness"]),
                settings: trigger.as_ref().map_or(Vec::new(), |_| texts(folder, &SETTINGS)),
                trigger: trigger.clone(),
                is_kept: false,
            });
            folder.record_original_state(Some(&Self { is_kept: false, ..original }));
        }
        trigger.map_or(Ok(()), |_| folder.write("trigger", NO_TRIGGER))
    }

    pub fn keep(folder: &mut dyn LedFiles) {
        let kept = folder.original_state().map(|original| Self { is_kept: true, ..original });
        folder.record_original_state(kept.as_ref());
    }

    /// Restores the LED's original state. An LED that was never taken is left alone, and so is one
    /// that another program has given a different trigger since.
    pub fn give_back(folder: &mut dyn LedFiles) -> Result<(), Fault> {
        let Some(original) = folder.original_state() else { return Ok(()) };
        let present = trigger(folder)?;
        if present.is_none() {
            // The levels are written before the trigger, since writing a brightness of 0 removes
            // the trigger.
            original.levels.iter().try_for_each(|(file, text)| folder.write(file, text))?;
            original.trigger.iter().try_for_each(|trigger| folder.write("trigger", trigger))?;
        }
        if present.is_none() || present == original.trigger {
            original.restore_settings(folder)?;
        }
        folder.record_original_state(None);
        Ok(())
    }

    fn restore_settings(&self, folder: &mut dyn LedFiles) -> Result<(), Fault> {
        let mut waits = 0..UDEV_WAITS;
        for (file, text) in &self.settings {
            while folder.read(file)?.is_some_and(|now| now != *text) {
                match folder.write(file, text) {
                    Err(Fault::LedDenied) if waits.next().is_some() => {
                        std::thread::sleep(UDEV_WAIT)
                    }
                    outcome => {
                        outcome?;
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}

/// Reads the LED's active trigger, which the kernel lists in brackets. The result is `None` if the
/// LED has no trigger.
fn trigger(folder: &dyn LedFiles) -> Result<Option<String>, Fault> {
    let list = folder.read("trigger")?.unwrap_or_default();
    let chosen = list.split_once('[').and_then(|(_, rest)| rest.split_once(']'));
    let name = chosen.map_or(list.as_str(), |(name, _)| name);
    Ok(Some(name.to_owned()).filter(|name| !["", NO_TRIGGER].contains(&name.as_str())))
}

/// Reads each of the `files` that the LED has. One that cannot be read is skipped, since that is no
/// reason not to drive the LED.
fn texts(folder: &dyn LedFiles, files: &[&str]) -> Vec<(String, String)> {
    files.iter().filter_map(|&file| Some((file.to_owned(), folder.read(file).ok()??))).collect()
}
