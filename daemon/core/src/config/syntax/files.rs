//! Finds the configuration files, and reads them.

use std::ffi::OsStr;
use std::fs::File;
use std::io::ErrorKind::{NotADirectory, NotFound};
use std::io::Read;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::config::{ConfigError, Result};
use crate::limits::{CONFIG_BYTES, TOML_WORDS};
use crate::toml_size;

const DEFAULT_FILE: &str = "/etc/lumend/lumend.toml";

/// The place of the configuration: a main file, and the `conf.d` folder beside it.
#[derive(Clone, Debug)]
pub struct ConfigFiles {
    /// The main file that `--config` names, which must exist. The default main file may be missing.
    named: Option<PathBuf>,
    /// The names that stand in for those of the board's device tree, if there are any.
    pub compatible: Vec<String>,
}

impl ConfigFiles {
    pub fn new(named: Option<PathBuf>) -> Self {
        Self { named, compatible: Vec::new() }
    }

    pub fn main_file(&self) -> &Path {
        self.named.as_deref().unwrap_or(Path::new(DEFAULT_FILE))
    }

    pub(crate) fn files(&self) -> Result<Vec<PathBuf>> {
        let main = self.main_file();
        let mut files = files_in(&main.with_file_name("conf.d"), |extension| extension == "toml")?;
        if self.named.is_some() || main.try_exists().unwrap_or(true) {
            files.insert(0, main.to_owned());
        }
        Ok(files)
    }
}

/// The files in `folder` that have a wanted extension, in the order of their names. A folder that
/// is missing has none.
pub fn files_in(folder: &Path, is_wanted: impl Fn(&OsStr) -> bool) -> Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(folder) {
        Ok(entries) => entries,
        Err(error) if matches!(error.kind(), NotFound | NotADirectory) => return Ok(Vec::new()),
        Err(error) => return Err(unreadable(folder, &error)),
    };
    let mut files = Vec::new();
    for entry in entries {
        files.push(entry.map_err(|error| unreadable(folder, &error))?.path());
    }
    // Editors and file servers leave hidden files that have the same extension.
    let is_hidden = |path: &Path| {
        path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    };
    files.retain(|path| path.extension().is_some_and(&is_wanted) && !is_hidden(path));
    files.sort();
    // Opening a FIFO would block the main loop until something writes to it.
    let is_pipe = |path: &Path| path.metadata().is_ok_and(|file| file.file_type().is_fifo());
    if let Some(pipe) = files.iter().find(|path| is_pipe(path)) {
        return Err(complaint(pipe, "this is a pipe, not a file; remove it".into()));
    }
    Ok(files)
}

/// Adds up the size of the configuration files, to enforce the limits on all of them together.
#[derive(Default)]
pub struct SizeCounter {
    bytes: usize,
    words: usize,
}

impl SizeCounter {
    /// Counts one more file. Call this before the file is parsed, since parsing takes much more
    /// memory.
    pub fn add(&mut self, path: &Path, text: &str) -> Result<()> {
        self.bytes += text.len();
        self.words += toml_size::words(text);
        let (excess, max) = match self {
            Self { bytes, .. } if *bytes > CONFIG_BYTES => ("bytes", CONFIG_BYTES),
            Self { words, .. } if *words > TOML_WORDS => ("keys and values", TOML_WORDS),
            _ => return Ok(()),
        };
        Err(complaint(path, format!("there are too many {excess}; the most is {max} in all files")))
    }
}

/// Reads a file of up to `max_bytes` in UTF-8, or in UTF-16 with its byte order mark. Returns its text
/// with plain line ends.
pub fn read_text(path: &Path, max_bytes: usize) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(max_bytes as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| unreadable(path, &error))?;
    if bytes.len() > max_bytes {
        let message = format!("the file is too large; the most is {max_bytes} bytes");
        return Err(complaint(path, message));
    }
    let (text, encoding, is_malformed) = encoding_rs::UTF_8.decode(&bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let is_bad = |c| c == '\0' || (is_malformed && c == char::REPLACEMENT_CHARACTER);
    match text.lines().position(|line| line.contains(is_bad)) {
        None => Ok(text),
        Some(index) => Err(ConfigError {
            place: format!("{}:{}", path.display(), index + 1),
            message: format!(
                "this is not valid {}, or the file is damaged; save it as UTF-8",
                encoding.name()
            ),
        }),
    }
}

fn unreadable(path: &Path, error: &io::Error) -> ConfigError {
    complaint(path, format!("cannot be read: {error}"))
}

pub fn complaint(path: &Path, message: String) -> ConfigError {
    ConfigError { place: path.display().to_string(), message }
}
