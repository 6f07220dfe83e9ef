//! `lumenctl`, the command line of lumend.
//!
//! `cli` parses the arguments and picks one of the `commands`. A command uses `args` to interpret
//! its own arguments, `daemon` to talk to lumend, and `terminal` to print.

mod args;
mod cli;
mod commands;
mod context;
mod daemon;
mod hints;
mod image_import;
mod matrix_text;
#[cfg(feature = "panel")]
mod panel;
mod preview;
mod terminal;

use std::io;
use std::process::ExitCode;

use crate::cli::Cli;
use crate::terminal::output::warn;

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let cli = Cli::from_environment();
    let context = cli.context();
    let is_closed_pipe = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    match cli.command.run(&context).await {
        Ok(status) => status,
        // A closed pipe means that the reader, such as `head`, has all that it wants.
        Err(error) if error.downcast_ref().is_some_and(is_closed_pipe) => ExitCode::SUCCESS,
        Err(error) => {
            warn(&context.explain(&error));
            ExitCode::FAILURE
        }
    }
}
