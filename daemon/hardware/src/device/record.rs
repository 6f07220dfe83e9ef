//! A record is a small file that says what one device may be showing, for the next lumend process.
//!
//! Devices cannot be read, and stay lit through a crash or a restart. So a device's writer saves
//! the record before each write that would make it untrue. The writer adds its own "notes", which
//! are opaque bytes here. Records are valid for one boot only, so they are never synced.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use lumend_dbus::names::path_element;
use serde::{Deserialize, Serialize};

use super::ledger::Load;
use super::{DeviceSpec, Location, OnExit};

/// Raise this when the format of a record, or of a writer's notes, changes.
const LAYOUT: u32 = 1;
const EXTENSION: &str = "record";

/// The start of a record's file. The writer's notes follow it.
#[derive(Default, Serialize, Deserialize)]
pub struct Record {
    pub name: String,
    pub model: String,
    pub location: Location,
    /// The name of the device's `[supply]`, if it has one.
    pub supply: Option<String>,
    /// Whether the device is to go dark if it leaves the configuration.
    pub goes_dark_when_removed: bool,
    /// Whether the device may be running, as opposed to shut down.
    pub is_running: bool,
    /// The current drawn. It changes with each frame, so it is saved only if there is a budget.
    load: Load,
    #[serde(skip)]
    pub notes: Vec<u8>,
}

/// The folder for the records of this boot. The default has none, and so saves nothing.
#[derive(Clone, Default)]
pub struct RecordFolder(Option<PathBuf>);

impl RecordFolder {
    /// Returns this boot's folder in `parent`, and deletes those of other boots. Chips have most
    /// likely lost power since then, and adapters may have other numbers.
    pub fn within(parent: &Path) -> Self {
        let folder = parent.join(format!("{}-{LAYOUT}", boot_id()));
        for other in files_in(parent).filter(|other| *other != folder) {
            // A folder that cannot be deleted does no harm.
            let _ = fs::remove_dir_all(other);
        }
        Self(Some(folder))
    }

    /// The path for a file that lasts until the next boot. Its folder may not exist yet.
    pub fn path_of(&self, name: &str) -> Option<PathBuf> {
        self.0.as_ref().map(|folder| folder.join(name))
    }

    /// Opens a device's record. It continues from the record of an earlier process, if there is one.
    pub fn open(&self, spec: &DeviceSpec) -> RecordFile {
        let location = spec.location();
        let model = spec.model_name();
        let route = path_element(&location.route);
        let path = self.path_of(&format!("{route}-{}.{EXTENSION}", location.address.unwrap_or(0)));
        let record = match path.as_deref().and_then(read) {
            Some(earlier) if earlier.location == location && earlier.model == model => earlier,
            _ => Record { model: model.into(), location, ..Record::default() },
        };
        let mut file = RecordFile { path, record, ..RecordFile::default() };
        file.describe(spec);
        file
    }

    /// Returns the records of devices that are no longer `configured`, and must still be switched
    /// off. Deletes any record that is unreadable, or whose device is unconfigured and off.
    pub fn left_behind(&self, configured: &[DeviceSpec]) -> Vec<Record> {
        let Some(folder) = &self.0 else { return Vec::new() };
        let is_configured = |at: &Location| configured.iter().any(|spec| spec.location() == *at);
        let mut lit = Vec::new();
        for path in files_in(folder).filter(|path| path.extension() == Some(EXTENSION.as_ref())) {
            match read(&path) {
                Some(record) if is_configured(&record.location) => {}
                Some(record) if record.is_running => lit.push(record),
                // A file that cannot be deleted does no harm.
                _ => _ = fs::remove_file(path),
            }
        }
        lit.retain(|record| record.goes_dark_when_removed);
        lit
    }
}

/// One device's record, and the file that it is saved in.
#[derive(Default)]
pub struct RecordFile {
    /// `None` if records are not kept, or once a save has failed.
    path: Option<PathBuf>,
    file: Option<File>,
    record: Record,
    /// Whether the device has a power budget. A default one has no name for `record.supply`.
    has_supply: bool,
    is_unsaved: bool,
    /// Reused for each encoding, so that a frame allocates nothing.
    buffer: Vec<u8>,
}

impl RecordFile {
    pub(super) fn load(&self) -> Load {
        self.record.load
    }

    /// The writer's notes. Just after opening, they are those of an earlier process, or else empty.
    pub fn notes(&self) -> &[u8] {
        &self.record.notes
    }

    pub(super) fn describe(&mut self, spec: &DeviceSpec) {
        self.has_supply = spec.supply.is_some();
        self.record.name = spec.name().into();
        self.record.supply = spec.supply.as_ref().and_then(|supply| supply.name.clone());
        self.record.goes_dark_when_removed = spec.on_removal() == OnExit::Off;
        self.is_unsaved = true;
    }

    pub(super) fn set_running(&mut self, is_running: bool) {
        self.is_unsaved |= self.record.is_running != is_running;
        self.record.is_running = is_running;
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
        let load = if self.has_supply { load } else { Load::default() };
        self.is_unsaved |= self.record.load != load;
        self.record.load = load;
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

    /// Overwrites the file in one call, which a crash does not cut short within a page. The file is
    /// not truncated, since the tail of a longer record is never read.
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

/// Returns the kernel's random id for this boot.
pub fn boot_id() -> String {
    fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default().trim().into()
}
