//! Finds the files that a path stands for, if its last part may have `*` or `?` in it.

use std::fs;
use std::path::{Path, PathBuf};

use wildmatch::WildMatch;

/// Whether the last part of `pattern` stands for a file with this `name`.
pub fn is_pattern_for(pattern: &Path, name: &str) -> bool {
    WildMatch::new(&pattern.file_name().unwrap_or_default().to_string_lossy()).matches(name)
}

/// The paths that `pattern` stands for just now, in order. A file with exactly that name wins over a
/// glob.
pub fn matching_paths(pattern: &Path) -> Vec<PathBuf> {
    if pattern.exists() {
        return vec![pattern.into()];
    }
    let entries = pattern.parent().into_iter().flat_map(fs::read_dir).flatten().flatten();
    let matching =
        entries.filter(|entry| is_pattern_for(pattern, &entry.file_name().to_string_lossy()));
    let mut paths: Vec<_> = matching.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}
