//! Implements [`LedFiles`] for a real LED in sysfs. The LED is locked while it is open, so that no
//! other lumend process can drive it.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use nix::fcntl::OFlag;

use super::borrowed::{BorrowedLeds, Inode};
use super::folder::{OpenFolder, led_fault};
use super::{Capabilities, LedFiles, OriginalState};
use crate::device::{Fault, lock_byte};

pub struct SysfsLed {
    folder: OpenFolder,
    inode: Inode,
    borrowed: BorrowedLeds,
    _lock: File,
}

impl SysfsLed {
    pub fn open(path: &Path, borrowed: &BorrowedLeds) -> Result<Self, Fault> {
        let folder = OpenFolder::open(path)?;
        let lock = folder.file("brightness", OFlag::O_WRONLY).map_err(led_fault)?;
        lock_byte(&lock, 0)?;
        let inode = folder.handle.metadata().map_err(led_fault)?.ino();
        Ok(Self { folder, inode, borrowed: borrowed.clone(), _lock: lock })
    }
}

impl LedFiles for SysfsLed {
    /// Lists only the writable files, which have the owner's write bit (0o200).
    fn list(&self) -> Vec<String> {
        let mut files = Vec::new();
        // The `usbport` trigger keeps its files in a subfolder.
        for prefix in ["", "ports/"] {
            let entries = fs::read_dir(self.folder.path.join(prefix));
            for entry in entries.into_iter().flatten().flatten() {
                if entry.metadata().is_ok_and(|file| file.is_file() && file.mode() & 0o200 != 0) {
                    files.push(format!("{prefix}{}", entry.file_name().to_string_lossy()));
                }
            }
        }
        files.sort();
        files
    }

    fn capabilities(&self) -> Result<Capabilities, Fault> {
        self.folder.capabilities()
    }

    fn read(&self, file: &str) -> Result<Option<String>, Fault> {
        self.folder.read(file)
    }

    fn write(&mut self, file: &str, text: &str) -> Result<(), Fault> {
        // The kernel takes each write as a whole value, so the line must go in one write.
        let line = format!("{text}\n");
        let file = self.folder.file(file, OFlag::O_WRONLY | OFlag::O_TRUNC);
        file.and_then(|mut file| file.write_all(line.as_bytes())).map_err(led_fault)
    }

    fn is_on_ethernet_port(&self) -> bool {
        let device = self.folder.path.join("device");
        let subsystem = fs::read_link(device.join("subsystem")).unwrap_or_default();
        // The LED's parent is a network device, a PHY, or a network card that is not for Wi-Fi.
        subsystem.ends_with("net")
            || subsystem.ends_with("mdio_bus")
            || (device.join("net").exists() && !device.join("ieee80211").exists())
    }

    fn original_state(&self) -> Option<OriginalState> {
        self.borrowed.get(self.inode)
    }

    fn record_original_state(&mut self, original: Option<&OriginalState>) {
        match original {
            Some(original) => self.borrowed.put(self.inode, &self.folder.path, original),
            None => self.borrowed.remove(self.inode),
        }
    }
}

impl Drop for SysfsLed {
    /// Deletes the record of an LED that has disappeared, since it will come back in a fresh state.
    fn drop(&mut self) {
        if self.capabilities() == Err(Fault::NoLed) {
            self.borrowed.remove(self.inode);
        }
    }
}
