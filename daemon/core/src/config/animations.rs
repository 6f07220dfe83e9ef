//! Reads the `animations` folder beside the main configuration file. The file `fire.animation`
//! becomes the animation `fire`, which the effect `play fire` shows.

use std::path::{Path, PathBuf};

use lumend_animation::{Animation, EXTENSION};

use super::syntax::files::{files_in, read_text};
use super::{ConfigError, Result};
use crate::effect::Animations;
use crate::limits::{ANIMATION_BYTES, ANIMATION_FILE_BYTES, ANIMATIONS, NAME_BYTES};

/// No animation can have one of these names, since `play` would read it as one of its keys.
const KEYS_OF_PLAY: [&str; 8] =
    ["speed", "repeat", "reverse", "mirror", "smooth", "stretch", "offset", "sync"];

pub fn read(folder: &Path) -> Result<Animations> {
    let mut files = files_in(folder, |extension| extension.eq_ignore_ascii_case(EXTENSION))?;
    files.retain(|file| !is_copy(file));
    check_size(folder, &files)?;
    let mut animations: Vec<(String, _)> = Vec::with_capacity(files.len());
    for file in &files {
        let name = name_of(file)?;
        // The files are sorted, so `a.ANIMATION` comes just before `a.animation`.
        if animations.last().is_some_and(|(earlier, _)| *earlier == name) {
            return fail(file, format!("another file is also called {name}; keep one"));
        }
        let animation =
            Animation::parse(&read_text(file, ANIMATION_FILE_BYTES)?).map_err(|error| {
                ConfigError::new(format!("{}:{}", file.display(), error.line), error.message)
            })?;
        animations.push((name, animation));
    }
    Ok(Animations::with(animations))
}

/// Whether the file is a file manager's copy, such as `fire (copy).animation`. Warns if it is.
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
        return fail(folder, message);
    }
    // A file that is too large by itself gets its own error from `read_text`, so it is capped here.
    let sizes = files
        .iter()
        .filter_map(|file| file.metadata().ok())
        .map(|file| file.len().min(ANIMATION_FILE_BYTES as u64));
    if sizes.sum::<u64>() > ANIMATION_BYTES as u64 {
        let max_mib = ANIMATION_BYTES >> 20;
        let message = format!("the animations are too large; the most is {max_mib} MiB in all");
        return fail(folder, message);
    }
    Ok(())
}

fn name_of(file: &Path) -> Result<String> {
    let is_separator = |c: char| c == '=' || c.is_whitespace() || c.is_control();
    match file.file_stem().and_then(|name| name.to_str()) {
        Some(name) if KEYS_OF_PLAY.iter().any(|key| key.eq_ignore_ascii_case(name)) => {
            fail(file, format!("{name} is a key of the effect play; rename the file"))
        }
        Some(name) if name.len() <= NAME_BYTES && !name.contains(is_separator) => Ok(name.into()),
        _ => fail(
            file,
            format!(
                "an animation's name is one word of up to {NAME_BYTES} bytes, with no \"=\"; rename the file"
            ),
        ),
    }
}

fn fail<T>(path: &Path, message: String) -> Result<T> {
    Err(ConfigError::new(path.display(), message))
}
