//! Saves the state of the lights, scenes and inputs that have `restore = true`, and restores it
//! when the daemon starts. This file decides when to save, and runs each save on a short-lived
//! thread.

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
/// The delay before a failed save is retried. It doubles with each failure, up to [`MIN_INTERVAL`].
const FIRST_RETRY: Duration = Duration::from_secs(1);

/// Owns the state file, and schedules the writes to it.
pub struct Store {
    saver: Arc<Saver>,
    /// The state to save. It is `None` until something has `restore = true`. Entries that the
    /// configuration no longer names are kept while there is room, in case they come back.
    saved: Option<Saved>,
    /// The state that the file is known to hold, so that the same is not written again.
    on_disk: Option<Saved>,
    /// False if the file is unreadable and could not be moved away, and so must not be overwritten.
    may_write: bool,
    /// When the next save is to start.
    due: Option<Duration>,
    /// The end of [`MIN_INTERVAL`] after the last save. Only a retry may start earlier.
    not_before: Duration,
    retry_after: Duration,
    /// The thread of the last save. It returns whether the save failed.
    writer: Option<JoinHandle<bool>>,
}

impl Store {
    pub fn new(file: Arc<dyn StateFile>, notify: Notifier) -> Self {
        let saver = Saver { file, notify, needs_retry: false.into(), set_aside: None.into() };
        Self {
            saver: Arc::new(saver),
            saved: None,
            on_disk: None,
            may_write: true,
            due: None,
            not_before: Duration::ZERO,
            retry_after: FIRST_RETRY,
            writer: None,
        }
    }

    /// Reads the state file, the first time that a configuration has anything to restore.
    pub fn prepare_for(&mut self, setup: &Setup) {
        if self.saved.is_none() && setup.has_saved_state() {
            self.on_disk = self.saver.file.load();
            self.may_write = self.on_disk.is_some();
            self.saved = Some(self.on_disk.clone().unwrap_or_default());
        }
    }

    /// Restores the lights and inputs that are new, which means not in the configuration `before`.
    pub fn restore(&self, engine: &mut Engine, before: &Setup, now: Millis) {
        if let Some(saved) = &self.saved {
            saved.restore(engine, before, now);
        }
    }

    pub fn scenes(&self) -> SavedScenes {
        self.saved.as_ref().map(Saved::scenes).unwrap_or_default()
    }

    /// Asks for a save if a reload has changed the state. The file also holds each light's
    /// configured keys, with which later edits of the configuration are compared.
    pub fn note_edits(&mut self, engine: &mut Engine) {
        self.remember(engine);
        engine.changes.needs_saving = self.saved != self.on_disk;
    }

    /// Copies the engine's state into memory. A reload calls this before it removes any light.
    pub fn remember(&mut self, engine: &Engine) {
        if let Some(set_aside) = lock(&self.saver.set_aside).take() {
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
        if self.saver.needs_retry.swap(false, Ordering::Acquire) {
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
        let is_retry = self.join_writer();
        if !is_retry {
            self.retry_after = FIRST_RETRY;
        }
        let Some(write) = self.save_job(engine, is_retry) else { return };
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
        // This does not count as a retry, so that a failure is always logged.
        let is_retry = false;
        if is_unsaved && let Some(write) = self.save_job(engine, is_retry) {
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
    fn save_job(
        &mut self,
        engine: &Engine,
        is_retry: bool,
    ) -> Option<impl FnOnce() -> bool + use<>> {
        self.remember(engine);
        if !self.may_write || self.saved == self.on_disk {
            return None;
        }
        let saved = self.saved.clone()?;
        self.on_disk = Some(saved.clone());
        let unused = saved.unused(engine);
        let saver = self.saver.clone();
        Some(move || {
            let outcome = saver.save(saved, unused);
            outcome.inspect_err(|error| saver.report(error, is_retry)).is_err()
        })
    }
}

/// The part of a [`Store`] that it shares with the thread of a save.
struct Saver {
    file: Arc<dyn StateFile>,
    notify: Notifier,
    needs_retry: AtomicBool,
    /// The entries that a save has moved to another file, which the store must then forget.
    set_aside: Mutex<Option<Saved>>,
}

impl Saver {
    /// Saves all of the state if that fits. Otherwise its `unused` entries move to another file.
    fn save(&self, mut saved: Saved, unused: Saved) -> io::Result<()> {
        let outcome = self.file.save(&saved);
        let is_full = matches!(&outcome, Err(error) if error.kind() == io::ErrorKind::FileTooLarge);
        if !is_full || unused == Saved::default() {
            return outcome;
        }
        saved.remove(&unused);
        // This fails, before anything is moved, if the rest is still too large.
        disk::loadable_text(&saved)?;
        let aside = self.file.set_aside(&unused)?;
        let (file, aside) = (self.file.path().display(), aside.display());
        tracing::warn!(
            "{file} is full, so the entries that are not in use are set aside as {aside}"
        );
        *lock(&self.set_aside) = Some(unused);
        self.file.save(&saved)
    }

    /// Wakes the main loop to schedule a retry. Only the first failure in a row is logged.
    fn report(&self, error: &io::Error, is_retry: bool) {
        if !is_retry {
            tracing::warn!("the state cannot be saved in {}: {error}", self.file.path().display());
        }
        self.needs_retry.store(true, Ordering::Release);
        (self.notify)();
    }
}
