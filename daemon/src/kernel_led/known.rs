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
        // The file is missing until a multicolor LED is seen, and `--check` may not be allowed in.
        let Ok(text) = fs::read_to_string(file) else { return Self::default() };
        Self(toml::from_str(&text).unwrap_or_else(|error| {
            tracing::warn!("{} is damaged, and is ignored: {}", file.display(), error.message());
            BTreeMap::new()
        }))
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
