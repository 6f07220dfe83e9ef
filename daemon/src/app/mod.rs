//! The `lumend` program: it parses the options, does what they ask, and chooses the exit status.
//! It runs as the daemon, as a *stage* (a stand-in for the daemon during a boot or a shutdown), or
//! as a tool that checks the configuration.

mod authoring;
mod configuration;
mod daemon;
mod no_bus;
mod options;
mod reloader;
mod runner;
mod stage;
mod succession;
mod summary;

use std::process::ExitCode;
use std::{io, panic, process};

use clap::Parser;
use lumend_core::config::ConfigError;
use lumend_dbus::names::BUS_NAME;
use tokio::runtime::{Builder, LocalOptions};
use tracing::Level;

use self::configuration::Configuration;
use self::daemon::Daemon;
use self::options::Options;
use crate::linux::{log, systemd};

/// The exit status `EX_CONFIG`. The systemd unit does not restart the daemon after it.
const BAD_CONFIGURATION: u8 = 78;

/// An error that ends the daemon.
#[derive(Debug, thiserror::Error)]
enum Fatal {
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error("another lumend already has the name {BUS_NAME} on this bus; stop that one first")]
    NameTaken,
    #[error("another lumend is running; stop that one first")]
    AlreadyRunning,
    #[error(
        "cannot offer {BUS_NAME} on the system bus: {0}; install lumend's bus policy and run as root or lumend, or use --session, or --no-bus if there is no D-Bus"
    )]
    NoSystemBus(zbus::Error),
    #[error("cannot offer {BUS_NAME} on the session bus: {0}; `dbus-run-session` starts one")]
    NoSessionBus(zbus::Error),
    #[error("the connection to D-Bus is lost: {0}")]
    BusLost(#[from] zbus::Error),
    #[error("a system call failed: {0}")]
    System(#[from] io::Error),
}

pub fn main() -> ExitCode {
    let options = Options::parse();
    log::init(if options.test.is_empty() { Level::INFO } else { Level::WARN });
    abort_on_panic();
    run(&options).unwrap_or_else(|fatal| {
        tracing::error!("{fatal}");
        systemd::status(&fatal.to_string());
        if matches!(fatal, Fatal::Config(_)) { BAD_CONFIGURATION.into() } else { ExitCode::FAILURE }
    })
}

fn run(options: &Options) -> Result<ExitCode, Fatal> {
    if options.check {
        authoring::check(options)
    } else if options.legend {
        authoring::print_legend(options)
    } else if !options.test.is_empty() {
        authoring::test(options)
    } else {
        serve(options).map(|()| ExitCode::SUCCESS)
    }
}

/// Runs the daemon or a stage until it stops.
fn serve(options: &Options) -> Result<(), Fatal> {
    let mut configuration = Configuration::new(options);
    let config = configuration.read_files()?;
    let runtime = Builder::new_current_thread().enable_all().build_local(LocalOptions::default())?;
    runtime.block_on(async {
        match options.stage {
            Some(stage) => Ok(stage::run(options, stage.into(), configuration, config).await?),
            None => Daemon::start(options, configuration, config).await?.run().await,
        }
    })
}

/// Makes a panic on any thread end the process, even if a distribution builds it to unwind. A
/// daemon with a dead thread would look healthy to systemd.
fn abort_on_panic() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |cause| {
        report(cause);
        process::abort();
    }));
}
