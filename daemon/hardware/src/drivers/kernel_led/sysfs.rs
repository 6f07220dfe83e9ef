//! Opens a real kernel LED for writing, so that no other lumend can.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use nix::fcntl::OFlag;

use super::folder::{OpenFolder, fault};
use super::lookup::find_folder;
use super::recovery::{Inode, RecoveryFiles};
use super::{BorrowedLeds, Capabilities, LedFiles, LedSource, OriginalState};
use crate::device::{Fault, lock_byte};
use crate::glob::matching_paths;

pub struct SysfsLed {
    /// The LED's folder, whose last part may be a glob.
    pub pattern: PathBuf,
    pub borrowed: BorrowedLeds,
}

impl LedSource for SysfsLed {
    fn open(&self) -> Result<Box<dyn LedFiles>, Fault> {
        let folder = find_folder(&self.pattern)?;
        Ok(Box::new(SysfsFiles::open(&folder, &self.borrowed.recovery_files)?))
    }

    fn give_back_matches(&self) -> Result<(), Fault> {
        self.borrowed.give_back(&matching_paths(&self.pattern))
    }
}

pub struct SysfsFiles {
    files: OpenFolder,
    inode: Inode,
    recovery_files: RecoveryFiles,
    _lock: File,
}

impl SysfsFiles {
    pub fn open(folder: &Path, recovery_files: &RecoveryFiles) -> Result<Self, Fault> {
        let files = OpenFolder::open(folder)?;
        let lock = files.file("brightness", OFlag::O_WRONLY).map_err(fault)?;
        lock_byte(&lock, 0)?;
        let inode = files.folder.metadata().map_err(fault)?.ino();
        Ok(Self { files, inode, recovery_files: recovery_files.clone(), _lock: lock })
    }
}

impl LedFiles for SysfsFiles {
    fn list(&self) -> Vec<String> {
        self.files.list()
    }

    fn capabilities(&self) -> Result<Capabilities, Fault> {
        self.files.capabilities()
    }

    fn read(&self, file: &str) -> Result<Option<String>, Fault> {
        self.files.read(file)
    }

    fn write(&mut self, file: &str, text: &str) -> Result<(), Fault> {
        // The kernel takes each write as a whole value, so the line must go in one write.
        let line = format!("{text}\n");
        let file = self.files.file(file, OFlag::O_WRONLY | OFlag::O_TRUNC);
        file.and_then(|mut file| file.write_all(line.as_bytes())).map_err(fault)
    }

    fn is_on_ethernet_port(&self) -> bool {
        let device = self.files.path.join("device");
        let subsystem = fs::read_link(device.join("subsystem")).unwrap_or_default();
        // The LED's parent is a network device, a PHY, or a network card that is not for Wi-Fi.
        subsystem.ends_with("net")
            || subsystem.ends_with("mdio_bus")
            || (device.join("net").exists() && !device.join("ieee80211").exists())
    }

    fn original_state(&self) -> Option<OriginalState> {
        self.recovery_files.get(self.inode)
    }

    fn record_original_state(&mut self, original: Option<&OriginalState>) {
        match original {
            Some(original) => self.recovery_files.put(self.inode, &self.files.path, original),
            None => self.recovery_files.remove(self.inode),
        }
    }
}

impl Drop for SysfsFiles {
    /// Deletes the record of an LED that has disappeared, since it will come back in a fresh state.
    fn drop(&mut self) {
        if self.capabilities() == Err(Fault::NoLed) {
            self.recovery_files.remove(self.inode);
        }
    }
}
