//! Remembers the capabilities that each kernel LED had when it was last seen. While an LED is
//! unplugged, its light can thus keep the same colors and range.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::Capabilities;
use super::borrowed::save_toml;
use super::lookup::probe;

#[derive(Clone, Default)]
pub struct KnownLeds {
    by_folder: BTreeMap<PathBuf, Capabilities>,
}

impl KnownLeds {
    /// Reads the saved capabilities. A missing or damaged file is not fatal, since it only means
    /// that the capabilities of absent LEDs must be guessed.
    pub fn load(file: &Path) -> Self {
        // The file is missing until a multicolor LED is seen, and `--check` may lack access.
        let Ok(text) = fs::read_to_string(file) else { return Self::default() };
        let by_folder = toml::from_str(&text).unwrap_or_else(|error| {
            tracing::warn!("{} is damaged, and is ignored: {}", file.display(), error.message());
            BTreeMap::new()
        });
        Self { by_folder }
    }

    /// Saves the multicolor LEDs if they differ from those in `before`. Without this, a restart
    /// while such an LED is absent could guess colors that do not fit its saved state.
    pub fn save_if_changed(&self, before: &Self, file: &Path) -> io::Result<()> {
        let multicolor = self.multicolor();
        if multicolor == before.multicolor() { Ok(()) } else { save_toml(&multicolor, file) }
    }

    fn multicolor(&self) -> BTreeMap<&PathBuf, &Capabilities> {
        self.by_folder.iter().filter(|(_, led)| !led.colors.is_empty()).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.by_folder.is_empty()
    }

    /// Reads an LED's capabilities, or returns the remembered ones if it is absent.
    pub fn probe(&mut self, folder: &Path) -> Option<Capabilities> {
        if let Some(capabilities) = probe(folder) {
            self.by_folder.insert(folder.to_owned(), capabilities);
        }
        self.by_folder.get(folder).cloned()
    }
}
