//! The options that every command shares.

use clap::{CommandFactory, Parser};

use crate::commands::Command;
use crate::hyphens;

/// Controls the LEDs that lumend drives.
#[derive(Parser)]
#[command(
    name = "lumenctl",
    version,
    after_help = "Examples:
  lumenctl list
  lumenctl set logo 50% --color teal --fade 1s
  lumenctl text sign Hello, world
  lumenctl claim ring --effect spin -- make"
)]
pub struct Cli {
    /// Use the session bus, not the system bus
    #[arg(long, global = true, help_heading = "Global options")]
    pub session: bool,
    /// Print JSON, where the command reads something
    #[arg(long, global = true, help_heading = "Global options")]
    pub json: bool,
    /// Fail at once if the daemon is not running, instead of having the bus start it
    #[arg(long, global = true, help_heading = "Global options")]
    pub no_start: bool,
    #[command(subcommand)]
    pub command: Command,
}

impl Cli {
    pub fn from_environment() -> Self {
        Self::parse_from(hyphens::shielded(std::env::args_os().collect(), Self::command()))
    }
}
