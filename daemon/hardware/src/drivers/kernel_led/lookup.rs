//! Finds a kernel LED and reads what it can do, without locking or changing it. A `pattern` is the
//! path of the LED's folder, whose last part may be a glob: `/sys/class/leds/*::capslock`.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::Capabilities;
use super::folder::OpenFolder;
use super::trigger::TriggerList;
use crate::device::Fault;
use crate::glob::matching_paths;
use crate::threads::lock;

/// How long the main loop waits for an LED's list of triggers.
const TRIGGER_LIST_TIMEOUT: Duration = Duration::from_millis(50);

/// Returns the folder that matches `pattern`, or an error unless there is exactly one.
pub fn find_folder(pattern: &Path) -> Result<PathBuf, Fault> {
    match &matching_paths(pattern)[..] {
        [] => Err(Fault::NoLed),
        [folder] => Ok(folder.clone()),
        several => {
            let names = several.iter().filter_map(|folder| folder.file_name()?.to_str());
            Err(Fault::AmbiguousLed(names.collect::<Vec<_>>().join(", ")))
        }
    }
}

fn open_folder(pattern: &Path) -> Result<OpenFolder, Fault> {
    OpenFolder::open(&find_folder(pattern)?)
}

/// Reads the capabilities of an LED, if it is there. This can block, since the kernel makes a read
/// of `max_brightness` wait for any write to the LED.
pub fn probe(pattern: &Path) -> Option<Capabilities> {
    open_folder(pattern).ok()?.capabilities().ok()
}

/// Lists the triggers that an LED has now, unless it is absent or does not answer.
///
/// The kernel blocks this read while the trigger is being changed, which some drivers do slowly. So
/// a thread does the read, and no new thread is started while an earlier one is still stuck.
pub fn available_triggers(pattern: &Path) -> Option<Vec<String>> {
    static STUCK_READER: Mutex<Option<JoinHandle<()>>> = Mutex::new(None);
    let mut stuck_reader = lock(&STUCK_READER);
    if stuck_reader.as_ref().is_some_and(|reader| !reader.is_finished()) {
        return None;
    }
    let folder = open_folder(pattern).ok()?;
    let (sender, receiver) = mpsc::channel();
    let read = move || {
        // The send fails if the caller has stopped waiting.
        let _ = sender.send(folder.read("trigger"));
    };
    let reader = thread::Builder::new().name("lumend-led".into()).spawn(read).ok()?;
    let Ok(answer) = receiver.recv_timeout(TRIGGER_LIST_TIMEOUT) else {
        *stuck_reader = Some(reader);
        return None;
    };
    let text = answer.ok()?.unwrap_or_default();
    TriggerList::parse(&text).available
}
