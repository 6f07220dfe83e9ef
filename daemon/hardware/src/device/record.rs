//! Keeps a record of what each device may be showing, for the next process that drives it.
//!
//! No device can be read, and each stays lit through a crash or a handover. So a writer saves its
//! record before each write that makes the old one untrue. The files need not outlast the kernel,
//! and are never synced.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use lumend_dbus::names::path_element;
use serde::{Deserialize, Serialize};

use super::ledger::Load;
use super::{DeviceSpec, Location, OnExit};

/// Raise this when the layout of a record, or of a writer's notes, changes.
const LAYOUT: u32 = 1;
const EXTENSION: &str = "record";

/// The start of a record's file. The writer's notes follow it.
#[derive(Serialize, Deserialize)]
pub struct Record {
    pub name: String,
    pub model: String,
    pub location: Location,
    /// The name of the device's `[supply]`, if it has one.
    pub supply: Option<String>,
    /// Whether the device is to go dark if it leaves the configuration.
    pub goes_dark_when_removed: bool,
    /// Whether it may be out of shutdown.
    pub is_running: bool,
    /// It is known only for a device with a budget, so that others need no save with each frame.
    load: Load,
    #[serde(skip)]
    pub notes: Vec<u8>,
}

/// The folder for the records of this boot. The default has none, and so saves nothing.
#[derive(Clone, Default)]
pub struct RecordFolder(Option<PathBuf>);

impl RecordFolder {
    /// Deletes what is left within `parent` of other boots. A chip has most likely lost its power
    /// since then, and an adapter may have another number.
    pub fn within(parent: &Path) -> Self {
        let folder = parent.join(format!("{}-{LAYOUT}", boot_id()));
        for other in files_in(parent).filter(|other| *other != folder) {
            // One that stays does no harm.
            let _ = fs::remove_dir_all(other);
        }
        Self(Some(folder))
    }

    /// The path for a file that lasts until the computer starts again. Its folder may not exist yet.
    pub fn path_of(&self, name: &str) -> Option<PathBuf> {
        self.0.as_ref().map(|folder| folder.join(name))
    }

    /// The record of a device, which goes on from any that an earlier process has left.
    pub fn open(&self, spec: &DeviceSpec) -> RecordFile {
        let location = spec.location();
        let Location { route, address } = &location;
        let name = format!("{}-{}.{EXTENSION}", path_element(route), address.unwrap_or(0));
        let path = self.path_of(&name);
        let earlier = path.as_deref().and_then(read);
        let record = earlier
            .filter(|record| record.location == location && record.model == spec.model_name())
            .unwrap_or(Record {
                name: String::new(),
                model: spec.model_name().into(),
                location,
                supply: None,
                goes_dark_when_removed: false,
                is_running: false,
                load: Load::default(),
                notes: Vec::new(),
            });
        let mut file = RecordFile {
            path,
            file: None,
            record,
            has_budget: false,
            is_unsaved: false,
            buffer: Vec::new(),
        };
        file.describe(spec);
        file
    }

    /// The records of the devices that are not among `configured`, and that have yet to go dark.
    /// Those of the ones that are dark are deleted.
    pub fn left_behind(&self, configured: &[DeviceSpec]) -> Vec<Record> {
        let paths = self.0.iter().flat_map(|folder| files_in(folder));
        let mut lit = Vec::new();
        for path in paths.filter(|path| path.extension().is_some_and(|end| end == EXTENSION)) {
            match read(&path) {
                Some(record)
                    if configured.iter().any(|spec| spec.location() == record.location) => {}
                Some(record) if record.is_running => lit.push(record),
                _ => {
                    // One that stays does no harm.
                    let _ = fs::remove_file(path);
                }
            }
        }
        lit.retain(|record| record.goes_dark_when_removed);
        lit
    }
}

pub struct RecordFile {
    /// It is `None` if nothing is to be saved, or can be.
    path: Option<PathBuf>,
    file: Option<File>,
    record: Record,
    has_budget: bool,
    is_unsaved: bool,
    /// It is kept so that a frame allocates nothing.
    buffer: Vec<u8>,
}

impl RecordFile {
    pub(super) fn load(&self) -> Load {
        self.record.load
    }

    /// What the writer of an earlier process has noted. That is empty if there was none.
    pub fn notes(&self) -> &[u8] {
        &self.record.notes
    }

    pub(super) fn describe(&mut self, spec: &DeviceSpec) {
        self.has_budget = spec.supply.is_some();
        self.record.name = spec.name().into();
        self.record.supply = spec.supply.as_ref().and_then(|supply| supply.name.clone());
        self.record.goes_dark_when_removed = spec.on_removal() == OnExit::Off;
        self.is_unsaved = true;
    }

    pub(super) fn set_running(&mut self, is_running: bool) {
        self.is_unsaved |= std::mem::replace(&mut self.record.is_running, is_running) != is_running;
    }

    pub(super) fn set_notes(&mut self, notes: &impl Serialize) {
        if self.path.is_some()
            && encode(notes, &mut self.buffer).is_ok()
            && self.buffer != self.record.notes
        {
            std::mem::swap(&mut self.buffer, &mut self.record.notes);
            self.is_unsaved = true;
        }
    }

    /// Writes the file, unless it is up to date or the device has never had any notes.
    pub(super) fn save(&mut self, load: Load) {
        let load = if self.has_budget { load } else { Load::default() };
        self.is_unsaved |= std::mem::replace(&mut self.record.load, load) != load;
        if self.record.notes.is_empty() || !std::mem::take(&mut self.is_unsaved) {
            return;
        }
        if let Err(error) = self.write()
            && let Some(path) = self.path.take()
        {
            // With no record the next process makes the device go dark first, which is safe.
            let _ = fs::remove_file(&path);
            let name = &self.record.name;
            tracing::info!("chip {name} may blink at a restart, as {}: {error}", path.display());
        }
    }

    /// The file is overwritten in one call, which a crash does not cut short within a page. Anything
    /// that is left of a longer record is never read.
    fn write(&mut self) -> io::Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        let file = match &mut self.file {
            Some(file) => file,
            None => {
                path.parent().map_or(Ok(()), fs::create_dir_all)?;
                let file = File::options().write(true).create(true).truncate(false).open(path)?;
                self.file.insert(file)
            }
        };
        encode(&self.record, &mut self.buffer)?;
        self.buffer.extend(&self.record.notes);
        file.write_all_at(&self.buffer, 0)
    }
}

fn encode(value: &impl Serialize, buffer: &mut Vec<u8>) -> io::Result<()> {
    buffer.clear();
    *buffer = postcard::to_extend(value, std::mem::take(buffer)).map_err(io::Error::other)?;
    Ok(())
}

fn read(path: &Path) -> Option<Record> {
    let bytes = fs::read(path).ok()?;
    let (record, notes) = postcard::take_from_bytes(&bytes).ok()?;
    Some(Record { notes: notes.into(), ..record })
}

fn files_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

/// A text that differs from each boot to the next.
pub fn boot_id() -> String {
    fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default().trim().into()
}
