//! Reads the numbers that a Raspberry Pi's config.txt sets for one board.

use std::collections::HashMap;
use std::path::Path;
use std::{fs, io};

/// This stops a file that includes itself.
const MOST_FILES: usize = 32;

/// Reads config.txt in `folder`, and the files that it includes. `sections` are those that name the
/// board, such as `pi4`.
pub fn read(folder: &Path, sections: &[&str]) -> io::Result<HashMap<String, u32>> {
    let mut reader = Reader {
        folder,
        sections,
        is_for_board: true,
        has_other_filter: false,
        files: 0,
        numbers: HashMap::new(),
    };
    reader.read_file("config.txt")?;
    Ok(reader.numbers)
}

struct Reader<'a> {
    folder: &'a Path,
    sections: &'a [&'a str],
    is_for_board: bool,
    /// Whether a section such as `[gpio4=1]` is in force. Its lines may not have applied, so they do
    /// not count.
    has_other_filter: bool,
    files: usize,
    numbers: HashMap<String, u32>,
}

impl Reader<'_> {
    fn read_file(&mut self, name: &str) -> io::Result<()> {
        self.files += 1;
        let bytes = fs::read(self.folder.join(name))?;
        String::from_utf8_lossy(&bytes).lines().for_each(|line| self.take_line(line));
        Ok(())
    }

    fn take_line(&mut self, line: &str) {
        let line = line.split('#').next().unwrap_or_default().trim();
        if let Some(section) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            return self.enter(&section.to_lowercase());
        }
        if !self.is_for_board || self.has_other_filter {
            return;
        }
        if let Some(name) = line.strip_prefix("include ").filter(|_| self.files < MOST_FILES) {
            // The firmware too goes on without a file that is missing.
            let _ = self.read_file(name.trim().trim_start_matches('/'));
        } else if let Some((key, value)) = line.split_once('=')
            && let Ok(number) = value.parse()
        {
            self.numbers.insert(key.into(), number);
        }
    }

    /// Begins a section. A board's section ends at the next one, and any other lasts until `[all]`.
    fn enter(&mut self, section: &str) {
        if section == "all" {
            self.is_for_board = true;
            self.has_other_filter = false;
        } else if section.starts_with("pi") || section.starts_with("cm") {
            self.is_for_board = self.sections.contains(&section);
        } else {
            self.has_other_filter = true;
        }
    }
}
