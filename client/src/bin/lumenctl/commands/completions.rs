//! `lumenctl completions`, which prints a shell's completion script, and the hidden `lumenctl
//! complete`, which those scripts call.

use std::io;
use std::time::Duration;

use clap_complete::Shell;
use tokio::time::timeout;

use crate::args::complete::{CursorPosition, Known};
use crate::context::Context;

const REPLY_TIMEOUT: Duration = Duration::from_secs(1);

/// Print a script that completes commands, and the names of lights, scenes, chips, effects and
/// animations
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(lumenctl completions bash)")]
pub struct Args {
    shell: Shell,
}

/// Print what could follow these words, for the scripts of `completions`
#[derive(clap::Args)]
#[command(hide = true)]
pub struct CompleteArgs {
    /// The words after `lumenctl`; the last is the one being typed
    #[arg(last = true, required = true)]
    words: Vec<String>,
}

pub fn run(args: &Args, context: &Context) -> io::Result<()> {
    let mut generated = Vec::new();
    let script = match args.shell {
        Shell::Bash => include_str!("../../../../share/lumenctl.bash"),
        Shell::Zsh => include_str!("../../../../share/_lumenctl"),
        Shell::Fish => include_str!("../../../../share/lumenctl.fish"),
        other => {
            let mut command = (context.clap_command)();
            clap_complete::generate(other, &mut command, "lumenctl", &mut generated);
            str::from_utf8(&generated).unwrap_or_default()
        }
    };
    context.out.line(script.trim_end())
}

pub async fn complete(CompleteArgs { words }: CompleteArgs, context: &Context) -> io::Result<()> {
    let Some((partial, before)) = words.split_last() else { return Ok(()) };
    let has = |flag| before.iter().any(|word| word == flag);
    let is_session = has("--session") || has("--user") || (context.is_session && !has("--system"));
    // Pressing Tab should neither start the daemon nor print an error if it is not running.
    let quiet = Context { is_session, may_start: false, ..*context };
    let asking = async {
        let (lumend, snapshot) = quiet.connect_and_snapshot().await.ok()?;
        let animations = lumend.animations().await.ok()?;
        let input_examples = lumend.manager().input_examples().await.ok()?;
        Some(Known { snapshot, animations, input_examples })
    };
    let known = timeout(REPLY_TIMEOUT, asking).await.ok().flatten();
    let mut root = (context.clap_command)();
    root.build();
    // `--flag=value` is completed as if it were two words.
    let mut before = before.to_vec();
    let mut partial = partial.as_str();
    let mut prefix = String::new();
    if partial.starts_with("--")
        && let Some((flag, value)) = partial.split_once('=')
    {
        before.push(flag.into());
        prefix = format!("{flag}=");
        partial = value;
    }
    let candidates =
        CursorPosition::after(&root, &before).candidates(partial, &known.unwrap_or_default());
    candidates.iter().try_for_each(|word| context.out.line(format_args!("{prefix}{word}")))
}
