//! The configuration that is in force, and where it came from.

use std::path::Path;

use crate::config::{Config, ConfigError, Sightings, Source, Tree};

pub struct Configuration {
    source: Source,
    /// Kept only if it names kernel LEDs.
    tree: Option<Tree>,
    sightings: Sightings,
}

impl Configuration {
    pub fn new(source: Source) -> Self {
        Self { source, tree: None, sightings: Sightings::default() }
    }

    pub fn main_file(&self) -> &Path {
        self.source.main_file()
    }

    pub fn read_files(&mut self) -> Result<Config, ConfigError> {
        let tree = Tree::read(&self.source)?;
        let config = Config::from_tree(&tree, &mut self.sightings)?;
        self.tree = config.setup.chips.iter().any(|chip| chip.nature.is_some()).then_some(tree);
        Ok(config)
    }

    /// The files as they were last read, with the kernel's LEDs as they are now.
    pub fn look_again(&mut self) -> Option<Result<Config, ConfigError>> {
        Some(Config::from_tree(self.tree.as_ref()?, &mut self.sightings))
    }
}
