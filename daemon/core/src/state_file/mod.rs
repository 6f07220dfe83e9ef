//! The state that outlives the daemon. This module decides when it is saved, and restores it at
//! start.

mod disk;
mod format;
mod light;
mod memory;

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use lumend_hardware::clock::Millis;
use lumend_hardware::threads::{Notifier, lock};

pub use self::disk::{DiskFile, ReadOnlyFile, StateFile, close_to_others};
pub use self::format::Saved;
pub use self::memory::MemoryFile;
use crate::engine::{Engine, SavedScenes, Setup};

/// The delay between a change and its save, so that a burst of changes is saved in one write.
const SETTLING_TIME: Duration = Duration::from_millis(500);
/// The shortest time between two saves, which spares flash memory.
const MIN_INTERVAL: Duration = Duration::from_secs(10);

/// The delay before a failed save is tried again. It doubles with each failure, up to
/// [`MIN_INTERVAL`].
const FIRST_RETRY: Duration = Duration::from_secs(1);

/// Owns the state file, and schedules the writes to it.
pub struct Store {
    file: Arc<dyn StateFile>,
    /// The contents of the state file, which is not read until something has `restore = true`.
    /// Entries that the configuration no longer names are kept, in case they come back, while there is room.
    saved: Option<Saved>,
    /// What the file is known to hold. It is not written again with the same.
    on_disk: Option<Saved>,
    /// This is false if an unreadable state file could not be set aside, and so must not be
    /// overwritten.
    may_write: bool,
    due: Option<Duration>,
    not_before: Duration,
    retry_after: Duration,
    /// The thread of the last save. Its result says whether the save failed.
    writer: Option<JoinHandle<bool>>,
    /// A save that fails sets this, and then wakes the main loop.
    needs_retry: Arc<AtomicBool>,
    /// A save leaves here the entries that it has set aside, which are then forgotten.
    set_aside: Arc<Mutex<Option<Saved>>>,
    notify: Notifier,
}

impl Store {
    pub fn new(file: Arc<dyn StateFile>, notify: Notifier) -> Self {
        Self {
            file,
            saved: None,
            on_disk: None,
            may_write: true,
            due: None,
            not_before: Duration::ZERO,
            retry_after: FIRST_RETRY,
            writer: None,
            needs_retry: Arc::default(),
            set_aside: Arc::default(),
            notify,
        }
    }

    /// Reads the state file, if `setup` is the first to need it.
    pub fn prepare_for(&mut self, setup: &Setup) {
        if self.saved.is_none() && setup.has_saved_state() {
            self.on_disk = self.file.load();
            self.may_write = self.on_disk.is_some();
            self.saved = Some(self.on_disk.clone().unwrap_or_default());
        }
    }

    /// Restores the saved state of the lights and inputs that were not in the setup `before`.
    pub fn restore(&self, engine: &mut Engine, before: &Setup, now: Millis) {
        if let Some(saved) = &self.saved {
            saved.restore(engine, before, now);
        }
    }

    pub fn scenes(&self) -> SavedScenes {
        self.saved.as_ref().map(Saved::scenes).unwrap_or_default()
    }

    /// Asks for a save if a new setup has changed a state, so that the next edit starts from that.
    pub fn note_edits(&mut self, engine: &mut Engine) {
        self.remember(engine);
        engine.changes.needs_saving = self.saved != self.on_disk;
    }

    /// Copies the engine's state into memory. A reload calls this first, since it may remove lights
    /// and scenes.
    pub fn remember(&mut self, engine: &Engine) {
        if let Some(set_aside) = lock(&self.set_aside).take() {
            for saved in self.saved.iter_mut().chain(&mut self.on_disk) {
                saved.remove(&set_aside);
            }
        }
        if let Some(saved) = &mut self.saved {
            saved.capture(engine);
        }
    }

    pub fn due(&self) -> Option<Duration> {
        self.due
    }

    /// Schedules a save if something has changed, and starts it on another thread once it is due.
    pub fn poll(&mut self, engine: &mut Engine, now: Duration) {
        if std::mem::take(&mut engine.changes.needs_saving) {
            self.due.get_or_insert((now + SETTLING_TIME).max(self.not_before));
        }
        if self.needs_retry.swap(false, Ordering::Acquire) {
            self.due = Some(now + self.retry_after);
            self.retry_after = MIN_INTERVAL.min(2 * self.retry_after);
        }
        if self.due.is_none_or(|due| now < due) {
            return;
        }
        if self.writer.as_ref().is_some_and(|writer| !writer.is_finished()) {
            self.due = Some(now + SETTLING_TIME);
            return;
        }
        self.due = None;
        let has_warned = self.join_writer();
        if !has_warned {
            self.retry_after = FIRST_RETRY;
        }
        let Some(write) = self.prepare(engine, has_warned) else { return };
        self.not_before = now + MIN_INTERVAL;
        match std::thread::Builder::new().name("lumend-save".into()).spawn(write) {
            Ok(writer) => self.writer = Some(writer),
            Err(error) => {
                tracing::warn!("the state cannot be saved for now, as no thread starts: {error}");
                self.on_disk = None;
                self.due = Some(self.not_before);
            }
        }
    }

    /// Saves any unsaved changes, and waits until they are written.
    pub fn finish(&mut self, engine: &Engine) {
        let has_failed = self.join_writer();
        let is_unsaved = has_failed || self.due.is_some() || engine.changes.needs_saving;
        if is_unsaved && let Some(write) = self.prepare(engine, false) {
            write();
        }
    }

    /// Waits for the thread of the last save, and returns whether that save failed.
    fn join_writer(&mut self) -> bool {
        let has_failed = self.writer.take().is_some_and(|writer| writer.join().unwrap_or(true));
        if has_failed {
            self.on_disk = None;
        }
        has_failed
    }

    /// Returns the job that saves the state, if a save is needed. The job returns whether it failed.
    fn prepare(
        &mut self,
        engine: &Engine,
        has_warned: bool,
    ) -> Option<impl FnOnce() -> bool + use<>> {
        self.remember(engine);
        if !self.may_write || self.saved == self.on_disk {
            return None;
        }
        let saved = self.saved.clone()?;
        self.on_disk = Some(saved.clone());
        let unused = saved.unused(engine);
        let set_aside = self.set_aside.clone();
        let file = self.file.clone();
        let needs_retry = self.needs_retry.clone();
        let notify = self.notify.clone();
        Some(move || {
            let Err(error) = save_making_room(&*file, saved, unused, &set_aside) else {
                return false;
            };
            if !has_warned {
                tracing::warn!("the state cannot be saved in {file}: {error}");
            }
            needs_retry.store(true, Ordering::Release);
            notify();
            true
        })
    }
}

/// Saves all of the state if that fits. Otherwise its `unused` entries go to a file of their own, and
/// into `set_aside`.
fn save_making_room(
    file: &dyn StateFile,
    mut saved: Saved,
    unused: Saved,
    set_aside: &Mutex<Option<Saved>>,
) -> io::Result<()> {
    let outcome = file.save(&saved);
    let is_full = matches!(&outcome, Err(error) if error.kind() == io::ErrorKind::FileTooLarge);
    if !is_full || unused == Saved::default() {
        return outcome;
    }
    saved.remove(&unused);
    // This fails, before anything is moved, if the rest is still too large.
    disk::loadable_text(&saved)?;
    let aside = file.set_aside(&unused)?;
    tracing::warn!(
        "{file} is full, so the entries that are not in use are set aside as {}",
        aside.display()
    );
    *lock(set_aside) = Some(unused);
    file.save(&saved)
}
