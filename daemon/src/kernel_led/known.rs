//! What each LED was when it was last seen, so that its light keeps its shape while it is away.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::notes::save;
use super::{Capabilities, probe};

#[derive(Clone, Default)]
pub struct KnownLeds(BTreeMap<PathBuf, Capabilities>);

impl KnownLeds {
    /// A file that is missing or damaged costs no more than the shapes of absent LEDs.
    pub fn load(file: &Path) -> Self {
        Self(toml::from_str(&fs::read_to_string(file).unwrap_or_default()).unwrap_or_default())
    }

    /// Keeps the multicolor ones, whose saved colors would not suit a light that was made without them.
    pub fn save_if_changed(&self, before: &Self, file: &Path) -> io::Result<()> {
        let [now, before] = [self, before].map(|Self(all)| {
            all.iter()
                .filter(|(_, capabilities)| !capabilities.colors.is_empty())
                .collect::<BTreeMap<_, _>>()
        });
        if now == before { Ok(()) } else { save(&now, file) }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn probe(&mut self, folder: &Path) -> Option<Capabilities> {
        self.0.extend(probe(folder).map(|capabilities| (folder.to_owned(), capabilities)));
        self.0.get(folder).cloned()
    }
}
