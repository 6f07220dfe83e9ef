//! Reads the configuration files, and builds a checked `Config` from them.
//!
//! The result also depends on the range and colors of each kernel LED (in `/sys/class/leds`) that
//! the files name. Those are saved on disk, for the times when the LED is absent.

use std::path::{Path, PathBuf};

use lumend_core::config::{Config, ConfigError, ConfigFiles, ConfigTree};
use lumend_hardware::drivers::kernel_led::{KernelLedSpec, KnownLeds};

use super::{Options, no_bus};
use crate::dbus::socket::BusKind;

pub struct Configuration {
    source: ConfigFiles,
    /// Whether the daemon may be running as the systemd service, whose sandbox hides some folders.
    may_be_sandboxed: bool,
    has_no_bus: bool,
    /// The parsed files, for [`Self::probe_again`]. They are kept only if they name kernel LEDs.
    tree: Option<ConfigTree>,
    /// The range and colors that each kernel LED had when it was last present.
    known_leds: KnownLeds,
    /// Where `known_leds` is saved. It is `None` under `--check`, `--simulate` and `--stage`.
    known_leds_file: Option<PathBuf>,
}

impl Configuration {
    pub fn new(options: &Options) -> Self {
        let file = options.state_dir().map(|folder| folder.join("kernel-leds.toml"));
        let may_write = !options.check && !options.simulate && options.stage.is_none();
        Self {
            source: options.config_files(),
            // `--check` may be running on another computer than the daemon will.
            may_be_sandboxed: options.bus() == BusKind::System
                && !options.no_bus
                && (options.check || sd_notify::booted().unwrap_or(false)),
            has_no_bus: options.no_bus,
            tree: None,
            known_leds: file.as_deref().map(KnownLeds::load).unwrap_or_default(),
            known_leds_file: file.filter(|_| may_write),
        }
    }

    pub fn main_file(&self) -> &Path {
        self.source.main_file()
    }

    pub fn read_files(&mut self) -> Result<Config, ConfigError> {
        let (tree, config) = self.read_tree()?;
        if self.has_no_bus
            && let Err(error) = no_bus::check(&tree, &config.setup)
        {
            tracing::warn!("{error}");
        }
        let mut devices = config.setup.devices.iter();
        self.tree = devices.any(|spec| spec.of_kind::<KernelLedSpec>().is_some()).then_some(tree);
        Ok(self.as_it_runs(config))
    }

    fn as_it_runs(&self, config: Config) -> Config {
        if self.has_no_bus { no_bus::adapt(config) } else { config }
    }

    /// Also returns the parsed files, which can give the file and line of each key.
    pub fn read_tree(&mut self) -> Result<(ConfigTree, Config), ConfigError> {
        let tree = ConfigTree::read(&self.source)?;
        let config = self.build(&tree)?;
        if self.may_be_sandboxed {
            tree.warn_of_hidden_paths();
        }
        Ok((tree, config))
    }

    /// Probes the kernel LEDs again, and rebuilds the configuration without rereading the files.
    /// Returns `None` if the files name no kernel LED.
    pub fn probe_again(&mut self) -> Option<Result<Config, ConfigError>> {
        let tree = self.tree.take()?;
        let config = self.build(&tree).map(|config| self.as_it_runs(config));
        self.tree = Some(tree);
        Some(config)
    }

    /// Builds the configuration from the files, and remembers the kernel LEDs that it has found.
    fn build(&mut self, tree: &ConfigTree) -> Result<Config, ConfigError> {
        let mut known_leds = self.known_leds.clone();
        let config = match Config::from_tree(tree, &mut known_leds) {
            Ok(config) => config,
            Err(error) if self.known_leds.is_empty() => return Err(error),
            // The saved colors of an absent LED may not suit edited files, so try without them.
            Err(first_error) => {
                known_leds = KnownLeds::default();
                Config::from_tree(tree, &mut known_leds).map_err(|_| first_error)?
            }
        };
        let before = std::mem::replace(&mut self.known_leds, known_leds);
        if let Some(file) = &self.known_leds_file
            && let Err(error) = self.known_leds.save_if_changed(&before, file)
        {
            tracing::warn!("{} cannot be saved: {error}", file.display());
        }
        Ok(config)
    }
}
