//! Makes sure that one process at a time drives the lights: the daemon, or a *stage*, which stands
//! in for the daemon during a boot or a shutdown.
//!
//! The process whose turn it is holds a lock file in systemd's runtime folder. A stage also listens
//! on a socket there, on which its successor asks it to leave. Each leaves a note for the next.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use lumend_core::pipeline::Handover;
use lumend_hardware::clock::{Clock, Millis, millis};
use nix::time::ClockId;
use serde::{Deserialize, Serialize};
use tokio::net::UnixDatagram;

use super::options::{Options, Stage};

const LOCK_FILE: &str = "lock";
const SOCKET_FILE: &str = "stage";
const NOTE_FILE: &str = "handover.toml";
/// How long a process waits for the one before it to leave.
const LOCK_TIMEOUT: Duration = Duration::from_secs(1);
const POLL_INTERVAL: Duration = Duration::from_millis(5);

pub enum Turn {
    /// There is no runtime folder, and so nobody to take turns with.
    Alone,
    /// Another process has kept the lock for longer than [`LOCK_TIMEOUT`].
    Denied,
    /// This process holds the lock until the file is closed.
    Held { folder: PathBuf, _lock: File },
}

/// What a process tells the next.
#[derive(Default, Serialize, Deserialize)]
pub struct Note {
    /// The system's state as the writer knew it, such as "starting".
    pub system_state: Option<String>,
    /// The time since boot at which the writer's clock read 0.
    clock_origin: Option<Millis>,
    pub handover: Handover,
}

impl Turn {
    /// Waits for the previous process to leave. If that is a stage, it is asked to.
    pub async fn take(options: &Options) -> Self {
        let Some(folder) = options.runtime_dir() else { return Self::Alone };
        Self::wait_for_lock(folder, options.stage).await.unwrap_or_else(|error| {
            tracing::warn!(
                "the runtime folder cannot be used, so the lights may blink at a handover: {error}"
            );
            Self::Alone
        })
    }

    async fn wait_for_lock(folder: PathBuf, own_stage: Option<Stage>) -> io::Result<Self> {
        let lock = File::options().create(true).append(true).open(folder.join(LOCK_FILE))?;
        let deadline = Instant::now() + LOCK_TIMEOUT;
        loop {
            match lock.try_lock() {
                Ok(()) => return Ok(Self::Held { folder, _lock: lock }),
                Err(TryLockError::WouldBlock) if Instant::now() < deadline => {}
                Err(TryLockError::WouldBlock) => return Ok(Self::Denied),
                Err(TryLockError::Error(error)) => return Err(error),
            }
            // The boot stage asks no other stage to leave, as that knows the system's state better.
            if own_stage != Some(Stage::Starting) {
                let socket = std::os::unix::net::UnixDatagram::unbound()?;
                socket.set_nonblocking(true)?;
                // This fails if the holder is the daemon, or a stage that does not listen yet.
                let _ = socket.send_to(b"leave", folder.join(SOCKET_FILE));
            }
            tokio::time::sleep(POLL_INTERVAL).await;
        }
    }

    /// Reads and deletes the previous process's note. Returns an empty note if there is none.
    pub fn take_note(&self) -> Note {
        let Some(path) = self.path_of(NOTE_FILE) else { return Note::default() };
        let text = fs::read_to_string(&path).unwrap_or_default();
        // If this process crashed, the next would otherwise find an outdated note.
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
        // An earlier stage may have left its socket behind. If that stays, `bind` fails.
        let _ = fs::remove_file(&path);
        UnixDatagram::bind(path).map(Some)
    }

    /// The path of a `file` in the runtime folder, if this process holds the lock.
    fn path_of(&self, file: &str) -> Option<PathBuf> {
        if let Self::Held { folder, .. } = self { Some(folder.join(file)) } else { None }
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

fn since_boot() -> Option<Duration> {
    ClockId::CLOCK_MONOTONIC.now().ok().map(Duration::from)
}
