//! Keeps the original state of each kernel LED in a small file, so that it can be restored even
//! after a crash.

use std::collections::BTreeMap;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::OriginalState;
use crate::device::boot_id;
use crate::threads::lock;

/// The inode number of an LED's folder. No other LED gets the same number within one boot.
pub type Inode = u64;

/// The contents of one recovery file. Its keys are a stored format, and must not change.
#[derive(Clone, Serialize, Deserialize)]
pub struct RecoveryRecord {
    boot: String,
    #[serde(rename = "identity")]
    pub inode: Inode,
    pub folder: PathBuf,
    #[serde(rename = "loan")]
    pub original: OriginalState,
}

/// The records of all LEDs that lumend has taken. Clones share the same records.
#[derive(Clone, Default)]
pub struct RecoveryFiles {
    /// The folder for the files. Without one, the records last only as long as the daemon.
    folder: Option<PathBuf>,
    known: Arc<Mutex<BTreeMap<Inode, RecoveryRecord>>>,
}

impl RecoveryFiles {
    /// Loads the records that an earlier daemon left in `folder`. Those from an earlier boot are
    /// deleted, since a boot resets every LED.
    pub fn in_folder(folder: PathBuf) -> Self {
        let mut known = BTreeMap::new();
        let entries = fs::read_dir(&folder).into_iter().flatten().flatten();
        for path in entries.map(|entry| entry.path()) {
            match load(&path) {
                Ok(record) if record.boot == boot_id() => {
                    known.insert(record.inode, record);
                }
                outcome => {
                    warn_of(outcome.map(drop), &path);
                    warn_of(fs::remove_file(&path), &path);
                }
            }
        }
        Self { folder: Some(folder), known: Arc::new(Mutex::new(known)) }
    }

    pub(super) fn all(&self) -> Vec<RecoveryRecord> {
        lock(&self.known).values().cloned().collect()
    }

    pub(super) fn get(&self, inode: Inode) -> Option<OriginalState> {
        lock(&self.known).get(&inode).map(|record| record.original.clone())
    }

    pub(super) fn put(&self, inode: Inode, led: &Path, original: &OriginalState) {
        let record = RecoveryRecord {
            boot: boot_id(),
            inode,
            folder: led.into(),
            original: original.clone(),
        };
        if let Some(path) = self.path_of(inode) {
            warn_of(save(&record, &path), &path);
        }
        lock(&self.known).insert(inode, record);
    }

    pub(super) fn remove(&self, inode: Inode) {
        let was_recorded = lock(&self.known).remove(&inode).is_some();
        if let Some(path) = self.path_of(inode).filter(|path| was_recorded && path.exists()) {
            warn_of(fs::remove_file(&path), &path);
        }
    }

    fn path_of(&self, inode: Inode) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(format!("{inode}.toml")))
    }
}

/// Replaces a TOML file in one step. There is no fsync, since these files are not needed after a
/// loss of power.
pub(super) fn save(record: &impl Serialize, path: &Path) -> io::Result<()> {
    if let Some(folder) = path.parent() {
        // This may be the first to make the state folder, which is its user's alone.
        fs::DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    }
    let draft = path.with_extension("new");
    fs::write(&draft, toml::to_string(record).map_err(io::Error::other)?)?;
    fs::rename(draft, path)
}

fn load(path: &Path) -> io::Result<RecoveryRecord> {
    let text = fs::read_to_string(path)?;
    let record: RecoveryRecord =
        toml::from_str(&text).map_err(|error| io::Error::other(error.message()))?;
    // A stage has more rights than the daemon that may have written this.
    match record.original.names_only_own_files() {
        true => Ok(record),
        false => Err(io::Error::other("it names a file outside the LED's folder")),
    }
}

fn warn_of(outcome: io::Result<()>, path: &Path) {
    if let Err(error) = outcome {
        let path = path.display();
        tracing::warn!("{path}: {error}; after a crash, an LED may not get its trigger back");
    }
}

pub fn inode_of(folder: &Path) -> Option<Inode> {
    Some(fs::metadata(folder).ok()?.ino())
}
