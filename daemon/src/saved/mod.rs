//! The state that outlives the daemon: when it is saved, and how it comes back.

mod disk;
mod format;
mod light;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

pub use self::format::Saved;
use crate::clock::Millis;
use crate::engine::{Engine, Setup};
use crate::scheduler::Alarm;

/// A burst of changes is saved as one, and still within a second.
const SETTLING_TIME: Duration = Duration::from_millis(500);
/// Spares flash memory.
const LEAST_INTERVAL: Duration = Duration::from_secs(10);

/// Doubles with each failure, up to the least interval.
const FIRST_RETRY: Duration = Duration::from_secs(1);

pub struct Store {
    path: PathBuf,
    /// `None` until something has `restore = true`. Also keeps what the configuration no longer
    /// names, in case it comes back.
    saved: Option<Saved>,
    /// False if a file that must not be overwritten is in the way.
    may_write: bool,
    due: Option<Duration>,
    not_before: Duration,
    retry_after: Duration,
    /// The last write, which says whether it failed.
    writer: Option<JoinHandle<bool>>,
    /// Set by a write that fails, before it sounds the alarm.
    needs_retry: Arc<AtomicBool>,
    alarm: Alarm,
}

impl Store {
    pub fn new(folder: PathBuf, alarm: Alarm) -> Self {
        let path = folder.join("state.toml");
        Self {
            path,
            saved: None,
            may_write: true,
            due: None,
            not_before: Duration::ZERO,
            retry_after: FIRST_RETRY,
            writer: None,
            needs_retry: Arc::default(),
            alarm,
        }
    }

    /// Brings back the state of the lights and scenes that are new since the setup `before`.
    pub fn restore(&mut self, engine: &mut Engine, before: &Setup, now: Millis) {
        let restores = engine.lights().any(|light| light.spec.restore)
            || engine.scenes().any(|scene| scene.spec.restore);
        if restores && self.saved.is_none() {
            let saved;
            (saved, self.may_write) = disk::load(&self.path);
            self.saved = Some(saved);
        }
        let was_unsaved = engine.journal.needs_saving;
        engine.journal.needs_saving = self.saved.as_mut().is_some_and(|saved| {
            saved.restore(engine, before, now);
            // An edit that changed a state must be what the next edit starts from.
            saved.capture(engine) || was_unsaved
        });
    }

    /// Takes note of the engine's state, as before a reload that may remove some of it.
    pub fn remember(&mut self, engine: &Engine) {
        if let Some(saved) = &mut self.saved {
            saved.capture(engine);
        }
    }

    pub fn due(&self) -> Option<Duration> {
        self.due
    }

    /// Plans a write if something has changed, and starts it in the background when it is due.
    pub fn poll(&mut self, engine: &mut Engine, now: Duration) {
        if std::mem::take(&mut engine.journal.needs_saving) {
            self.due.get_or_insert((now + SETTLING_TIME).max(self.not_before));
        }
        if self.needs_retry.swap(false, Ordering::Acquire) {
            self.due = Some(now + self.retry_after);
            self.retry_after = LEAST_INTERVAL.min(2 * self.retry_after);
        }
        if self.due.is_none_or(|due| now < due) {
            return;
        }
        if self.writer.as_ref().is_some_and(|writer| !writer.is_finished()) {
            self.due = Some(now + SETTLING_TIME);
            return;
        }
        (self.due, self.not_before) = (None, now + LEAST_INTERVAL);
        let has_warned = self.last_write_failed();
        if !has_warned {
            self.retry_after = FIRST_RETRY;
        }
        let Some(write) = self.prepare(engine, has_warned) else { return };
        match std::thread::Builder::new().name("lumend-save".into()).spawn(write) {
            Ok(writer) => self.writer = Some(writer),
            Err(error) => {
                tracing::warn!("the state cannot be saved for now, as no thread starts: {error}");
                self.due = Some(self.not_before);
            }
        }
    }

    /// Writes whatever is unsaved, and waits for it.
    pub fn finish(&mut self, engine: &Engine) {
        let has_failed = self.last_write_failed();
        if has_failed || self.due.is_some() || engine.journal.needs_saving {
            self.prepare(engine, false).map(|write| write());
        }
    }

    fn last_write_failed(&mut self) -> bool {
        self.writer.take().is_some_and(|writer| writer.join().unwrap_or(true))
    }

    fn prepare(
        &mut self,
        engine: &Engine,
        has_warned: bool,
    ) -> Option<impl FnOnce() -> bool + use<>> {
        self.remember(engine);
        let (saved, path) = (self.saved.clone().filter(|_| self.may_write)?, self.path.clone());
        let (needs_retry, alarm) = (self.needs_retry.clone(), self.alarm.clone());
        Some(move || {
            let failure = disk::save(&saved, &path).err();
            if let Some(error) = failure.as_ref().filter(|_| !has_warned) {
                tracing::warn!("the state cannot be saved in {}: {error}", path.display());
            }
            if failure.is_some() {
                needs_retry.store(true, Ordering::Release);
                alarm();
            }
            failure.is_some()
        })
    }
}
