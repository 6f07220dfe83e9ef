//! Reading and writing the state file, so that no crash or damage costs more than it must.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::format::Saved;
use crate::limits::{STATE_FILE_BYTES, TOML_TOKENS, TOML_WORDS};
use crate::toml_size;

/// The saved state, or an empty one; and whether the file may be written.
pub fn load(path: &Path) -> (Saved, bool) {
    let mut bytes = Vec::new();
    let complaint = match File::open(path)
        .and_then(|file| file.take(STATE_FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
    {
        Ok(_) => match checked(&bytes).and_then(Saved::parse) {
            Ok(saved) => return (saved, true),
            Err(complaint) => complaint,
        },
        Err(error)
            if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) =>
        {
            return (Saved::default(), true);
        }
        Err(error) => format!("cannot be read ({error})"),
    };
    let moved = set_aside(path);
    match &moved {
        Ok(aside) => {
            tracing::warn!("{} {complaint}; it is set aside as {}", path.display(), aside.display())
        }
        Err(error) => tracing::warn!(
            "{} {complaint}, and cannot be set aside ({error}); no state will be saved",
            path.display()
        ),
    }
    (Saved::default(), moved.is_ok())
}

/// The text, if it is of a size that can be parsed. The error completes the sentence "The file ...".
fn checked(bytes: &[u8]) -> Result<&str, String> {
    let too_large = || {
        format!(
            "is too large (the most is {} MiB, and {TOML_WORDS} keys and values)",
            STATE_FILE_BYTES >> 20
        )
    };
    if bytes.len() > STATE_FILE_BYTES {
        return Err(too_large());
    }
    let text = str::from_utf8(bytes).map_err(|error| format!("cannot be read ({error})"))?;
    let fits = toml_size::tokens(text) <= TOML_TOKENS && toml_size::words(text) <= TOML_WORDS;
    if fits { Ok(text) } else { Err(too_large()) }
}

fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let mut names = (1..10_000).map(|number| path.with_extension(format!("toml.aside-{number}")));
    let free =
        names.find(|name| name.symlink_metadata().is_err()).ok_or(io::ErrorKind::AlreadyExists)?;
    fs::rename(path, &free).map(|()| free)
}

/// Replaces the file in one step: after a crash it is either the old one or the new one.
pub fn save(saved: &Saved, path: &Path) -> io::Result<()> {
    let text = toml::to_string(saved).map_err(io::Error::other)?;
    // The next start would set it aside, and with it all that the old file still has.
    checked(text.as_bytes()).map_err(|reason| io::Error::other(format!("it {reason}")))?;
    let folder = path.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let draft = path.with_extension("toml.new");
    let written = File::create(&draft)
        .and_then(|mut file| file.write_all(text.as_bytes()).and_then(|()| file.sync_all()));
    if let Err(error) = written.and_then(|()| fs::rename(&draft, path)) {
        // The first error is the one to report.
        let _ = fs::remove_file(&draft);
        return Err(error);
    }
    File::open(folder)?.sync_all()
}
