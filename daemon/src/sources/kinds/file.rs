//! The source `file`, which is one line of a file, or those of a glob's matches combined.
//! A file that is being rewritten is empty or missing for a moment. So an input that would lose its
//! value keeps it for a *grace* period, in case the file comes back.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use lumend_core::input::{Combine, FileSource, Reading};
use lumend_core::limits::{KEYED_FILE_BYTES, VALUE_BYTES};
use rustix::fs::{Mode, OFlags, open};
use tokio::time::{Instant, timeout_at};

use crate::dbus::socket::BusKind;
use crate::sources::Reporter;
use crate::sources::files::access::{Closed, open_as_anyone};
use crate::sources::files::{Cause, FollowedPath, Purpose, Walk, text};

/// The grace for an empty file, as when a shell has begun to rewrite it.
const EMPTY_GRACE: Duration = Duration::from_secs(1);
/// The grace for a missing file, as when an editor replaces it in two steps.
const MISSING_GRACE: Duration = Duration::from_millis(100);
/// The grace for a read that fails, as when the daemon is out of descriptors.
const FAILURE_GRACE: Duration = Duration::from_secs(5);
/// How much of a file is read. This is enough to see that a value is too long, even in UTF-16.
const READ_BYTES: usize = 4 * VALUE_BYTES;

/// The files of one input, and how to read them.
#[derive(Clone)]
struct Files {
    source: FileSource,
    /// Whether a file is refused unless every user could read it.
    must_be_open_to_all: bool,
}

/// The result of one look at the files.
struct Finding {
    reading: Reading,
    /// This is `None` unless the files may be in the middle of a change.
    grace: Option<Duration>,
}

/// Why the files give no reading.
enum Obstacle {
    /// A read has failed, and is worth trying again.
    Failure(String),
    /// Some user may not read a file or enter its folder, so its text must not be shown.
    Closed(Closed),
}

pub async fn follow(source: FileSource, is_public: bool, reporter: &Reporter) {
    let is_count = source.combine == Some(Combine::Count);
    let purpose = if is_count { Purpose::Count } else { Purpose::Contents };
    // On the system bus every user can read the input, so it must not reveal a private file, unless
    // the configuration says `public = true`.
    let must_be_open_to_all = reporter.context.own_bus == BusKind::System && !is_public;
    let mut path = FollowedPath::new(source.pattern.clone(), purpose, reporter);
    path.plan.must_be_open_to_all = must_be_open_to_all;
    let files = Files { source, must_be_open_to_all };
    let mut cause = Cause::Poll;
    let mut grace_start = None;
    loop {
        let files = files.clone();
        let finding = path.look(move |walk| match files.read(walk) {
            Ok(finding) => Ok(finding),
            Err(Obstacle::Closed(closed)) => {
                Ok(Finding { reading: Err(closed.to_string()), grace: Some(MISSING_GRACE) })
            }
            Err(Obstacle::Failure(reason)) => Err(reason),
        });
        let failed = |reason| Finding { reading: Err(reason), grace: Some(FAILURE_GRACE) };
        let Finding { reading, grace } = finding.await.unwrap_or_else(failed);
        // An input that has no value to lose needs no grace.
        let grace = grace.filter(|_| reporter.has_value());
        if let Some(grace) = grace {
            let deadline = *grace_start.get_or_insert_with(Instant::now) + grace;
            // A change within the grace leads to another look, and this reading is never reported.
            if let Ok(next_cause) = timeout_at(deadline, path.next_change()).await
                && Instant::now() < deadline
            {
                cause = next_cause;
                continue;
            }
        }
        grace_start = None;
        match cause {
            // A write restarts the input's `timeout`, even if the value is the same.
            Cause::Event => reporter.report_fresh(reading),
            Cause::Poll => reporter.report(reading),
        }
        // The wait above may have consumed a change at its deadline, so we then read again at once.
        cause = if grace.is_some() { Cause::Poll } else { path.next_change().await };
    }
}

fn grace_after(reading: &Reading) -> Option<Duration> {
    match reading {
        Ok(text) if !text.is_empty() => None,
        Ok(_) => Some(EMPTY_GRACE),
        Err(_) => Some(MISSING_GRACE),
    }
}

impl Files {
    /// Reads the files that the `walk` has found.
    fn read(&self, walk: &Walk) -> Result<Finding, Obstacle> {
        if let Some(closed) = &walk.closed {
            return Err(Obstacle::Closed(closed.clone()));
        }
        let pattern = self.source.pattern.display();
        let reading = match (&walk.found[..], self.source.combine) {
            (found, Some(Combine::Count)) => Ok(found.len().to_string()),
            ([], _) => Err(format!("there is no file {pattern}")),
            ([file], None) => self.read_file(file, &self.source.pattern)?,
            ([first, second, ..], None) => Err(format!(
                "{pattern} matches {} files, such as {} and {}; narrow it to one, or add combine",
                walk.found.len(),
                first.display(),
                second.display()
            )),
            (_, Some(combine)) => return self.read_combined(&walk.found, combine),
        };
        Ok(Finding { grace: grace_after(&reading), reading })
    }

    fn read_combined(&self, files: &[PathBuf], combine: Combine) -> Result<Finding, Obstacle> {
        let mut readings = Vec::new();
        for file in files {
            readings.push((file.display().to_string(), self.read_file(file, file)?));
        }
        let grace = readings.iter().filter_map(|(_, reading)| grace_after(reading)).max();
        Ok(Finding { reading: combine.apply(&readings), grace })
    }

    /// Reads `file`, which error messages call `name`. A file that is reached but
    /// has no usable text gives `Ok(Err(reason))`.
    fn read_file(&self, file: &Path, name: &Path) -> Result<Reading, Obstacle> {
        let name = name.display();
        let failure =
            |error: io::Error| Obstacle::Failure(format!("{name} cannot be read: {error}"));
        // Opening a pipe could block, and opening a device could do anything.
        if !file.metadata().map_err(failure)?.is_file() {
            return Ok(Err(format!("{name} is not an ordinary file")));
        }
        let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
        let opened = if self.must_be_open_to_all {
            open_as_anyone(file, flags).map_err(failure)?.map_err(Obstacle::Closed)?
        } else {
            open(file, flags, Mode::empty()).map_err(|error| failure(error.into()))?.into()
        };
        let limit = if self.source.key.is_some() { KEYED_FILE_BYTES + 1 } else { READ_BYTES };
        let mut bytes = Vec::with_capacity(READ_BYTES);
        opened.take(limit as u64).read_to_end(&mut bytes).map_err(failure)?;
        let reading = match &self.source.key {
            None => text::first_line(&bytes),
            Some(_) if bytes.len() > KEYED_FILE_BYTES => {
                Err(format!("is too large for key; the most is {KEYED_FILE_BYTES} bytes"))
            }
            Some(key) => text::value_of(key, &bytes),
        };
        Ok(reading.map_err(|reason| format!("{name} {reason}")))
    }
}
