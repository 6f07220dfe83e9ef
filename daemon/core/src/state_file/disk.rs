//! Reads and writes the state file, so that neither a crash nor a damaged file destroys saved
//! state. State that cannot be used is "set aside": it moves to a new file such as
//! `state.toml.aside-1`.

use std::fs::{DirBuilder, File, Permissions};
use std::io::ErrorKind::{NotADirectory, NotFound};
use std::io::{Read, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::format::Saved;
use crate::limits::{STATE_FILE_BYTES, TOML_TOKENS, TOML_WORDS};
use crate::toml_size;

const PRIVATE_FOLDER: u32 = 0o700;
const PRIVATE_FILE: u32 = 0o600;
const GROUP_AND_OTHERS: u32 = 0o077;

/// Where the state is kept from one daemon to the next.
pub trait StateFile: Send + Sync {
    /// Names the file in messages.
    fn path(&self) -> &Path;
    /// The result is `None` if the file cannot be read, and must not be overwritten either.
    fn load(&self) -> Option<Saved>;
    /// The error is `FileTooLarge` if the state does not fit.
    fn save(&self, saved: &Saved) -> io::Result<()>;

    /// Writes `entries` to a new file, and returns its path. It is used when this file is full.
    fn set_aside(&self, _entries: &Saved) -> io::Result<PathBuf> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// The real state file.
pub struct DiskFile(PathBuf);

impl DiskFile {
    pub fn in_folder(folder: &Path) -> Self {
        Self(folder.join("state.toml"))
    }

    /// Writes `text` to a draft and renames that to `target`, so that a crash leaves a whole file.
    fn replace(&self, target: &Path, text: &str) -> io::Result<()> {
        let folder = self.0.parent().unwrap_or(Path::new("."));
        DirBuilder::new().recursive(true).mode(PRIVATE_FOLDER).create(folder)?;
        let draft = self.0.with_extension("toml.new");
        if let Err(error) = write_private(&draft, text).and_then(|()| fs::rename(&draft, target)) {
            // The error of the write is the one to report, even if this clean-up fails too.
            let _ = fs::remove_file(&draft);
            return Err(error);
        }
        File::open(folder)?.sync_all()
    }
}

impl StateFile for DiskFile {
    fn path(&self) -> &Path {
        &self.0
    }

    /// A file that cannot be read is set aside, and the state then starts empty.
    fn load(&self) -> Option<Saved> {
        let path = self.path();
        let problem = match read(path) {
            Ok(saved) => return Some(saved),
            Err(complaint) => format!("{} {complaint}", path.display()),
        };
        let moved =
            name_to_set_aside(path).and_then(|aside| fs::rename(path, &aside).map(|()| aside));
        match &moved {
            Ok(aside) => tracing::warn!("{problem}; it is set aside as {}", aside.display()),
            Err(error) => {
                tracing::warn!(
                    "{problem}, and cannot be set aside ({error}); no state will be saved"
                )
            }
        }
        moved.is_ok().then(Saved::default)
    }

    fn save(&self, saved: &Saved) -> io::Result<()> {
        self.replace(&self.0, &loadable_text(saved)?)
    }

    fn set_aside(&self, entries: &Saved) -> io::Result<PathBuf> {
        let aside = name_to_set_aside(&self.0)?;
        self.replace(&aside, &toml::to_string(entries).map_err(io::Error::other)?)?;
        Ok(aside)
    }
}

/// The state file for `lumend --stage`, which runs at boot and shutdown. Only the daemon may write.
pub struct ReadOnlyFile(pub DiskFile);

impl StateFile for ReadOnlyFile {
    fn path(&self) -> &Path {
        self.0.path()
    }

    fn load(&self) -> Option<Saved> {
        let path = self.path();
        read(path).inspect_err(|complaint| tracing::info!("{} {complaint}", path.display())).ok()
    }

    fn save(&self, _: &Saved) -> io::Result<()> {
        Ok(())
    }
}

/// Takes away all rights of other users to a state folder, if that exists.
pub fn close_to_others(folder: &Path) {
    let Ok(mode) = folder.metadata().map(|found| found.permissions().mode()) else { return };
    if mode & GROUP_AND_OTHERS != 0
        && let Err(error) =
            fs::set_permissions(folder, Permissions::from_mode(mode & !GROUP_AND_OTHERS))
    {
        tracing::warn!("{} cannot be closed to other users: {error}", folder.display());
    }
}

/// Writes a file that only its owner can read, and waits until it is on the disk.
fn write_private(path: &Path, text: &str) -> io::Result<()> {
    let mut options = File::options();
    let mut file = options.write(true).create(true).truncate(true).mode(PRIVATE_FILE).open(path)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()
}

/// A missing file holds no state. The error completes the sentence "The file ...".
fn read(path: &Path) -> Result<Saved, String> {
    let mut bytes = Vec::new();
    // One byte past the limit is enough to show that the file is too large.
    let limit = STATE_FILE_BYTES as u64 + 1;
    match File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes)) {
        Ok(_) => text_within_limits(&bytes).and_then(Saved::parse),
        Err(error) if matches!(error.kind(), NotFound | NotADirectory) => Ok(Saved::default()),
        Err(error) => Err(format!("cannot be read ({error})")),
    }
}

/// Returns the text if it is small enough to parse. The error is worded like that of [`read`].
fn text_within_limits(bytes: &[u8]) -> Result<&str, String> {
    let mib = STATE_FILE_BYTES >> 20;
    let too_large =
        || format!("is too large (the most is {mib} MiB, and {TOML_WORDS} keys and values)");
    if bytes.len() > STATE_FILE_BYTES {
        return Err(too_large());
    }
    let text = str::from_utf8(bytes).map_err(|error| format!("cannot be read ({error})"))?;
    let fits = toml_size::tokens(text) <= TOML_TOKENS && toml_size::words(text) <= TOML_WORDS;
    if fits { Ok(text) } else { Err(too_large()) }
}

/// Returns the file's text, or `FileTooLarge` if the next start would refuse to load it.
pub(super) fn loadable_text(saved: &Saved) -> io::Result<String> {
    let text = toml::to_string(saved).map_err(io::Error::other)?;
    text_within_limits(text.as_bytes())
        .map_err(|reason| io::Error::new(io::ErrorKind::FileTooLarge, format!("it {reason}")))?;
    Ok(text)
}

/// Returns the first name of the form `state.toml.aside-N` that is not in use.
fn name_to_set_aside(path: &Path) -> io::Result<PathBuf> {
    let mut names = (1..10_000).map(|number| path.with_extension(format!("toml.aside-{number}")));
    names.find(|name| name.symlink_metadata().is_err()).ok_or(io::ErrorKind::AlreadyExists.into())
}
