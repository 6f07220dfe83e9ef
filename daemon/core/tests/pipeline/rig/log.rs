//! Lets a test read what the daemon logs.

use std::fs;

use tracing::Level;

/// Returns the warnings that this thread logs while `act` runs.
pub fn warnings_of(act: impl FnOnce()) -> Vec<String> {
    log_of(Level::WARN, act)
}

/// Returns the lines of this `level` or a more urgent one that this thread logs while `act` runs.
pub fn log_of(level: Level, act: impl FnOnce()) -> Vec<String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let log = tracing_subscriber::fmt().with_max_level(level).without_time();
    tracing::subscriber::with_default(log.with_writer(file.reopen().unwrap()).finish(), act);
    fs::read_to_string(file).unwrap().lines().map(Into::into).collect()
}
