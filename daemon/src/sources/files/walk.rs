//! One pass along a path, through its globs and links. It sets the fewest watches that will tell of
//! any change to where the path leads, each before it looks at what is watched.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use nix::errno::Errno;
use tokio::sync::Notify;
use wildmatch::WildMatch;

use super::access::{Closed, Right, everyone_has};
use super::inotify::{Instances, Interest, Watch};

/// The kernel's own file systems, most of whose changes inotify does not see.
const SILENT_FOLDERS: [&str; 2] = ["/sys", "/proc"];
/// A watch on a folder's rights also hears of each entry that is touched. These have too many such
/// entries, and are open on any system that works.
const BUSY_FOLDERS: [&str; 5] = ["/", "/dev", "/etc", "/run", "/tmp"];
/// The most folders and links that one path may lead through, over all matches of its globs.
const MAX_STEPS: usize = 400;
/// The most entries that are counted, where a glob is the last part of the path.
const MAX_COUNTED: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// To know whether the path leads to anything. One match is enough for that.
    Existence,
    /// To count all that the path leads to.
    Count,
    /// To read every file that the path leads to.
    Contents,
}

pub struct Walk {
    instances: Option<Instances>,
    wakeup: Arc<Notify>,
    rights_wakeup: Option<Arc<Notify>>,
    purpose: Purpose,
    steps: usize,
    pub watches: Vec<Watch>,
    pub found: Vec<PathBuf>,
    /// A folder that the walk has kept out of, so that `found` may lack something.
    pub closed: Option<Closed>,
    /// Whether a change could come that no watch tells of.
    pub needs_polling: bool,
    pub has_entered_sysfs: bool,
}

impl Walk {
    /// The watches will notify `wakeup`. With a `rights_wakeup`, the walk goes only where every user
    /// could, and has that notified when the rights to a folder change.
    pub fn new(
        instances: Option<Instances>,
        wakeup: Arc<Notify>,
        rights_wakeup: Option<Arc<Notify>>,
        purpose: Purpose,
    ) -> Self {
        Self {
            instances,
            wakeup,
            rights_wakeup,
            purpose,
            steps: 0,
            watches: Vec::new(),
            found: Vec::new(),
            closed: None,
            needs_polling: false,
            has_entered_sysfs: false,
        }
    }

    pub fn follow(&mut self, path: &Path) -> io::Result<()> {
        self.descend(Path::new("/"), &components(path))
    }

    /// Follows the components `rest` from `here`, which exists and has no link in it.
    fn descend(&mut self, here: &Path, rest: &[OsString]) -> io::Result<()> {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            let message = format!("it leads through more than {MAX_STEPS} folders and links");
            return Err(io::Error::other(message));
        }
        self.has_entered_sysfs |= here.starts_with("/sys");
        let [name, rest @ ..] = rest else {
            if self.purpose == Purpose::Contents && here.is_file() {
                self.watch(here, Interest::Contents);
            }
            self.found.push(here.into());
            return Ok(());
        };
        let is_glob = name.to_string_lossy().contains(['*', '?']);
        if !self.may_enter(here, is_glob)? {
            return Ok(());
        }
        if name == ".." {
            return self.descend(here.parent().unwrap_or(here), rest);
        }
        // A folder that may not be read cannot be watched, but is seldom renamed either.
        let _ = self.try_watch(here, Interest::Move);
        match is_glob {
            true if self.purpose == Purpose::Count && rest.is_empty() => {
                self.list_matches(here, &glob(name))
            }
            true => self.enter_matches(here, &glob(name), rest),
            false => self.enter(here, name, rest),
        }
    }

    /// Whether the walk may go through `folder`, and read its names too if it `lists` them.
    fn may_enter(&mut self, folder: &Path, lists: bool) -> io::Result<bool> {
        let Some(wakeup) = self.rights_wakeup.clone() else { return Ok(true) };
        let is_busy = BUSY_FOLDERS.iter().any(|busy| folder == Path::new(busy));
        let is_watched = !is_busy && self.try_watch_with(folder, Interest::Rights, &wakeup).is_ok();
        let rights = if lists { &[Right::Search, Right::Read][..] } else { &[Right::Search] };
        for &right in rights {
            // If no folder stands here, the walk finds nothing in it.
            if unless_missing(everyone_has(right, folder))? == Some(false) && folder.is_dir() {
                self.needs_polling |= !is_watched;
                self.watch(folder, Interest::Move);
                self.watch_for_removal(folder);
                self.closed = Some(Closed(folder.into()));
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Finds the matches without following them, so that a large spool needs no watch for each.
    fn list_matches(&mut self, folder: &Path, glob: &WildMatch) -> io::Result<()> {
        self.watch(folder, Interest::Arrival(glob.clone()));
        self.watch(folder, Interest::Removal(glob.clone()));
        self.watch_for_removal(folder);
        let Some(entries) = unless_missing(fs::read_dir(folder))? else { return Ok(()) };
        for entry in entries {
            let entry = entry?;
            if glob.matches(&entry.file_name().to_string_lossy()) {
                self.found.push(entry.path());
            }
            if self.found.len() > MAX_COUNTED {
                return Err(io::Error::other(format!("it has more than {MAX_COUNTED} matches")));
            }
        }
        Ok(())
    }

    fn enter_matches(
        &mut self,
        folder: &Path,
        glob: &WildMatch,
        rest: &[OsString],
    ) -> io::Result<()> {
        let watches_before = self.watches.len();
        self.watch(folder, Interest::Arrival(glob.clone()));
        let arrivals = watches_before..self.watches.len();
        let mut has_match = false;
        let entries = unless_missing(fs::read_dir(folder))?;
        for entry in entries.into_iter().flatten() {
            let name = entry?.file_name();
            if glob.matches(&name.to_string_lossy()) {
                has_match = true;
                self.enter(folder, &name, rest)?;
            }
            if self.purpose == Purpose::Existence && !self.found.is_empty() {
                // While this match lasts, another changes nothing.
                self.watches.drain(arrivals);
                return Ok(());
            }
        }
        if !has_match {
            self.watch_for_removal(folder);
        }
        Ok(())
    }

    /// Follows the entry of `folder` that has this `name`, if there is one.
    fn enter(&mut self, folder: &Path, name: &OsStr, rest: &[OsString]) -> io::Result<()> {
        let path = folder.join(name);
        let is_folder = path.symlink_metadata().is_ok_and(|entry| entry.is_dir());
        if is_folder && !rest.is_empty() {
            // The watches inside the folder tell of its removal, unless it went before they were set.
            let outcome = self.descend(&path, rest);
            if !path.is_dir() && !is_silent(&path) {
                self.wakeup.notify_one();
            }
            return outcome;
        }
        // A file that is watched by itself spares the daemon all news of the files beside it.
        if is_folder || self.try_watch(&path, Interest::Fate).is_err() {
            self.watch(folder, Interest::Arrival(glob(name)));
            if unless_missing(path.symlink_metadata())?.is_some() {
                self.watch(folder, Interest::Removal(glob(name)));
            }
        }
        match unless_missing(path.symlink_metadata())? {
            Some(entry) if entry.is_symlink() => {
                let target = fs::read_link(&path)?;
                let start = if target.is_absolute() { Path::new("/") } else { folder };
                self.descend(start, &[&components(&target), rest].concat())
            }
            Some(_) => self.descend(&path, rest),
            None => {
                self.watch_for_removal(folder);
                Ok(())
            }
        }
    }

    /// Watches a file in `folder`, which must go before the folder can, or else its parent. A
    /// folder that is some process's working directory does not tell of its own removal.
    fn watch_for_removal(&mut self, folder: &Path) {
        const FILES_TO_TRY: usize = 8;
        if is_silent(folder) {
            return;
        }
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let files = entries.filter(|entry| entry.file_type().is_ok_and(|kind| !kind.is_dir()));
        for file in files.take(FILES_TO_TRY) {
            if self.try_watch(&file.path(), Interest::Fate).is_ok() {
                return;
            }
        }
        if let Some((parent, name)) = folder.parent().zip(folder.file_name()) {
            self.watch(parent, Interest::Removal(glob(name)));
        }
    }

    /// Sets a watch that is needed, or else falls back on polling.
    fn watch(&mut self, path: &Path, interest: Interest) {
        match self.try_watch(path, interest) {
            // A file may stand where the path needs a folder. The watch on that file covers this.
            Ok(()) | Err(Errno::ENOTDIR) => {}
            Err(Errno::ENOENT) if !is_silent(path) => self.wakeup.notify_one(),
            Err(_) => self.needs_polling = true,
        }
    }

    fn try_watch(&mut self, path: &Path, interest: Interest) -> nix::Result<()> {
        self.try_watch_with(path, interest, &self.wakeup.clone())
    }

    fn try_watch_with(
        &mut self,
        path: &Path,
        interest: Interest,
        wakeup: &Arc<Notify>,
    ) -> nix::Result<()> {
        let can_tell = !is_silent(path) || matches!(interest, Interest::Contents);
        let instances = self.instances.as_ref().filter(|_| can_tell).ok_or(Errno::ENOTSUP)?;
        self.watches.push(instances.watch(path, interest, wakeup)?);
        Ok(())
    }
}

fn components(path: &Path) -> Vec<OsString> {
    path.iter().filter(|&name| name != "/" && name != ".").map(Into::into).collect()
}

fn glob(name: &OsStr) -> WildMatch {
    WildMatch::new(&name.to_string_lossy())
}

fn is_silent(path: &Path) -> bool {
    SILENT_FOLDERS.iter().any(|folder| path.starts_with(folder))
}

fn unless_missing<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    use io::ErrorKind::{NotADirectory, NotFound};
    match outcome {
        Err(error) if matches!(error.kind(), NotFound | NotADirectory) => Ok(None),
        outcome => outcome.map(Some),
    }
}
