//! The configuration that is in force, and where it came from.

use std::path::{Path, PathBuf};

use super::Options;
use crate::config::{Config, ConfigError, Source, Tree};
use crate::kernel_led::KnownLeds;

pub struct Configuration {
    source: Source,
    /// Kept only if it names kernel LEDs.
    tree: Option<Tree>,
    known_leds: KnownLeds,
    /// Where those are saved. A check or a simulation only reads them.
    known_leds_file: Option<PathBuf>,
}

impl Configuration {
    pub fn new(options: &Options) -> Self {
        let file = options.state_dir().join("kernel-leds.toml");
        Self {
            source: Source::new(options.config.clone()),
            tree: None,
            known_leds: KnownLeds::load(&file),
            known_leds_file: (!options.check && !options.simulate).then_some(file),
        }
    }

    pub fn main_file(&self) -> &Path {
        self.source.main_file()
    }

    pub fn read_files(&mut self) -> Result<Config, ConfigError> {
        let tree = Tree::read(&self.source)?;
        let config = self.check(&tree)?;
        self.tree = config
            .setup
            .devices
            .iter()
            .any(|device| device.as_kernel_led().is_some())
            .then_some(tree);
        Ok(config)
    }

    /// The files as they were last read, with the kernel's LEDs as they are now.
    pub fn probe_again(&mut self) -> Option<Result<Config, ConfigError>> {
        let tree = self.tree.take()?;
        let config = self.check(&tree);
        self.tree = Some(tree);
        Some(config)
    }

    fn check(&mut self, tree: &Tree) -> Result<Config, ConfigError> {
        let with = |mut known_leds: KnownLeds| {
            Config::from_tree(tree, &mut known_leds).map(|config| (config, known_leds))
        };
        // What an absent LED once was must not stand in the way of an edit.
        let (config, known_leds) =
            with(self.known_leds.clone()).or_else(|error| match self.known_leds.is_empty() {
                true => Err(error),
                false => with(KnownLeds::default()).map_err(|_| error),
            })?;
        let before = std::mem::replace(&mut self.known_leds, known_leds);
        if let Some(file) = &self.known_leds_file
            && let Err(error) = self.known_leds.save_if_changed(&before, file)
        {
            tracing::warn!("{} cannot be saved: {error}", file.display());
        }
        Ok(config)
    }
}
