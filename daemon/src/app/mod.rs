//! The program: its options, its start, and how it ends.

mod configuration;
mod daemon;
mod options;
mod signals;
mod summary;

use std::io::{self, Write};
use std::panic;
use std::process::{self, ExitCode};

use clap::Parser;
use lumend_dbus::names::BUS;
use tokio::runtime::{Builder, LocalOptions};

use self::configuration::Configuration;
use self::daemon::Daemon;
use self::options::Options;
use crate::broker::BusKind;
use crate::config::ConfigError;
use crate::host::{log, systemd};

/// `EX_CONFIG`, on which systemd does not restart the daemon.
const BAD_CONFIGURATION: u8 = 78;

#[derive(Debug, thiserror::Error)]
enum Fatal {
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error("another lumend already has the name {BUS} on this bus; stop that one first")]
    NameTaken,
    #[error(
        "cannot offer {BUS} on the system bus: {0}; install lumend's bus policy and run as root or lumend, or use --session"
    )]
    NoSystemBus(zbus::Error),
    #[error("cannot offer {BUS} on the session bus: {0}; `dbus-run-session` starts one")]
    NoSessionBus(zbus::Error),
    #[error("the connection to D-Bus is lost: {0}")]
    BusLost(zbus::Error),
    #[error("a system call failed: {0}")]
    System(#[from] io::Error),
}

impl Fatal {
    fn connecting(bus: BusKind, error: zbus::Error) -> Self {
        match (error, bus) {
            (zbus::Error::NameTaken, _) => Self::NameTaken,
            (error, BusKind::System) => Self::NoSystemBus(error),
            (error, BusKind::Session) => Self::NoSessionBus(error),
        }
    }
}

pub fn main() -> ExitCode {
    let options = Options::parse();
    log::init();
    abort_on_panic();
    let Err(fatal) = run(options) else {
        return ExitCode::SUCCESS;
    };
    tracing::error!("{fatal}");
    systemd::status(&fatal.to_string());
    if matches!(fatal, Fatal::Config(_)) { BAD_CONFIGURATION.into() } else { ExitCode::FAILURE }
}

fn run(options: Options) -> Result<(), Fatal> {
    let mut configuration = Configuration::new(&options);
    let config = configuration.read_files()?;
    if options.check {
        let setup = &config.setup;
        let counts = summary::counts(&setup.devices, setup.lights.len(), setup.scenes.len());
        // The exit status is the answer, whether or not anyone reads this.
        let _ = writeln!(io::stdout(), "The configuration is valid: {counts}.");
        return Ok(());
    }
    let runtime = Builder::new_current_thread().enable_all().build_local(LocalOptions::default())?;
    let daemon = async move { Daemon::start(&options, configuration, config).await?.run().await };
    // As a task it is woken with no system call, which saves one on every message.
    runtime.block_on(runtime.spawn_local(daemon)).map_err(io::Error::from)?
}

/// A daemon with a dead thread must not linger, even if a distribution builds it to unwind.
fn abort_on_panic() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |cause| {
        report(cause);
        process::abort();
    }));
}
