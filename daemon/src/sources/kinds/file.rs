//! The source `file`, which is the first line of a file.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use lumend_core::input::{Combine, Reading};
use lumend_core::limits::VALUE_BYTES;
use rustix::fs::{Mode, OFlags, open};
use tokio::time::{Instant, timeout_at};

use crate::sources::context::Reporter;
use crate::sources::files::access::{Closed, open_as_anyone};
use crate::sources::files::{Cause, FollowedPath, Purpose, Walk};

/// How long the old value stays while the file is empty, as it is when a shell has begun to rewrite
/// it.
const EMPTY_GRACE: Duration = Duration::from_secs(1);
/// How long the old value stays while the file is missing, as when an editor replaces it in two steps.
const MISSING_GRACE: Duration = Duration::from_millis(100);
/// How long the old value stays while a read fails, as when the daemon is out of descriptors.
const FAILURE_GRACE: Duration = Duration::from_secs(5);
/// This is enough for a value that is too long to be told from one that is not, even in UTF-16.
const READ_BYTES: usize = 4 * VALUE_BYTES;

/// What one look at the files has found.
struct Finding {
    reading: Reading,
    /// How long the old value stays, if the files may be in the middle of a change.
    grace: Option<Duration>,
}

impl From<Reading> for Finding {
    fn from(reading: Reading) -> Self {
        Self { grace: grace_after(&reading), reading }
    }
}

fn grace_after(reading: &Reading) -> Option<Duration> {
    match reading {
        Ok(text) if !text.is_empty() => None,
        Ok(_) => Some(EMPTY_GRACE),
        Err(_) => Some(MISSING_GRACE),
    }
}

pub async fn follow(
    pattern: PathBuf,
    combine: Option<Combine>,
    is_public: bool,
    reporter: &Reporter,
) {
    let purpose = if combine == Some(Combine::Count) { Purpose::Count } else { Purpose::Contents };
    let mut path = FollowedPath::new(pattern.clone(), purpose, reporter);
    let is_for_anyone = reporter.context.serves_all_users && !is_public;
    if is_for_anyone {
        path.keep_to_open_folders();
    }
    let mut cause = Cause::Poll;
    let mut lost_at = None;
    loop {
        let pattern = pattern.clone();
        let Finding { reading, grace } = path
            .look(move |walk| examine(&pattern, walk, combine, is_for_anyone))
            .await
            .unwrap_or_else(|reason| Finding { reading: Err(reason), grace: Some(FAILURE_GRACE) });
        lost_at =
            grace.filter(|_| reporter.has_value()).map(|_| lost_at.unwrap_or_else(Instant::now));
        if let Some((since, grace)) = lost_at.zip(grace)
            && let Ok(next) = timeout_at(since + grace, path.next_change()).await
            && since.elapsed() < grace
        {
            cause = next;
            continue;
        }
        match cause {
            Cause::Event => reporter.report_again(reading),
            Cause::Poll => reporter.report(reading),
        }
        // A change may have ended the wait above just as the time was over, so the file is read
        // once more.
        cause = if lost_at.take().is_some() { Cause::Poll } else { path.next_change().await };
    }
}

/// Why the files give no reading.
enum Obstacle {
    /// A read has failed, and is worth trying again.
    Failure(String),
    Closed(Closed),
}

/// The error is for a read that has failed, and is worth trying again.
fn examine(
    pattern: &Path,
    walk: &Walk,
    combine: Option<Combine>,
    is_for_anyone: bool,
) -> Result<Finding, String> {
    let outcome = match &walk.closed {
        Some(closed) => Err(Obstacle::Closed(closed.clone())),
        None => read_matches(pattern, &walk.found, combine, is_for_anyone),
    };
    outcome.or_else(|obstacle| match obstacle {
        Obstacle::Failure(reason) => Err(reason),
        Obstacle::Closed(closed) => Ok(Err(closed.to_string()).into()),
    })
}

fn read_matches(
    pattern: &Path,
    found: &[PathBuf],
    combine: Option<Combine>,
    is_for_anyone: bool,
) -> Result<Finding, Obstacle> {
    let shown = pattern.display();
    let reading = match (found, combine) {
        (_, Some(Combine::Count)) => Ok(found.len().to_string()),
        ([], _) => Err(format!("there is no file {shown}")),
        ([file], None) => read_file(file, pattern, is_for_anyone)?,
        ([first, second, ..], None) => Err(format!(
            "{shown} matches {} files, such as {} and {}; narrow it to one, or add combine",
            found.len(),
            first.display(),
            second.display()
        )),
        (_, Some(combine)) => {
            let read = |file: &PathBuf| {
                Ok((file.display().to_string(), read_file(file, file, is_for_anyone)?))
            };
            let readings = found.iter().map(read).collect::<Result<Vec<_>, Obstacle>>()?;
            let grace = readings.iter().filter_map(|(_, reading)| grace_after(reading)).max();
            return Ok(Finding { reading: combine.apply(&readings), grace });
        }
    };
    Ok(reading.into())
}

/// Errors call the file by this `name`. If the reading `is_for_anyone`, every user must be able to read
/// the file.
fn read_file(file: &Path, name: &Path, is_for_anyone: bool) -> Result<Reading, Obstacle> {
    let failure =
        |error: io::Error| Obstacle::Failure(format!("{} cannot be read: {error}", name.display()));
    // Opening a pipe could block, and opening a device could do anything.
    if !file.metadata().map_err(failure)?.is_file() {
        return Ok(Err(format!("{} is not an ordinary file", name.display())));
    }
    let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
    let opened = match is_for_anyone {
        true => open_as_anyone(file, flags).map_err(failure)?.map_err(Obstacle::Closed)?,
        false => open(file, flags, Mode::empty()).map_err(|error| failure(error.into()))?.into(),
    };
    let mut bytes = Vec::with_capacity(READ_BYTES);
    opened.take(READ_BYTES as u64).read_to_end(&mut bytes).map_err(failure)?;
    let no_text = || format!("{} is not valid text; save it as UTF-8", name.display());
    Ok(first_line(&bytes).ok_or_else(no_text))
}

/// A zero byte ends the line too, as in a device tree. The result is `None` if the line is not text.
fn first_line(bytes: &[u8]) -> Option<String> {
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    let (line, rest) = text.split_at(text.find(['\n', '\r', '\0']).unwrap_or(text.len()));
    let is_garbled = is_malformed && line.contains(char::REPLACEMENT_CHARACTER);
    // UTF-16 with no mark has a zero byte beside each character, so "95" would be read as "9".
    let is_cut_short =
        line.len() <= 1 && rest.starts_with('\0') && rest.contains(char::is_alphanumeric);
    if is_garbled || is_cut_short { None } else { Some(line.trim().into()) }
}
