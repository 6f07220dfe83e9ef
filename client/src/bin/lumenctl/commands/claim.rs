use std::ffi::OsString;
use std::future::pending;
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitCode};
use std::time::Duration;

use anyhow::{Result, bail};
use futures_util::StreamExt;
use lumend_client::{ClaimGuard, LightInfo, Lumend};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::oneshot;
use tokio::time::timeout;

use crate::change::{self, Change};
use crate::context::Context;
use crate::output::note;
use crate::restarts::{self, Restarts};
use crate::service;

use crate::values;

const PATIENCE: Duration = Duration::from_secs(2);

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
    /// Print the claim's id, return at once, and let the claim end after this time
    #[arg(long = "for", value_name = "TIME", value_parser = values::duration, group = "span")]
    time: Option<Duration>,
    /// Hold the claim while this runs, and exit with its status; it runs even if the claim fails
    #[arg(last = true, group = "span")]
    command: Vec<OsString>,
}

pub async fn run(args: Args, context: &Context) -> Result<ExitCode> {
    let [program, arguments @ ..] = &args.command[..] else {
        let lumend = context.connect().await?;
        let (claim, lights) = make(&args, &lumend).await?;
        let id = claim.id().to_owned();
        claim.detach();
        if context.out.wants_json { context.out.json(&id) } else { context.out.line(id) }?;
        change::latch(&lumend, &lights.iter().collect::<Vec<_>>()).await?;
        return Ok(ExitCode::SUCCESS);
    };
    // The command matters more than its light, so nothing about that may stop it or hold it up.
    let (mut held, (tried, first_try)) = (None, oneshot::channel());
    let holding = async {
        if let Err(error) = hold(&args, context, &mut held, tried).await {
            note(&format!("{}; the command runs without its light", context.explain(&error)));
        }
        pending().await
    };
    let running = async {
        if timeout(PATIENCE, first_try).await.is_err() {
            note("lumend does not answer; the command runs without its light for now");
        }
        supervise(Command::new(program).args(arguments)).await
    };
    let status = tokio::select! { biased; status = holding => status, status = running => status };
    let status = status.unwrap_or_else(|error| {
        note(&format!("{} cannot be run: {error}", program.display()));
        if error.kind() == io::ErrorKind::NotFound { 127 } else { 126 }
    });
    if let Some(Held { lumend, claim, lights }) = held {
        let ending = async {
            claim
                .release()
                .await
                .and(change::latch(&lumend, &lights.iter().collect::<Vec<_>>()).await)
        };
        // It goes with this program in any case.
        let _ = timeout(PATIENCE, ending).await;
    }
    Ok(status.into())
}

struct Held {
    lumend: Lumend,
    claim: ClaimGuard,
    lights: Vec<LightInfo>,
}

/// Claims the lights now, and again whenever a new daemon starts, unless somebody has released them.
async fn hold(
    args: &Args,
    context: &Context,
    held: &mut Option<Held>,
    tried: oneshot::Sender<()>,
) -> Result<()> {
    let lumend = context.join_bus().await?;
    let (mut restarts, mut tried) = (Restarts::follow(&lumend).await?, Some(tried));
    let mut removals = lumend.object_manager().await?.receive_interfaces_removed().await?;
    loop {
        let claiming = async {
            service::reach(lumend.connection(), context.may_start).await?;
            let (claim, lights) = make(args, &lumend).await?;
            let lights = &held.insert(Held { lumend: lumend.clone(), claim, lights }).lights;
            anyhow::Ok(change::latch(&lumend, &lights.iter().collect::<Vec<_>>()).await?)
        };
        if let Err(error) = claiming.await {
            note(&format!("{}; the command runs all the same", context.explain(&error)));
        }
        drop(tried.take());
        loop {
            let is_there = tokio::select! {
                biased;
                Some(removal) = removals.next() => {
                    let path = removal.args()?.object_path;
                    if let Some(released) = held.take_if(|held| *held.claim.path() == path) {
                        released.claim.detach();
                        bail!("the claim was released");
                    }
                    continue;
                }
                is_there = restarts.next() => is_there?,
            };
            if let Some(Held { claim, .. }) = held
                && is_there
                && restarts::has_claim(&lumend, claim.id()).await
            {
                continue;
            }
            // Releasing it would only have the bus start the daemon.
            held.take().into_iter().for_each(|held| held.claim.detach());
            if is_there {
                break;
            }
        }
    }
}

/// Makes the claim, and says why it will not be seen, if it will not.
async fn make(args: &Args, lumend: &Lumend) -> Result<(ClaimGuard, Vec<LightInfo>)> {
    let snapshot = lumend.snapshot().await?;
    let (lights, level) = args.change.lights_and_level(&snapshot)?;
    let mut states = Vec::new();
    for light in &lights {
        states.push((
            &light.name,
            args.change.state(lumend, light, level.map(|level| level.on(light)), "none").await?,
        ));
    }
    let claim = match args.time {
        Some(time) => lumend.claim_for(states, args.priority, time).await?,
        None => lumend.claim(states, args.priority).await?,
    };
    let after = lumend.snapshot().await?;
    if let Some(own) = after.claims.iter().find(|own| own.path == claim.path().as_str()) {
        let is_lit = |light: &&LightInfo| {
            own.states.get(&light.name).is_some_and(|state| state.brightness > 0)
        };
        let lit: Vec<_> = after.lights.iter().filter(is_lit).collect();
        args.change.mention_obstacles(&lit, &after, |light| &own.states[&light.name].effect);
        if let Some(light) = lit.iter().find(|light| light.layer != own.path) {
            note(&format!(
                "{} lies over {}; a higher --priority would show",
                change::layer_name(&light.layer, &after),
                light.name
            ));
        }
    }
    Ok((claim, lights.into_iter().cloned().collect()))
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
