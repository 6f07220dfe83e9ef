//! A state file that is only in memory, for tests and for a simulation that has no folder.

use std::io;
use std::path::Path;
use std::sync::Mutex;

use lumend_hardware::threads::lock;

use super::{Saved, StateFile};

/// Holds the file's text, so that the state goes through the same format as on a disk.
#[derive(Default)]
pub struct MemoryFile(pub Mutex<String>);

impl MemoryFile {
    pub fn copy(&self) -> Self {
        Self(lock(&self.0).clone().into())
    }
}

impl StateFile for MemoryFile {
    fn path(&self) -> &Path {
        Path::new("memory")
    }

    fn load(&self) -> Option<Saved> {
        let text = lock(&self.0);
        if text.is_empty() { Some(Saved::default()) } else { Saved::parse(&text).ok() }
    }

    fn save(&self, saved: &Saved) -> io::Result<()> {
        *lock(&self.0) = toml::to_string(saved).map_err(io::Error::other)?;
        Ok(())
    }
}
