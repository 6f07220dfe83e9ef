//! Lets the daemon and the stages of a boot and a shutdown take turns with the lights.
//!
//! They meet in the runtime folder that systemd gives them. Whoever drives the lights holds a lock
//! there. A stage also listens on a socket, through which its successor asks it to leave, and each
//! process leaves a note for the next.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use lumend_core::pipeline::Handover;
use lumend_hardware::clock::{Clock, Millis, millis};
use nix::time::ClockId;
use serde::{Deserialize, Serialize};
use tokio::net::UnixDatagram;

const LOCK_FILE: &str = "lock";
const SOCKET_FILE: &str = "stage";
const NOTE_FILE: &str = "handover.toml";
/// How long a process waits for the one before it to leave.
const PATIENCE: Duration = Duration::from_secs(1);
const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// A process's turn with the lights. Without a runtime folder, there is nobody to take turns with.
pub struct Turn {
    folder: Option<PathBuf>,
    /// This is `None` if another process has not let go.
    lock: Option<File>,
}

/// What a process tells the next.
#[derive(Default, Serialize, Deserialize)]
pub struct Note {
    /// What the `system` inputs read.
    pub system_state: Option<String>,
    /// The time since boot at which the writer's clock read 0.
    clock_origin: Option<Millis>,
    pub handover: Handover,
}

impl Turn {
    /// Waits for the process before this one to leave. If that is a stage, it is asked to, unless this
    /// one is to `yield_to_stage`.
    pub async fn take(folder: Option<PathBuf>, yield_to_stage: bool) -> Self {
        let lock = match &folder {
            Some(folder) => acquire_lock(folder, yield_to_stage).await,
            None => Ok(None),
        };
        match lock {
            Ok(lock) => Self { folder, lock },
            Err(error) => {
                tracing::warn!(
                    "the runtime folder cannot be used, so the lights may blink at a handover: {error}"
                );
                Self { folder: None, lock: None }
            }
        }
    }

    pub fn is_contested(&self) -> bool {
        self.folder.is_some() && self.lock.is_none()
    }

    /// Takes the note of the process before this one. It is empty if that has left none.
    pub fn take_note(&self) -> Note {
        let Some(path) = self.path_of(NOTE_FILE) else { return Note::default() };
        let text = fs::read_to_string(&path).unwrap_or_default();
        // A note that stayed would be out of date after a crash of this process.
        let _ = fs::remove_file(path);
        toml::from_str(&text).unwrap_or_default()
    }

    pub fn leave_note(&self, system_state: &str, handover: Handover, clock: &Clock) {
        let Some(path) = self.path_of(NOTE_FILE) else { return };
        let clock_origin = since_boot().map(|now| millis(now.saturating_sub(clock.now())));
        let note = Note { system_state: Some(system_state.into()), clock_origin, handover };
        let text = toml::to_string(&note).map_err(io::Error::other);
        if let Err(error) = text.and_then(|text| fs::write(&path, text)) {
            tracing::warn!(
                "{} cannot be written, so effects will start again: {error}",
                path.display()
            );
        }
    }

    /// Opens the socket on which a message means that a successor is waiting.
    pub fn listen(&self) -> io::Result<Option<UnixDatagram>> {
        let Some(path) = self.path_of(SOCKET_FILE) else { return Ok(None) };
        // An earlier stage may have left its socket, and `bind` reports anything else.
        let _ = fs::remove_file(&path);
        UnixDatagram::bind(path).map(Some)
    }

    /// The path of a `file` in the runtime folder, if this process holds the lock.
    fn path_of(&self, file: &str) -> Option<PathBuf> {
        let folder = self.folder.as_ref()?;
        self.lock.is_some().then(|| folder.join(file))
    }
}

impl Note {
    /// A clock that goes on from the writer's, so that effects keep their timing.
    pub fn clock(&self) -> Clock {
        let elapsed = match (self.clock_origin, since_boot()) {
            (Some(origin), Some(now)) => now.saturating_sub(Duration::from_millis(origin)),
            _ => Duration::ZERO,
        };
        let start = Instant::now();
        Clock::from_fn(move || elapsed + start.elapsed())
    }
}

async fn acquire_lock(folder: &Path, yield_to_stage: bool) -> io::Result<Option<File>> {
    let lock = File::options().create(true).append(true).open(folder.join(LOCK_FILE))?;
    let deadline = Instant::now() + PATIENCE;
    loop {
        match lock.try_lock() {
            Ok(()) => return Ok(Some(lock)),
            Err(fs::TryLockError::WouldBlock) if Instant::now() >= deadline => return Ok(None),
            Err(fs::TryLockError::WouldBlock) => {}
            Err(fs::TryLockError::Error(error)) => return Err(error),
        }
        if !yield_to_stage {
            let socket = std::os::unix::net::UnixDatagram::unbound()?;
            socket.set_nonblocking(true)?;
            // This fails if the holder is the daemon, or a stage that does not listen yet.
            let _ = socket.send_to(b"leave", folder.join(SOCKET_FILE));
        }
        tokio::time::sleep(POLL_INTERVAL).await;
    }
}

fn since_boot() -> Option<Duration> {
    ClockId::CLOCK_MONOTONIC.now().ok().map(Duration::from)
}
