//! Opens real kernel LEDs through their folders in sysfs.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::fcntl::{OFlag, open, openat};
use nix::sys::stat::Mode;

use super::recovery::{Inode, RecoveryFiles};
use super::{Capabilities, LedFiles, LedSource, OriginalState};
use crate::device_lock::lock_byte;
use crate::fault::Fault;

pub const CLASS: &str = "/sys/class/leds";

/// The most that is read from one file. The `trigger` file can be long, since it lists a trigger
/// for each processor.
const MAX_FILE_BYTES: u64 = 1 << 20;

pub struct SysfsLed {
    pub path: PathBuf,
    pub recovery_files: RecoveryFiles,
}

impl LedSource for SysfsLed {
    fn open(&self) -> Result<Box<dyn LedFiles>, Fault> {
        let files = OpenFolder::open(&self.path)?;
        let lock = files.file("brightness", OFlag::O_WRONLY).map_err(fault)?;
        lock_byte(&lock, 0)?;
        let inode = files.folder.metadata().map_err(fault)?.ino();
        Ok(Box::new(SysfsFiles {
            files,
            inode,
            recovery_files: self.recovery_files.clone(),
            _lock: lock,
        }))
    }
}

/// Reads the capabilities of the LED at `path`, if there is one. This does not reach the LED's
/// driver, so it never sleeps.
pub fn probe(path: &Path) -> Option<Capabilities> {
    OpenFolder::open(path).and_then(|files| files.capabilities()).ok()
}

/// Restores the LEDs that a crashed daemon had taken, and that are not among those `named` in the
/// configuration now.
pub fn give_back_forgotten(recovery_files: &RecoveryFiles, named: &[&Path]) -> io::Result<()> {
    let inode = |path: &Path| Some(fs::metadata(path).ok()?.ino());
    let mut forgotten = Vec::new();
    for record in recovery_files.all() {
        let is_it = |path: &Path| inode(path) == Some(record.inode);
        if !is_it(&record.folder) {
            recovery_files.remove(record.inode);
        } else if !record.original.is_kept && !named.iter().copied().any(is_it) {
            forgotten
                .push(SysfsLed { path: record.folder, recovery_files: recovery_files.clone() });
        }
    }
    for led in forgotten {
        let give_back = move || {
            if let Err(fault) =
                led.open().and_then(|mut folder| OriginalState::give_back(&mut *folder))
            {
                tracing::warn!("{} cannot be given back: {fault}", led.path.display());
            }
        };
        std::thread::Builder::new().name("lumend-led".into()).spawn(give_back)?;
    }
    Ok(())
}

/// An LED's folder, held open. Every file is opened relative to it, so a write can never reach
/// another LED that has since appeared at the same path.
struct OpenFolder {
    folder: File,
    path: PathBuf,
}

impl OpenFolder {
    fn open(path: &Path) -> Result<Self, Fault> {
        let folder = open(path, OFlag::O_DIRECTORY | OFlag::O_CLOEXEC, Mode::empty());
        Ok(Self { folder: folder.map_err(|errno| fault(errno.into()))?.into(), path: path.into() })
    }

    fn file(&self, name: &str, flags: OFlag) -> io::Result<File> {
        Ok(openat(&self.folder, name, flags | OFlag::O_CLOEXEC, Mode::empty())?.into())
    }

    fn read(&self, name: &str) -> Result<Option<String>, Fault> {
        let mut text = String::new();
        let file = self.file(name, OFlag::O_NONBLOCK);
        match file.and_then(|file| file.take(MAX_FILE_BYTES).read_to_string(&mut text)) {
            Ok(_) => Ok(Some(text.trim().into())),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(fault(error)),
        }
    }

    fn capabilities(&self) -> Result<Capabilities, Fault> {
        let max = self.read("max_brightness")?.and_then(|text| text.parse().ok());
        let colors = self.read("multi_index")?.unwrap_or_default();
        let device = fs::read_link(self.path.join("device")).unwrap_or_default();
        Ok(Capabilities {
            max_brightness: max.filter(|&max| max > 0).ok_or(Fault::NoLed)?,
            colors: colors.split_whitespace().map(Into::into).collect(),
            is_user_led: device.ends_with("uleds"),
        })
    }
}

struct SysfsFiles {
    files: OpenFolder,
    inode: Inode,
    recovery_files: RecoveryFiles,
    _lock: File,
}

impl LedFiles for SysfsFiles {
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

fn fault(error: io::Error) -> Fault {
    match error.raw_os_error().map_or(Errno::EINVAL, Errno::from_raw) {
        Errno::ENOENT | Errno::ENODEV | Errno::ENOTDIR => Fault::NoLed,
        Errno::EACCES | Errno::EPERM | Errno::EROFS => Fault::LedDenied,
        errno => Fault::Other(errno),
    }
}
