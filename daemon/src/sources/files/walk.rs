//! A *walk* is one pass along a path, such as `/run/app/*/state`, through its globs and links. It
//! collects the files that the path leads to, and sets the fewest inotify watches that will report
//! any change to them. Each watch is set before its file is looked at, so no change is missed.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use nix::errno::Errno;
use tokio::sync::Notify;
use wildmatch::WildMatch;

use super::access::{Closed, Right, everyone_has};
use super::inotify::{Instances, Interest, Watch};

/// The kernel's own file systems. They are *silent*: inotify does not see most of their changes.
const SILENT_FOLDERS: [&str; 2] = ["/sys", "/proc"];
/// The folders whose permissions are not watched. Such a watch also fires for each entry that is
/// touched, which is often in these, and they are open to all on any system that works.
const BUSY_FOLDERS: [&str; 5] = ["/", "/dev", "/etc", "/run", "/tmp"];
/// The most folders and links that one path may lead through, over all matches of its globs.
const MAX_STEPS: usize = 400;
/// The most entries that are counted, where a glob is the last part of the path.
const MAX_COUNTED: usize = 10_000;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Purpose {
    /// To know whether the path leads to anything. One match is enough for that.
    Existence,
    /// To count all that the path leads to.
    Count,
    /// To read every file that the path leads to.
    #[default]
    Contents,
}

/// The settings that all walks along one path share.
#[derive(Clone, Default)]
pub struct Plan {
    pub purpose: Purpose,
    /// Whether to stop at a folder that some user may not enter.
    pub must_be_open_to_all: bool,
    /// Notified when the path must be walked again.
    pub wakeup: Arc<Notify>,
    /// Notified instead when only a folder's permissions have changed, which is not a write.
    pub rights_wakeup: Arc<Notify>,
}

#[derive(Default)]
pub struct Walk {
    plan: Plan,
    /// This is `None` if inotify cannot be used.
    instances: Option<Instances>,
    steps: usize,
    watches: Vec<Watch>,
    pub found: Vec<PathBuf>,
    /// A folder that the walk has kept out of, so that `found` may be incomplete.
    pub closed: Option<Closed>,
    /// Whether a change could come that no watch reports.
    pub needs_polling: bool,
    /// Whether the path leads into `/sys`, whose changes the kernel's uevents may announce.
    pub has_entered_sysfs: bool,
}

impl Walk {
    pub fn new(plan: Plan, instances: Option<Instances>) -> Self {
        Self { plan, instances, ..Self::default() }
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
            if self.plan.purpose == Purpose::Contents && here.is_file() {
                self.watch(here, Interest::Contents);
            }
            self.found.push(here.into());
            return Ok(());
        };
        let is_glob = name.to_string_lossy().contains(['*', '?']);
        let rights = if is_glob { &[Right::Search, Right::Read][..] } else { &[Right::Search] };
        if self.plan.must_be_open_to_all && !self.check_open_to_all(here, rights)? {
            return Ok(());
        }
        if name == ".." {
            return self.descend(here.parent().unwrap_or(here), rest);
        }
        // Renaming `here` would change where the path leads. A failure is ignored: a folder that
        // may not be read cannot be watched, but is seldom renamed either.
        let _ = self.try_watch(here, Interest::Move);
        if !is_glob {
            self.enter(here, name, rest)
        } else if self.plan.purpose == Purpose::Count && rest.is_empty() {
            self.list_matches(here, &glob(name))
        } else {
            self.enter_matches(here, &glob(name), rest)
        }
    }

    /// Returns whether every user has these `rights` to `folder`, and watches for that to change.
    fn check_open_to_all(&mut self, folder: &Path, rights: &[Right]) -> io::Result<bool> {
        let is_busy = BUSY_FOLDERS.iter().any(|busy| folder == Path::new(busy));
        let is_watched = !is_busy && self.try_watch(folder, Interest::Rights).is_ok();
        for &right in rights {
            // A folder that is missing, or is a file, has nothing to hide.
            if unless_missing(everyone_has(right, folder))? == Some(false) && folder.is_dir() {
                // The walk ends here, so it must learn when this folder is opened, renamed or
                // removed.
                self.needs_polling |= !is_watched;
                self.watch(folder, Interest::Move);
                self.watch_for_removal(folder);
                self.closed = Some(Closed(folder.into()));
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Collects the matches without entering them, so that thousands of files need no watch each.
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

    /// Follows `rest` from each entry of `folder` that matches the `glob`.
    fn enter_matches(
        &mut self,
        folder: &Path,
        glob: &WildMatch,
        rest: &[OsString],
    ) -> io::Result<()> {
        let watches_before = self.watches.len();
        self.watch(folder, Interest::Arrival(glob.clone()));
        let arrival_watch = watches_before..self.watches.len();
        let mut has_match = false;
        let entries = unless_missing(fs::read_dir(folder))?;
        for entry in entries.into_iter().flatten() {
            let name = entry?.file_name();
            if glob.matches(&name.to_string_lossy()) {
                has_match = true;
                self.enter(folder, &name, rest)?;
            }
            if self.plan.purpose == Purpose::Existence && !self.found.is_empty() {
                // While this match exists, the arrival of another does not matter.
                self.watches.drain(arrival_watch);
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
            // The watches inside the folder report its removal, unless it went before they were set.
            let outcome = self.descend(&path, rest);
            if !path.is_dir() && !is_silent(&path) {
                self.plan.wakeup.notify_one();
            }
            return outcome;
        }
        // Watching the folder wakes the daemon for all its entries, so we try the file itself first.
        if is_folder || self.try_watch(&path, Interest::Replacement).is_err() {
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

    /// Watches for the removal of `folder`. inotify does not report that on the folder itself while
    /// a process works in it. So we watch a file in it, which must go first, or else its parent.
    fn watch_for_removal(&mut self, folder: &Path) {
        const FILES_TO_TRY: usize = 8;
        if is_silent(folder) {
            return;
        }
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let files = entries.filter(|entry| entry.file_type().is_ok_and(|kind| !kind.is_dir()));
        for file in files.take(FILES_TO_TRY) {
            if self.try_watch(&file.path(), Interest::Replacement).is_ok() {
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
            // The path has gone since the walk saw it, so the walk must be made again.
            Err(Errno::ENOENT) if !is_silent(path) => self.plan.wakeup.notify_one(),
            Err(_) => self.needs_polling = true,
        }
    }

    fn try_watch(&mut self, path: &Path, interest: Interest) -> nix::Result<()> {
        // Of all changes in a silent folder, inotify reports only some files' new contents.
        let can_work = !is_silent(path) || matches!(interest, Interest::Contents);
        let instances = self.instances.as_ref().filter(|_| can_work).ok_or(Errno::ENOTSUP)?;
        let Plan { wakeup, rights_wakeup, .. } = &self.plan;
        let wakeup = if matches!(interest, Interest::Rights) { rights_wakeup } else { wakeup };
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
