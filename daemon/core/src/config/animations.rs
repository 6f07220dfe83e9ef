//! Reads the `animations` folder beside the main configuration file.

use std::path::{Path, PathBuf};

use lumend_animation::{Animation, EXTENSION};

use super::syntax::files::{complaint, files_in, read_text};
use super::{ConfigError, Result};
use crate::effect::Animations;
use crate::limits::{ANIMATION_BYTES, ANIMATION_FILE_BYTES, ANIMATIONS, NAME_BYTES};

/// These words would be taken for a key of `play`, and not for a name.
const KEYS_OF_PLAY: [&str; 6] = ["speed", "repeat", "reverse", "smooth", "offset", "sync"];

pub fn read(folder: &Path) -> Result<Animations> {
    let mut files = files_in(folder, |extension| extension.eq_ignore_ascii_case(EXTENSION))?;
    files.retain(|file| !is_copy(file));
    check_size(folder, &files)?;
    let mut animations: Vec<(String, _)> = Vec::with_capacity(files.len());
    for file in &files {
        let name = name_of(file)?;
        if animations.last().is_some_and(|(earlier, _)| *earlier == name) {
            return Err(complaint(file, format!("another file is also called {name}; keep one")));
        }
        let text = read_text(file, ANIMATION_FILE_BYTES)?;
        let animation = Animation::parse(&text).map_err(|error| ConfigError {
            place: format!("{}:{}", file.display(), error.line),
            message: error.message,
        })?;
        animations.push((name, animation));
    }
    Ok(Animations::with(animations))
}

/// Whether the file is a file manager's copy, such as `fire (copy).animation`. It warns if so.
fn is_copy(file: &Path) -> bool {
    let name = file.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_copy = name.contains(" copy") || (name.contains(" (") && name.ends_with(')'));
    if is_copy {
        tracing::warn!(
            "{} looks like a copy, and is passed over; to play it, give it a name of one word",
            file.display()
        );
    }
    is_copy
}

/// Refuses a folder that is too large before any of its files is read.
fn check_size(folder: &Path, files: &[PathBuf]) -> Result<()> {
    if files.len() > ANIMATIONS {
        let message = format!("there are {} animations; the most is {ANIMATIONS}", files.len());
        return Err(complaint(folder, message));
    }
    // A file that is too large by itself is left for `read_text` to name.
    let sizes = files
        .iter()
        .filter_map(|file| file.metadata().ok())
        .map(|file| file.len().min(ANIMATION_FILE_BYTES as u64));
    if sizes.sum::<u64>() > ANIMATION_BYTES as u64 {
        let max_mib = ANIMATION_BYTES >> 20;
        let message = format!("the animations are too large; the most is {max_mib} MiB in all");
        return Err(complaint(folder, message));
    }
    Ok(())
}

fn name_of(file: &Path) -> Result<String> {
    let is_one_word = |name: &&str| {
        name.len() <= NAME_BYTES
            && !name.contains(|c: char| c == '=' || c.is_whitespace() || c.is_control())
    };
    match file.file_stem().and_then(|name| name.to_str()).filter(is_one_word) {
        Some(name) if KEYS_OF_PLAY.iter().any(|key| key.eq_ignore_ascii_case(name)) => {
            Err(complaint(file, format!("{name} is a key of the effect play; rename the file")))
        }
        Some(name) => Ok(name.into()),
        None => Err(complaint(
            file,
            format!(
                "an animation's name is one word of up to {NAME_BYTES} bytes, with no \"=\"; rename the file"
            ),
        )),
    }
}
