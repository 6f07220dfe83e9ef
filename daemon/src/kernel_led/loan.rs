//! What an LED was doing before lumend took it, and putting that back.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Folder;
use crate::fault::Fault;

const NO_TRIGGER: &str = "none";

/// The files of the kernel's triggers, which go with them, in the order in which they are set.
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

/// A trigger's files are new, and udev takes a moment to grant them.
const UDEV_WAITS: usize = 20;
const UDEV_WAIT: Duration = Duration::from_millis(50);

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Loan {
    trigger: Option<String>,
    /// Each a file and its text.
    levels: Vec<(String, String)>,
    settings: Vec<(String, String)>,
    /// It was left as it is on purpose, by `on-exit`.
    pub is_kept: bool,
}

impl Loan {
    /// Takes the LED from its trigger. The note is made first, so that a crash loses nothing.
    pub fn take(folder: &mut dyn Folder) -> Result<(), Fault> {
        let trigger = trigger(folder)?;
        // One that was left on purpose may have been given another job since.
        let noted = folder.loan().filter(|loan| !loan.is_kept || trigger.is_none());
        if noted.as_ref().is_none_or(|loan| loan.is_kept) {
            let loan = noted.unwrap_or_else(|| Self {
                levels: texts(folder, &["multi_intensity", "brightness"]),
                settings: trigger.as_ref().map_or(Vec::new(), |_| texts(folder, &SETTINGS)),
                trigger: trigger.clone(),
                is_kept: false,
            });
            folder.note(Some(&Self { is_kept: false, ..loan }));
        }
        trigger.map_or(Ok(()), |_| folder.write("trigger", NO_TRIGGER))
    }

    pub fn keep(folder: &mut dyn Folder) {
        let kept = folder.loan().map(|loan| Self { is_kept: true, ..loan });
        folder.note(kept.as_ref());
    }

    /// Leaves alone an LED that was never taken, or that somebody has given another trigger since.
    pub fn give_back(folder: &mut dyn Folder) -> Result<(), Fault> {
        let Some(loan) = folder.loan() else { return Ok(()) };
        let present = trigger(folder)?;
        if present.is_none() {
            // The level goes first, since a brightness of 0 removes the trigger.
            loan.levels.iter().try_for_each(|(file, text)| folder.write(file, text))?;
            loan.trigger.iter().try_for_each(|trigger| folder.write("trigger", trigger))?;
        }
        if present.is_none() || present == loan.trigger {
            loan.restore_settings(folder)?;
        }
        folder.note(None);
        Ok(())
    }

    fn restore_settings(&self, folder: &mut dyn Folder) -> Result<(), Fault> {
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

/// The one in brackets, unless that is "none".
fn trigger(folder: &dyn Folder) -> Result<Option<String>, Fault> {
    let list = folder.read("trigger")?.unwrap_or_default();
    let chosen = list.split_once('[').and_then(|(_, rest)| rest.split_once(']'));
    let name = chosen.map_or(list.as_str(), |(name, _)| name);
    Ok(Some(name.to_owned()).filter(|name| !["", NO_TRIGGER].contains(&name.as_str())))
}

/// A file that cannot be read is no reason to leave the LED alone.
fn texts(folder: &dyn Folder, files: &[&str]) -> Vec<(String, String)> {
    files.iter().filter_map(|&file| Some((file.to_owned(), folder.read(file).ok()??))).collect()
}
