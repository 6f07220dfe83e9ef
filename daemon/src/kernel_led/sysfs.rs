//! Opens real kernel LEDs through their folders in sysfs.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, mpsc};
use std::thread::JoinHandle;
use std::time::Duration;
use std::{fs, io};

use lumend_dbus::text::quoted;
use nix::errno::Errno;
use nix::fcntl::{OFlag, open, openat};
use nix::sys::stat::Mode;

use super::lookup::find_folder;
use super::recovery::{Inode, RecoveryFiles};
use super::trigger::TriggerList;
use super::{Capabilities, LedFiles, LedSource, OriginalState};
use crate::common::glob::matching_paths;
use crate::common::threads::lock;
use crate::device::{Fault, lock_byte};

pub const CLASS: &str = "/sys/class/leds";
/// The file in which the kernel reports a brightness that the hardware has set by itself.
pub const HARDWARE_KEY_FILE: &str = "brightness_hw_changed";
/// How long the main loop waits for an LED's list of triggers.
const TRIGGER_LIST_TIMEOUT: Duration = Duration::from_millis(50);

/// The most that is read from one file. The `trigger` file can be long, since it lists a trigger
/// for each processor.
const MAX_FILE_BYTES: u64 = 1 << 20;

pub struct SysfsLed {
    pub path: PathBuf,
    pub recovery_files: RecoveryFiles,
}

impl LedSource for SysfsLed {
    fn open(&self) -> Result<Box<dyn LedFiles>, Fault> {
        let folder = find_folder(&self.path);
        // When a second LED comes to match a glob, the first is no longer driven, and must not stay
        // without its trigger.
        if let Err(Fault::AmbiguousLed(_)) = folder {
            let is_taken = |folder: &PathBuf| {
                inode_of(folder).is_some_and(|inode| self.recovery_files.get(inode).is_some())
            };
            let taken = matching_paths(&self.path).into_iter().filter(is_taken);
            // An LED that cannot be opened belongs to another light.
            for mut led in taken.flat_map(|folder| SysfsFiles::open(&folder, &self.recovery_files))
            {
                OriginalState::give_back(&mut led)?;
            }
        }
        Ok(Box::new(SysfsFiles::open(&folder?, &self.recovery_files)?))
    }
}

/// Reads the capabilities of the LED at `path`, if there is one. This can sleep, since the
/// kernel holds `max_brightness` back during a write to the LED.
pub fn probe(path: &Path) -> Option<Capabilities> {
    OpenFolder::open(&find_folder(path).ok()?).and_then(|files| files.capabilities()).ok()
}

/// Lists the triggers that the LED at `path` has now, unless it is absent or does not answer.
///
/// The kernel holds this list back while a trigger is being changed, which a driver can drag out.
/// So another thread reads it, and there is never more than one such thread.
pub fn available_triggers(path: &Path) -> Option<Vec<String>> {
    static STUCK_READER: Mutex<Option<JoinHandle<()>>> = Mutex::new(None);
    let mut stuck_reader = lock(&STUCK_READER);
    if stuck_reader.as_ref().is_some_and(|reader| !reader.is_finished()) {
        return None;
    }
    let folder = OpenFolder::open(&find_folder(path).ok()?).ok()?;
    let (sender, receiver) = mpsc::channel();
    let read = move || drop(sender.send(folder.read("trigger")));
    let reader = std::thread::Builder::new().name("lumend-led".into()).spawn(read).ok()?;
    let text =
        receiver.recv_timeout(TRIGGER_LIST_TIMEOUT).inspect_err(|_| *stuck_reader = Some(reader));
    TriggerList::parse(&text.ok()?.ok()?.unwrap_or_default()).available
}

fn inode_of(folder: &Path) -> Option<Inode> {
    Some(fs::metadata(folder).ok()?.ino())
}

/// Deals with the LEDs that a crashed daemon had taken, and that are not among those `named` in the
/// configuration now. Each is left as its `on-exit` key said.
pub fn leave_forgotten(recovery_files: &RecoveryFiles, named: &[&Path]) -> io::Result<()> {
    let named = named.iter().flat_map(|pattern| matching_paths(pattern));
    let named: Vec<_> = named.filter_map(|folder| inode_of(&folder)).collect();
    for record in recovery_files.all() {
        if inode_of(&record.folder) != Some(record.inode) {
            recovery_files.remove(record.inode);
        } else if !record.original.is_kept && !named.contains(&record.inode) {
            let recovery_files = recovery_files.clone();
            let leave = move || {
                let led = SysfsFiles::open(&record.folder, &recovery_files);
                if let Err(fault) =
                    led.and_then(|mut led| OriginalState::finish_for_crashed_daemon(&mut led))
                {
                    tracing::warn!(
                        "{} is not left as on-exit said: {fault}",
                        record.folder.display()
                    );
                }
            };
            std::thread::Builder::new().name("lumend-led".into()).spawn(leave)?;
        }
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
        let invalid = |file, text: &str| Fault::InvalidLedFile(file, quoted(text));
        let maximum = |word: &str| word.parse().ok().filter(|&max| max > 0);
        let max_brightness = self.read("max_brightness")?.ok_or(Fault::NoLed)?;
        let colors = self.read("multi_index")?.unwrap_or_default();
        let colors: Vec<_> = colors.split_whitespace().map(Into::into).collect();
        let max_intensities = self.read("multi_max_intensity")?.map(|text| {
            let maxima: Option<Vec<_>> = text.split_whitespace().map(maximum).collect();
            maxima
                .filter(|maxima| maxima.len() == colors.len())
                .ok_or_else(|| invalid("multi_max_intensity", &text))
        });
        let device = fs::read_link(self.path.join("device")).unwrap_or_default();
        Ok(Capabilities {
            max_brightness: maximum(&max_brightness)
                .ok_or_else(|| invalid("max_brightness", &max_brightness))?,
            max_intensities: max_intensities.transpose()?.unwrap_or_default(),
            colors,
            is_user_led: device.ends_with("uleds"),
            has_hardware_key: self.path.join(HARDWARE_KEY_FILE).exists(),
        })
    }

    fn list(&self) -> Vec<String> {
        // The `usbport` trigger keeps its files in a folder of their own.
        let in_folder = |prefix: &'static str| {
            let entries = fs::read_dir(self.path.join(prefix)).into_iter().flatten().flatten();
            let writable = entries.filter(|entry| {
                entry.metadata().is_ok_and(|file| file.is_file() && file.mode() & 0o200 != 0)
            });
            writable.map(move |entry| format!("{prefix}{}", entry.file_name().to_string_lossy()))
        };
        let mut files: Vec<_> = in_folder("").chain(in_folder("ports/")).collect();
        files.sort();
        files
    }
}

struct SysfsFiles {
    files: OpenFolder,
    inode: Inode,
    recovery_files: RecoveryFiles,
    _lock: File,
}

impl SysfsFiles {
    fn open(folder: &Path, recovery_files: &RecoveryFiles) -> Result<Self, Fault> {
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

fn fault(error: io::Error) -> Fault {
    match error.raw_os_error().map_or(Errno::EINVAL, Errno::from_raw) {
        Errno::ENOENT | Errno::ENODEV | Errno::ENOTDIR => Fault::NoLed,
        Errno::EACCES | Errno::EPERM | Errno::EROFS => Fault::LedDenied,
        Errno::EBUSY => Fault::LedBusy,
        errno => Fault::Other(errno),
    }
}
