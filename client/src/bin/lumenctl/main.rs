//! `lumenctl`, the command line of lumend.
//!
//! `cli` parses the arguments and picks one of the `commands`. A command uses `args` to interpret
//! its own arguments, `daemon` to talk to lumend, and `terminal` to print.

mod change;
mod cli;
mod commands;
mod complete;
mod context;
mod figure;
mod hyphens;
mod kernel_leds;
mod keys;
mod level;
mod lines;
mod live;
#[cfg(test)]
mod manual;
mod notes;
mod output;
#[cfg(feature = "panel")]
mod panel;
mod picture;
mod pixels;
mod retry;
mod select;
mod service;
mod sign;
mod signals;
mod supply;
mod table;
mod values;

use std::io::{self, Write};
use std::process::ExitCode;

use lumend_dbus::text::printable;

use crate::cli::Cli;

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let cli = Cli::from_environment();
    let context = cli.context();
    match cli.command.run(&context).await {
        Ok(status) => status,
        // A closed pipe means that the reader, such as `head`, has all that it wants.
        Err(error)
            if error
                .downcast_ref()
                .is_some_and(|error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            let _ = writeln!(io::stderr(), "lumenctl: {}", printable(&context.explain(&error)));
            ExitCode::FAILURE
        }
    }
}
