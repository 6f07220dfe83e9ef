//! Reading and writing the state file, so that no crash or damage costs more than it must.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::format::Saved;
use crate::limits::STATE_FILE_BYTES;

/// The saved state, or an empty one; and whether the file may be written.
pub fn load(path: &Path) -> (Saved, bool) {
    let mut text = String::new();
    let complaint = match File::open(path)
        .and_then(|file| file.take(STATE_FILE_BYTES).read_to_string(&mut text))
    {
        Ok(_) => match Saved::parse(&text) {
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

fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let mut names = (1..10_000).map(|number| path.with_extension(format!("toml.aside-{number}")));
    let free =
        names.find(|name| name.symlink_metadata().is_err()).ok_or(io::ErrorKind::AlreadyExists)?;
    fs::rename(path, &free).map(|()| free)
}

/// Replaces the file in one step: after a crash it is either the old one or the new one.
pub fn save(saved: &Saved, path: &Path) -> io::Result<()> {
    let text = toml::to_string(saved).map_err(io::Error::other)?;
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
