//! Reads the numeric settings, such as `core_freq=250`, from a Raspberry Pi's config.txt.

use std::collections::HashMap;
use std::path::Path;
use std::{fs, io};

/// This limit stops a file that includes itself.
const MAX_FILES: usize = 32;

/// Reads config.txt in `folder`, and the files that it includes. Returns the settings that apply to
/// one board, whose own `sections` have names such as `pi4`.
pub fn read(folder: &Path, sections: &[&str]) -> io::Result<HashMap<String, u32>> {
    // A stack, with the next line on top, so that an included file can be pushed in its place.
    let mut lines = lines_in_reverse(&folder.join("config.txt"))?;
    let mut files = 1;
    let mut is_for_board = true;
    // A filter such as `[gpio4=1]` lasts until `[all]`. Its lines may not have applied at boot.
    let mut has_other_filter = false;
    let mut numbers = HashMap::new();
    while let Some(line) = lines.pop() {
        let line = line.split('#').next().unwrap_or_default().trim();
        if let Some(section) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            match section.to_lowercase().as_str() {
                "all" => (is_for_board, has_other_filter) = (true, false),
                board if board.starts_with("pi") || board.starts_with("cm") => {
                    is_for_board = sections.contains(&board);
                }
                _ => has_other_filter = true,
            }
        } else if !is_for_board || has_other_filter {
            continue;
        } else if let Some(name) = line.strip_prefix("include ").filter(|_| files < MAX_FILES) {
            files += 1;
            let path = folder.join(name.trim().trim_start_matches('/'));
            // The firmware also skips a file that is missing.
            lines.extend(lines_in_reverse(&path).unwrap_or_default());
        } else if let Some((key, value)) = line.split_once('=')
            && let Ok(number) = value.parse()
        {
            numbers.insert(key.into(), number);
        }
    }
    Ok(numbers)
}

fn lines_in_reverse(path: &Path) -> io::Result<Vec<String>> {
    Ok(String::from_utf8_lossy(&fs::read(path)?).lines().rev().map(String::from).collect())
}
