//! The command line, and the folders that follow from it and from the environment.

use std::env::var_os;
use std::fs;
use std::path::PathBuf;

use lumend_core::config::ConfigFiles;
use lumend_core::input::SystemState;

use crate::dbus::socket::BusKind;

/// Drives the kernel's LEDs and Lumissil I2C LED chips, and offers every LED on D-Bus.
#[derive(Debug, clap::Parser)]
#[command(name = "lumend", version, after_help = "See lumend(8), lumend.toml(5) and lumenctl(1).")]
pub struct Options {
    /// The configuration, to which conf.d/*.toml beside it is added [default: /etc/lumend/lumend.toml]
    #[arg(long, value_name = "PATH")]
    config: Option<PathBuf>,
    /// Use the session bus, not the system bus
    #[arg(long)]
    session: bool,
    /// Run without D-Bus, and so without clients; with --check or --test, refuse scenes that need either
    #[arg(long, conflicts_with_all = ["session", "stage"])]
    pub no_bus: bool,
    /// Replace every chip and kernel LED by its simulator, and save only to a --state-dir
    #[arg(long)]
    pub simulate: bool,
    /// Where to keep saved state [default: /var/lib/lumend, or ~/.local/state/lumend with --session]
    #[arg(long, value_name = "DIR")]
    state_dir: Option<PathBuf>,
    /// Check the configuration, and exit with 0 or 78
    #[arg(long, group = "task")]
    pub check: bool,
    /// With --check or --test, exit with 78 after a warning too
    #[arg(long, requires = "task", conflicts_with_all = ["legend", "stage"])]
    pub strict: bool,
    /// Run these tests of the configuration on simulated devices, and exit with 0, 1 or 78
    #[arg(long, group = "task", value_name = "TEST", num_args = 1..)]
    pub test: Vec<PathBuf>,
    /// Print in Markdown what each light can show, and what that means
    #[arg(long, group = "task")]
    pub legend: bool,
    /// Show the lights of one stage of a boot or a shutdown, with no bus
    #[arg(long, group = "task")]
    pub stage: Option<Stage>,
    /// Act as on a board whose device tree has this name; may be repeated
    #[arg(long, value_name = "NAME")]
    compatible: Vec<String>,
}

/// The system states in which a `lumend --stage` process stands in for the daemon.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Stage {
    Starting,
    Maintenance,
    Stopping,
    Rebooting,
    Halted,
}

impl From<Stage> for SystemState {
    fn from(stage: Stage) -> Self {
        match stage {
            Stage::Starting => Self::Starting,
            Stage::Maintenance => Self::Maintenance,
            Stage::Stopping => Self::Stopping,
            Stage::Rebooting => Self::Rebooting,
            Stage::Halted => Self::Halted,
        }
    }
}

impl Options {
    pub fn config_files(&self) -> ConfigFiles {
        let mut files = ConfigFiles::new(self.config.clone());
        files.compatible.clone_from(&self.compatible);
        files
    }

    pub fn bus(&self) -> BusKind {
        if self.session { BusKind::Session } else { BusKind::System }
    }

    /// The folder in `/run`, made by systemd, through which the daemon and the stages hand over the
    /// lights. Simulations use a subfolder, so that they never disturb a real process.
    pub fn runtime_dir(&self) -> Option<PathBuf> {
        let folder = env_path("RUNTIME_DIRECTORY")?;
        if self.simulate {
            let subfolder = folder.join("simulated");
            // It may exist already. Any other failure is reported when the folder is used.
            let _ = fs::create_dir(&subfolder);
            return Some(subfolder);
        }
        // Records of kernel LEDs are moved here from the state folder, so the two must differ.
        let is_state_dir = self.state_dir().as_ref() == Some(&folder);
        if is_state_dir { None } else { Some(folder) }
    }

    /// The folder for saved state.
    pub fn state_dir(&self) -> Option<PathBuf> {
        self.state_dir.clone().or_else(|| self.default_state_dir())
    }

    /// The state folder, but only if it is the default one of `--session`. The daemon closes that
    /// folder to other users. It leaves a `--state-dir` alone, since other programs may share it.
    pub fn session_state_dir(&self) -> Option<PathBuf> {
        self.default_state_dir().filter(|_| self.session && self.state_dir.is_none())
    }

    /// A simulation has no default folder, so that it cannot overwrite the real daemon's state.
    fn default_state_dir(&self) -> Option<PathBuf> {
        if self.simulate {
            return None;
        }
        let in_home = env_path("HOME").map(|home| home.join(".local/state"));
        let of_user = if self.session { env_path("XDG_STATE_HOME").or(in_home) } else { None };
        let parent = of_user.unwrap_or_else(|| "/var/lib".into());
        Some(env_path("STATE_DIRECTORY").unwrap_or_else(|| parent.join("lumend")))
    }
}

fn env_path(name: &str) -> Option<PathBuf> {
    var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}
