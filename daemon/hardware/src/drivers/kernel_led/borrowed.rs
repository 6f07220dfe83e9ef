//! Keeps track of the kernel LEDs that lumend has taken over.
//!
//! The [`OriginalState`] of each is saved in a small TOML file, its *record*. A later process can
//! thus *give the LED back*, which is to restore that state, even after a crash.

use std::collections::BTreeMap;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{fs, io, thread};

use serde::{Deserialize, Serialize};

use super::sysfs::SysfsLed;
use super::{KernelLedSpec, LedFiles, OriginalState, find_folder};
use crate::device::{DeviceSpec, Fault, boot_id};
use crate::glob::matching_paths;
use crate::threads::lock;

/// The inode number of an LED's folder. No other LED gets the same number within one boot.
pub type Inode = u64;

/// The keys are a stored format, and must not change.
#[derive(Clone, Serialize, Deserialize)]
struct Record {
    boot: String,
    #[serde(rename = "identity")]
    inode: Inode,
    folder: PathBuf,
    #[serde(rename = "loan")]
    original: OriginalState,
}

/// Clones share the same records.
#[derive(Clone, Default)]
pub struct BorrowedLeds {
    /// Without a folder, the records last only as long as the process.
    records_folder: Option<PathBuf>,
    records: Arc<Mutex<BTreeMap<Inode, Record>>>,
}

impl BorrowedLeds {
    /// Saves records in `folder` from now on, and loads those that are there. Those from an earlier
    /// boot are deleted, since a boot resets every LED.
    pub fn keep_records_in(&mut self, folder: PathBuf) {
        self.records = Arc::default();
        for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
            let path = entry.path();
            let record = load(&path).inspect_err(|error| warn(error, &path));
            if let Ok(record) = record
                && record.boot == boot_id()
            {
                lock(&self.records).insert(record.inode, record);
            } else if let Err(error) = fs::remove_file(&path) {
                warn(&error, &path);
            }
        }
        self.records_folder = Some(folder);
    }

    /// Moves here the records that an earlier release has left in another `folder`.
    pub fn adopt_records_from(&self, folder: PathBuf) {
        let mut earlier = Self::default();
        earlier.keep_records_in(folder);
        for record in earlier.all() {
            self.put(record.inode, &record.folder, &record.original);
            earlier.remove(record.inode);
        }
    }

    /// Opens the one LED that the glob `pattern` matches. If several match, none of them is driven
    /// any more, so any that lumend has taken is given back before the error is returned.
    pub(super) fn open(&self, pattern: &Path) -> Result<Box<dyn LedFiles>, Fault> {
        let found = find_folder(pattern);
        if let Err(Fault::AmbiguousLed(_)) = found {
            for folder in matching_paths(pattern) {
                let is_taken = inode_of(&folder).is_some_and(|inode| self.get(inode).is_some());
                // An LED that cannot be opened is in use by another light.
                if is_taken && let Ok(mut led) = SysfsLed::open(&folder, self) {
                    OriginalState::give_back(&mut led)?;
                }
            }
        }
        Ok(Box::new(SysfsLed::open(&found?, self)?))
    }

    /// Carries out the `on-exit` key of each LED that a crashed daemon had taken, and that is not
    /// among the configured `devices`. An LED that `is_kept` has had its `on-exit` already.
    pub fn give_back_others(&self, devices: &[DeviceSpec]) -> io::Result<()> {
        let leds = devices.iter().filter_map(DeviceSpec::of_kind::<KernelLedSpec>);
        let folders = leds.flat_map(|led| matching_paths(&led.folder));
        let configured: Vec<_> = folders.filter_map(|folder| inode_of(&folder)).collect();
        for Record { inode, folder, original, .. } in self.all() {
            let has_disappeared = inode_of(&folder) != Some(inode);
            if has_disappeared {
                self.remove(inode);
            } else if !original.is_kept && !configured.contains(&inode) {
                // This needs a thread, since the LED's driver may sleep in a write.
                let borrowed = self.clone();
                thread::Builder::new().name("lumend-led".into()).spawn(move || {
                    let outcome = SysfsLed::open(&folder, &borrowed)
                        .and_then(|mut led| OriginalState::finish_for_crashed_daemon(&mut led));
                    if let Err(fault) = outcome {
                        tracing::warn!("{} is not left as on-exit said: {fault}", folder.display());
                    }
                })?;
            }
        }
        Ok(())
    }

    fn all(&self) -> Vec<Record> {
        lock(&self.records).values().cloned().collect()
    }

    pub(super) fn get(&self, inode: Inode) -> Option<OriginalState> {
        lock(&self.records).get(&inode).map(|record| record.original.clone())
    }

    pub(super) fn put(&self, inode: Inode, led: &Path, original: &OriginalState) {
        let record =
            Record { boot: boot_id(), inode, folder: led.into(), original: original.clone() };
        if let Some(path) = self.path_of(inode) {
            save_toml(&record, &path).unwrap_or_else(|error| warn(&error, &path));
        }
        lock(&self.records).insert(inode, record);
    }

    pub(super) fn remove(&self, inode: Inode) {
        let was_recorded = lock(&self.records).remove(&inode).is_some();
        if let Some(path) = self.path_of(inode).filter(|path| was_recorded && path.exists()) {
            fs::remove_file(&path).unwrap_or_else(|error| warn(&error, &path));
        }
    }

    fn path_of(&self, inode: Inode) -> Option<PathBuf> {
        Some(self.records_folder.as_ref()?.join(format!("{inode}.toml")))
    }
}

/// Replaces a file atomically. There is no fsync, since a loss of power makes the file needless.
pub(super) fn save_toml(value: &impl Serialize, path: &Path) -> io::Result<()> {
    if let Some(folder) = path.parent() {
        // This may create the daemon's state folder, which other users must not read.
        fs::DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    }
    let draft = path.with_extension("new");
    fs::write(&draft, toml::to_string(value).map_err(io::Error::other)?)?;
    fs::rename(draft, path)
}

fn load(path: &Path) -> io::Result<Record> {
    let text = fs::read_to_string(path)?;
    let record: Record =
        toml::from_str(&text).map_err(|error| io::Error::other(error.message()))?;
    // `lumend --stage` reads this too, with more rights than the daemon that wrote it.
    if !record.original.names_only_own_files() {
        return Err(io::Error::other("it names a file outside the LED's folder"));
    }
    Ok(record)
}

fn warn(error: &io::Error, path: &Path) {
    let path = path.display();
    tracing::warn!("{path}: {error}; after a crash, an LED may not get its trigger back");
}

fn inode_of(folder: &Path) -> Option<Inode> {
    Some(fs::metadata(folder).ok()?.ino())
}
