//! Reads the files of a real kernel LED, in a folder such as `/sys/class/leds/input3::capslock`.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use lumend_dbus::text::quoted;
use nix::errno::Errno;
use nix::fcntl::{OFlag, open, openat};
use nix::sys::stat::Mode;

use super::Capabilities;
use crate::device::Fault;

pub const CLASS: &str = "/sys/class/leds";
/// The file in which the kernel reports a brightness that the hardware has set by itself.
pub const HARDWARE_KEY_FILE: &str = "brightness_hw_changed";

/// The most that is read from one file. The `trigger` file can be long, since it lists a trigger
/// for each processor.
const MAX_FILE_BYTES: u64 = 1 << 20;

/// An LED's folder, held open. Every file is opened relative to it, so a write can never reach
/// another LED that has since appeared at the same path.
pub struct OpenFolder {
    pub handle: File,
    pub path: PathBuf,
}

impl OpenFolder {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let handle = open(path, OFlag::O_DIRECTORY | OFlag::O_CLOEXEC, Mode::empty());
        let handle = handle.map_err(|errno| led_fault(errno.into()))?;
        Ok(Self { handle: handle.into(), path: path.into() })
    }

    pub fn file(&self, name: &str, flags: OFlag) -> io::Result<File> {
        Ok(openat(&self.handle, name, flags | OFlag::O_CLOEXEC, Mode::empty())?.into())
    }

    /// Returns the trimmed text of a file, or `None` if the LED has no such file.
    pub fn read(&self, name: &str) -> Result<Option<String>, Fault> {
        let mut text = String::new();
        let file = self.file(name, OFlag::O_NONBLOCK);
        match file.and_then(|file| file.take(MAX_FILE_BYTES).read_to_string(&mut text)) {
            Ok(_) => Ok(Some(text.trim().into())),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(led_fault(error)),
        }
    }

    pub fn capabilities(&self) -> Result<Capabilities, Fault> {
        let max_brightness = self.read("max_brightness")?.ok_or(Fault::NoLed)?;
        // Only a multicolor LED has the `multi_` files. `multi_index` names its colors.
        let colors = self.read("multi_index")?.unwrap_or_default();
        let colors: Vec<_> = colors.split_whitespace().map(Into::into).collect();
        let max_intensities = match self.read("multi_max_intensity")? {
            Some(text) => parse_maxima("multi_max_intensity", &text, colors.len())?,
            None => Vec::new(),
        };
        let device = fs::read_link(self.path.join("device")).unwrap_or_default();
        Ok(Capabilities {
            max_brightness: parse_maxima("max_brightness", &max_brightness, 1)?[0],
            max_intensities,
            colors,
            is_user_led: device.ends_with("uleds"),
            has_hardware_key: self.path.join(HARDWARE_KEY_FILE).exists(),
        })
    }
}

/// Parses the `text` of a `file` that must hold `count` numbers, all above 0.
fn parse_maxima(file: &'static str, text: &str, count: usize) -> Result<Vec<u32>, Fault> {
    match text.split_whitespace().map(str::parse).collect::<Result<Vec<u32>, _>>() {
        Ok(maxima) if maxima.len() == count && !maxima.contains(&0) => Ok(maxima),
        _ => Err(Fault::InvalidLedFile(file, quoted(text))),
    }
}

pub fn led_fault(error: io::Error) -> Fault {
    match error.raw_os_error().map_or(Errno::EINVAL, Errno::from_raw) {
        Errno::ENOENT | Errno::ENODEV | Errno::ENOTDIR => Fault::NoLed,
        Errno::EACCES | Errno::EPERM | Errno::EROFS => Fault::LedDenied,
        Errno::EBUSY => Fault::LedBusy,
        errno => Fault::Other(errno),
    }
}
