//! Keeps track of the kernel LEDs that lumend has taken, so that they are given back after a crash too.

use std::path::PathBuf;
use std::{io, thread};

use super::recovery::{RecoveryFiles, inode_of};
use super::sysfs::SysfsFiles;
use super::{KernelLedSpec, OriginalState};
use crate::device::{DeviceSpec, Fault};
use crate::glob::matching_paths;

#[derive(Clone, Default)]
pub struct BorrowedLeds {
    pub(super) recovery_files: RecoveryFiles,
}

impl BorrowedLeds {
    /// Keeps the LEDs' original states in `folder`, where a later process can find them.
    pub fn keep_records_in(&mut self, folder: PathBuf) {
        self.recovery_files = RecoveryFiles::in_folder(folder);
    }

    /// Takes in the records that an earlier release has left in another `folder`.
    pub fn adopt_records_from(&self, folder: PathBuf) {
        let earlier = RecoveryFiles::in_folder(folder);
        for record in earlier.all() {
            self.recovery_files.put(record.inode, &record.folder, &record.original);
            earlier.remove(record.inode);
        }
    }

    /// Gives back each of the LEDs in these `folders` that lumend has taken.
    pub(super) fn give_back(&self, folders: &[PathBuf]) -> Result<(), Fault> {
        for folder in folders {
            let original = inode_of(folder).and_then(|inode| self.recovery_files.get(inode));
            // An LED that cannot be opened belongs to another light.
            if original.is_some()
                && let Ok(mut led) = SysfsFiles::open(folder, &self.recovery_files)
            {
                OriginalState::give_back(&mut led)?;
            }
        }
        Ok(())
    }

    /// Deals with the LEDs that a crashed daemon had taken, and that are not among the `devices`. Each
    /// is left as its `on-exit` key said.
    pub fn give_back_others(&self, devices: &[DeviceSpec]) -> io::Result<()> {
        let leds = devices.iter().filter_map(DeviceSpec::of_kind::<KernelLedSpec>);
        let folders = leds.flat_map(|led| matching_paths(&led.folder));
        let configured: Vec<_> = folders.filter_map(|folder| inode_of(&folder)).collect();
        for record in self.recovery_files.all() {
            let has_disappeared = inode_of(&record.folder) != Some(record.inode);
            if has_disappeared {
                self.recovery_files.remove(record.inode);
            } else if !record.original.is_kept && !configured.contains(&record.inode) {
                // The LED's driver may sleep in a write.
                let borrowed = self.clone();
                let finish = move || borrowed.finish_for_crashed_daemon(record.folder);
                thread::Builder::new().name("lumend-led".into()).spawn(finish)?;
            }
        }
        Ok(())
    }

    fn finish_for_crashed_daemon(&self, folder: PathBuf) {
        let outcome = SysfsFiles::open(&folder, &self.recovery_files)
            .and_then(|mut led| OriginalState::finish_for_crashed_daemon(&mut led));
        if let Err(fault) = outcome {
            tracing::warn!("{} is not left as on-exit said: {fault}", folder.display());
        }
    }
}
