//! Checks that the SPI clock has a constant rate.
//!
//! Some Raspberry Pis divide it from the core clock, which slows down while the computer is idle.
//! Every pulse is then too long, and a strip that reads bits from pulse widths shows full white.

use std::fs;
use std::path::{Path, PathBuf};

use super::config_txt;
use crate::device::Fault;

/// A board's default core clocks in MHz, and the lines of config.txt that make them equal.
struct Clocks {
    busy: u32,
    idle: u32,
    cure: &'static str,
}

const UP_TO_PI_3: Clocks = Clocks { busy: 400, idle: 250, cure: "core_freq=250" };
const PI_4: Clocks = Clocks { busy: 500, idle: 200, cure: "core_freq=500 and core_freq_min=500" };
const STEADY: Clocks = Clocks { busy: 250, idle: 250, ..UP_TO_PI_3 };

/// Each row has a board's name in the device tree, the sections of config.txt that apply to it, and
/// its clocks. The first row that matches is used.
const BOARDS: [(&str, &[&str], Clocks); 13] = [
    ("raspberrypi,model-zero", &["pi0"], UP_TO_PI_3),
    ("raspberrypi,model-zero-w", &["pi0", "pi0w"], UP_TO_PI_3),
    ("raspberrypi,model-zero-2-w", &["pi0", "pi0w", "pi02"], UP_TO_PI_3),
    ("raspberrypi,0-compute-module", &["pi0", "pi0w", "pi02", "cm0"], UP_TO_PI_3),
    ("raspberrypi,2-model-b-rev2", &["pi2"], STEADY),
    ("raspberrypi,3-model-a-plus", &["pi3", "pi3+"], UP_TO_PI_3),
    ("raspberrypi,3-model-b-plus", &["pi3", "pi3+"], UP_TO_PI_3),
    ("raspberrypi,3-compute-module", &["pi3", "cm3"], UP_TO_PI_3),
    ("brcm,bcm2837", &["pi3"], UP_TO_PI_3),
    ("raspberrypi,400", &["pi4", "pi400"], PI_4),
    ("raspberrypi,4-compute-module", &["pi4", "cm4"], PI_4),
    ("raspberrypi,4-compute-module-s", &["pi4", "cm4s"], PI_4),
    ("brcm,bcm2711", &["pi4"], PI_4),
];

#[derive(Clone)]
pub struct CoreClock {
    /// The folder that has `/sys` and `/boot` in it.
    pub root: PathBuf,
    /// Caches the result of the first check in this boot. An edit of config.txt takes effect only
    /// at the next boot, and during a halt that file can no longer be read.
    pub verdict_file: Option<PathBuf>,
    /// Whether an empty `/boot` means "not mounted yet", as it does early in the boot.
    pub waits_for_mount: bool,
}

impl Default for CoreClock {
    fn default() -> Self {
        Self { root: "/".into(), verdict_file: None, waits_for_mount: false }
    }
}

impl CoreClock {
    /// Fails if the clock of the spidev `node` is known to vary.
    pub fn check(&self, node: &Path) -> Result<(), Fault> {
        let path = self.root.join("sys/firmware/devicetree/base/compatible");
        let compatible = fs::read_to_string(path).unwrap_or_default();
        let board = BOARDS.iter().find(|(name, ..)| compatible.split('\0').any(|own| own == *name));
        let Some((_, sections, clocks)) = board else { return Ok(()) };
        if !self.is_on_usb(node) && self.varies(sections, clocks)? {
            return Err(Fault::MovingClock(clocks.cure));
        }
        Ok(())
    }

    /// Whether the node's controller is on USB, and so has a clock of its own.
    fn is_on_usb(&self, node: &Path) -> bool {
        let node = fs::canonicalize(node).unwrap_or_default();
        let device = self.root.join("sys/class/spidev").join(node.file_name().unwrap_or_default());
        fs::read_link(device).is_ok_and(|path| path.to_string_lossy().contains("/usb"))
    }

    fn varies(&self, sections: &[&str], clocks: &Clocks) -> Result<bool, Fault> {
        let Some(file) = &self.verdict_file else { return self.varies_by_config(sections, clocks) };
        if let Some(verdict) = fs::read_to_string(file).ok().and_then(|text| text.parse().ok()) {
            return Ok(verdict);
        }
        let verdict = self.varies_by_config(sections, clocks)?;
        // If the result cannot be cached, config.txt is read again the next time.
        let _ = file.parent().map(fs::create_dir_all);
        let _ = fs::write(file, verdict.to_string());
        Ok(verdict)
    }

    fn varies_by_config(&self, sections: &[&str], clocks: &Clocks) -> Result<bool, Fault> {
        // Where there is a /boot/firmware, a config.txt in /boot only says that the file has moved.
        let newer_folder = self.root.join("boot/firmware");
        let folder = if newer_folder.is_dir() { newer_folder } else { self.root.join("boot") };
        let Ok(numbers) = config_txt::read(&folder, sections) else {
            // Without a config.txt the clock is not known to vary, so it passes the check.
            let is_empty = fs::read_dir(folder).is_ok_and(|mut files| files.next().is_none());
            let is_unmounted = self.waits_for_mount && is_empty;
            return if is_unmounted { Err(Fault::UnseenClock) } else { Ok(false) };
        };
        let number = |key, default| numbers.get(key).copied().unwrap_or(default);
        let is_forced = number("force_turbo", 0) == 1 || number("core_freq_fixed", 0) == 1;
        Ok(!is_forced && number("core_freq_min", clocks.idle) < number("core_freq", clocks.busy))
    }
}
