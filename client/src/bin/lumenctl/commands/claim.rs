use std::ffi::OsString;
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitCode};
use std::time::Duration;

use anyhow::Result;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tokio::signal::unix::{SignalKind, signal};

use crate::change::{self, Change};
use crate::context::Context;
use crate::output::note;
use crate::values;

/// Borrow lights for a time, or while a command runs
#[derive(clap::Args)]
#[command(
    override_usage = "lumenctl claim [OPTIONS] <NAME>... [LEVEL] (--for <TIME> | -- <COMMAND>...)",
    group = clap::ArgGroup::new("span").required(true),
    after_help = "What is not given is full brightness, white and no effect. Scale comes from the base.

Examples:
  lumenctl claim logo --color blue --effect timer --for 5s
  lumenctl claim sign --text 'Door open' --for 10s
  lumenctl claim ring --effect spin -- make"
)]
pub struct Args {
    #[command(flatten)]
    change: Change,
    /// The highest priority that names a light shows on it
    #[arg(short, long, default_value_t = 0, allow_negative_numbers = true)]
    priority: i32,
    /// Return at once, and let the claim end after this time
    #[arg(long = "for", value_name = "TIME", value_parser = values::duration, group = "span")]
    time: Option<Duration>,
    /// Hold the claim while this runs, and exit with its status
    #[arg(last = true, group = "span")]
    command: Vec<OsString>,
}

pub async fn run(args: Args, context: &Context) -> Result<ExitCode> {
    let (lumend, snapshot) = context.open().await?;
    let (lights, level) = args.change.lights_and_level(&snapshot)?;
    let mut states = Vec::new();
    for light in &lights {
        let brightness =
            level.map(|level| level.brightness(light.brightness, light.max_brightness));
        states.push((&light.name, args.change.state(&lumend, light, brightness, "none").await?));
    }
    let [program, arguments @ ..] = &args.command[..] else {
        lumend.claim_for(states, args.priority, args.time.unwrap_or_default()).await?.detach();
        change::latch(&lumend, &lights).await?;
        return Ok(ExitCode::SUCCESS);
    };
    let claim = lumend.claim(states, args.priority).await?;
    // The command matters more than its light, here and below.
    if let Err(error) = change::latch(&lumend, &lights).await {
        note(&error.to_string());
    }
    let status = supervise(Command::new(program).args(arguments)).await.unwrap_or_else(|error| {
        note(&format!("{} cannot be run: {error}", program.display()));
        if error.kind() == io::ErrorKind::NotFound { 127 } else { 126 }
    });
    if claim.release().await.is_ok() {
        let _ = change::latch(&lumend, &lights).await;
    }
    Ok(status.into())
}

/// The command's exit status, as a shell would give it.
async fn supervise(command: &mut Command) -> io::Result<u8> {
    // The terminal sends Ctrl-C to the command too, which decides what it means.
    let _interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let mut child = command.spawn()?;
    let pid = Pid::from_raw(child.id().cast_signed());
    let mut ending = tokio::task::spawn_blocking(move || child.wait());
    loop {
        tokio::select! {
            status = &mut ending => {
                let status = status??;
                return Ok(status.code().or(status.signal().map(|signal| 128 + signal)).unwrap_or(1) as u8);
            }
            _ = terminate.recv() => kill(pid, Signal::SIGTERM).unwrap_or_default(),
        }
    }
}
