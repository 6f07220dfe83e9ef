//! Expands a path whose file name may contain `*` or `?`, such as `/sys/class/leds/*:status`.

use std::fs::{self, DirEntry};
use std::path::{Path, PathBuf};

use wildmatch::WildMatch;

/// Whether the file name of `pattern` matches `name`.
pub fn is_pattern_for(pattern: &Path, name: &str) -> bool {
    WildMatch::new(&pattern.file_name().unwrap_or_default().to_string_lossy()).matches(name)
}

/// Returns the existing paths that match `pattern`, sorted. An exact match wins over a glob.
pub fn matching_paths(pattern: &Path) -> Vec<PathBuf> {
    if pattern.exists() {
        return vec![pattern.into()];
    }
    let Some(Ok(entries)) = pattern.parent().map(fs::read_dir) else { return Vec::new() };
    let matches = |entry: &DirEntry| is_pattern_for(pattern, &entry.file_name().to_string_lossy());
    let mut paths: Vec<_> = entries.flatten().filter(matches).map(|entry| entry.path()).collect();
    paths.sort();
    paths
}
