//! Lists the configuration files, and reads a file as text, whatever editor has saved it.

use std::ffi::OsStr;
use std::fs::File;
use std::io::ErrorKind::{NotADirectory, NotFound};
use std::io::Read;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::config::{ConfigError, Result};

const DEFAULT_FILE: &str = "/etc/lumend/lumend.toml";

/// The place of the configuration: a main file, and the `conf.d` folder beside it.
#[derive(Clone, Debug)]
pub struct ConfigFiles {
    /// The main file that `--config` names, which must exist. The default main file may be missing.
    named: Option<PathBuf>,
    /// The board's names from `--compatible`. If there are none, the device tree is asked.
    pub compatible: Vec<String>,
}

impl ConfigFiles {
    pub fn new(named: Option<PathBuf>) -> Self {
        Self { named, compatible: Vec::new() }
    }

    pub fn main_file(&self) -> &Path {
        self.named.as_deref().unwrap_or(Path::new(DEFAULT_FILE))
    }

    /// Lists the files in the order in which they are merged.
    pub(crate) fn files(&self) -> Result<Vec<PathBuf>> {
        let main = self.main_file();
        let mut files = files_in(&main.with_file_name("conf.d"), |extension| extension == "toml")?;
        // If it is unknown whether the file exists, it is listed, so that reading it gives the
        // error.
        if self.named.is_some() || main.try_exists().unwrap_or(true) {
            files.insert(0, main.to_owned());
        }
        Ok(files)
    }
}

/// Lists the files in `folder` that have a wanted extension, sorted by name. The folder may be
/// missing.
pub fn files_in(folder: &Path, is_wanted: impl Fn(&OsStr) -> bool) -> Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(folder) {
        Ok(entries) => entries,
        Err(error) if matches!(error.kind(), NotFound | NotADirectory) => return Ok(Vec::new()),
        Err(error) => return Err(unreadable(folder, &error)),
    };
    let mut files = Vec::new();
    for entry in entries {
        let entry = entry.map_err(|error| unreadable(folder, &error))?;
        // Editors and file servers leave hidden files that have the same extension.
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        if !is_hidden && entry.path().extension().is_some_and(&is_wanted) {
            files.push(entry.path());
        }
    }
    files.sort();
    // Opening a FIFO would block the main loop until something writes to it.
    let is_pipe = |path: &Path| path.metadata().is_ok_and(|file| file.file_type().is_fifo());
    if let Some(pipe) = files.iter().find(|path| is_pipe(path)) {
        return Err(ConfigError::new(pipe.display(), "this is a pipe, not a file; remove it"));
    }
    Ok(files)
}

/// Reads a file of up to `max_bytes`, in UTF-8 or in UTF-16 with a byte order mark. Every line end
/// becomes `\n`.
pub fn read_text(path: &Path, max_bytes: usize) -> Result<String> {
    let mut bytes = Vec::new();
    // One more byte is read, to tell whether the file is over the limit.
    File::open(path)
        .and_then(|file| file.take(max_bytes as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| unreadable(path, &error))?;
    if bytes.len() > max_bytes {
        let message = format!("the file is too large; the most is {max_bytes} bytes");
        return Err(ConfigError::new(path.display(), message));
    }
    // `decode` switches to UTF-16 by itself if it finds that byte order mark.
    let (text, encoding, is_malformed) = encoding_rs::UTF_8.decode(&bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let is_bad = |c| c == '\0' || (is_malformed && c == char::REPLACEMENT_CHARACTER);
    let Some(index) = text.lines().position(|line| line.contains(is_bad)) else { return Ok(text) };
    let encoding = encoding.name();
    let message = format!("this is not valid {encoding}, or the file is damaged; save it as UTF-8");
    Err(ConfigError::new(format!("{}:{}", path.display(), index + 1), message))
}

fn unreadable(path: &Path, error: &io::Error) -> ConfigError {
    ConfigError::new(path.display(), format!("cannot be read: {error}"))
}
