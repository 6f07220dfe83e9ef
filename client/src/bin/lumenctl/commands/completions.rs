//! `lumenctl completions`: prints a shell's completion script. Those for bash, zsh and fish call
//! `lumenctl complete` to offer the names of lights. Other shells get clap's static script.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::Cli;
use crate::context::Context;

/// Print a script that completes commands, and the names of lights, scenes, chips, effects and
/// animations
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(lumenctl completions bash)")]
pub struct Args {
    shell: Shell,
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    let mut generated = Vec::new();
    let script = match args.shell {
        Shell::Bash => include_str!("../../../../share/lumenctl.bash"),
        Shell::Zsh => include_str!("../../../../share/_lumenctl"),
        Shell::Fish => include_str!("../../../../share/lumenctl.fish"),
        other => {
            clap_complete::generate(other, &mut Cli::command(), "lumenctl", &mut generated);
            str::from_utf8(&generated).unwrap_or_default()
        }
    };
    context.out.line(script.trim_end())
}
