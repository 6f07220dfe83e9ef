use std::io;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::Cli;
use crate::context::Context;

/// Print a script that completes lumenctl's commands in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(lumenctl completions bash)")]
pub struct Args {
    shell: Shell,
}

pub fn run(args: &Args, context: &Context) -> io::Result<()> {
    context.out.line(script(args.shell).trim_end())
}

pub fn script(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "lumenctl", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}
