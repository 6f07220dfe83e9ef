//! The top level of the command line: the global options, and the choice of a command.

#[cfg(test)]
mod man_page;

use std::env::var_os;

use clap::{CommandFactory, Parser};

use crate::args::hyphens;
use crate::commands::Command;
use crate::context::Context;
use crate::terminal::output::Printer;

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
    /// Use the session bus, not the system bus; so does LUMEND_BUS=session
    #[arg(long, global = true, help_heading = "Global options")]
    session: bool,
    /// The same as --session
    #[arg(long, global = true, help_heading = "Global options")]
    user: bool,
    /// Use the system bus, whatever LUMEND_BUS says
    #[arg(long, global = true, conflicts_with_all = ["session", "user"], help_heading = "Global options")]
    system: bool,
    /// Print JSON, where the command reads something
    #[arg(long, global = true, help_heading = "Global options")]
    json: bool,
    /// Fail at once if the daemon is not running, instead of having the bus start it
    #[arg(long, global = true, help_heading = "Global options")]
    no_start: bool,
    #[command(subcommand)]
    pub command: Command,
}

impl Cli {
    pub fn from_environment() -> Self {
        // `escape` keeps clap from taking a value such as `-10%` for a flag.
        Self::parse_from(hyphens::escape(std::env::args_os().collect(), Self::command()))
    }

    pub fn context(&self) -> Context {
        let env_wants_session =
            var_os("LUMEND_BUS").is_some_and(|bus| bus == "session" || bus == "user");
        let is_session = self.session || self.user || (env_wants_session && !self.system);
        Context { is_session, may_start: !self.no_start, out: Printer::new(self.json) }
    }
}
