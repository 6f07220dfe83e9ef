//! Remembers the capabilities that each kernel LED last had, so that its light keeps its shape
//! while the LED is absent.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::recovery::save;
use super::{Capabilities, probe};

#[derive(Clone, Default)]
pub struct KnownLeds(BTreeMap<PathBuf, Capabilities>);

impl KnownLeds {
    /// Reads the saved capabilities. A missing or damaged file is not fatal, since it only means
    /// that absent LEDs are guessed.
    pub fn load(file: &Path) -> Self {
        // The file is missing until a multicolor LED is seen, and `--check` may not be allowed in.
        let Ok(text) = fs::read_to_string(file) else { return Self::default() };
        Self(toml::from_str(&text).unwrap_or_else(|error| {
            tracing::warn!("{} is damaged, and is ignored: {}", file.display(), error.message());
            BTreeMap::new()
        }))
    }

    /// Saves the multicolor LEDs if they differ from those in `before`. Without this, a restart
    /// while such an LED is absent would make a light that its saved color does not suit.
    pub fn save_if_changed(&self, before: &Self, file: &Path) -> io::Result<()> {
        let multicolor = self.multicolor();
        if multicolor == before.multicolor() { Ok(()) } else { save(&multicolor, file) }
    }

    fn multicolor(&self) -> BTreeMap<&PathBuf, &Capabilities> {
        self.0.iter().filter(|(_, capabilities)| !capabilities.colors.is_empty()).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn probe(&mut self, folder: &Path) -> Option<Capabilities> {
        if let Some(capabilities) = probe(folder) {
            self.0.insert(folder.to_owned(), capabilities);
        }
        self.0.get(folder).cloned()
    }
}
