//! Private message buses and real daemons for tests and benchmarks.
//!
//! Nothing here touches the machine's own system bus or session bus: every program that it starts
//! has both addresses set to a private one.
#![allow(clippy::unwrap_used, reason = "a failure here should fail the test")]

mod daemon;
pub mod hostile;
mod manual;
mod message_bus;
pub mod mock_service;
mod process;
mod product;
pub mod raw;
mod raw_client;

use std::fmt::Debug;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub use daemon::Daemon;
pub use manual::run_page;
pub use message_bus::MessageBus;
pub use process::{Process, Run, RunOutput};
pub use product::Product;
pub use raw_client::RawClient;

/// How long a test waits for a condition. It is generous, since only a failing test waits that
/// long.
const WAIT_TIMEOUT: Duration = Duration::from_secs(30);

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// Returns the path of a program that Cargo has built. It is in the running test's profile folder,
/// unless `LUMEND_BINARIES` names another.
pub fn built(program: &str) -> PathBuf {
    let beside = || std::env::current_exe().unwrap().ancestors().nth(2).unwrap().into();
    let path = std::env::var_os("LUMEND_BINARIES").map_or_else(beside, PathBuf::from).join(program);
    assert!(path.exists(), "{} is not built; run `make test`", path.display());
    path
}

/// Waits until `read` returns `wanted`, and panics if that takes too long.
pub async fn eventually<T: PartialEq<W> + Debug, W: Debug>(
    wanted: W,
    mut read: impl AsyncFnMut() -> T,
) {
    let deadline = Instant::now() + WAIT_TIMEOUT;
    loop {
        let value = read().await;
        if value == wanted {
            return;
        }
        assert!(Instant::now() < deadline, "still {value:?}, not {wanted:?}");
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
}

/// Blocks until `holds` returns true, and panics with `what` if that takes too long.
#[track_caller]
pub fn until(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + WAIT_TIMEOUT;
    while !holds() {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}

#[track_caller]
pub fn assert_contains(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in: {text}");
    }
}

/// Asserts that the generated file at `path` has these `contents`. Under `make generate`, it writes
/// the file first.
#[track_caller]
pub fn assert_current(path: &str, contents: &str) {
    let file = in_repository(path);
    if std::env::var_os("LUMEND_GENERATE").is_some() {
        fs::write(&file, contents).unwrap();
    }
    assert!(
        fs::read_to_string(file).is_ok_and(|found| found == contents),
        "{path} is out of date; run `make generate`"
    );
}
