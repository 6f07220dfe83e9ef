//! `lumenctl claim`: claims lights for a fixed time, or for as long as another command runs.

use std::ffi::OsString;
use std::future::pending;
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitCode};
use std::time::Duration;

use anyhow::{Result, bail};
use lumend_client::{ClaimOptions, ClaimStatus, LightInfo, Lumend, ReturningClaim, State};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::oneshot;
use tokio::time::timeout;

use crate::args::change::{Change, Target};
use crate::args::values;
use crate::context::Context;
use crate::daemon::activation;
use crate::daemon::retry::wait_until_latched;
use crate::hints;
use crate::terminal::output::warn;

const REPLY_TIMEOUT: Duration = Duration::from_secs(2);

/// Borrow lights for a time, for one run of an effect, or while a command runs
#[derive(clap::Args)]
#[command(
    override_usage = "lumenctl claim [OPTIONS] <NAME>... [LEVEL] (--for <TIME> | --once | -- <COMMAND>...)",
    group = clap::ArgGroup::new("span").required(true).multiple(true),
    after_help = "What is not given is full brightness, white and no effect. Scale comes from the base.

Examples:
  lumenctl claim logo --color blue --effect timer --for 5s
  lumenctl claim sign --text 'Door open' --for 10s
  lumenctl claim logo --effect 'play notice' --transparent --once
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
    /// Print the claim's id, return at once, and let the claim end when its finite effects have
    #[arg(long, group = "span")]
    once: bool,
    /// Let what lies beneath show through wherever the claim is dark
    #[arg(long)]
    transparent: bool,
    /// When the claim ends, get back to what lies beneath over this time
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    fade_out: Option<Duration>,
    /// Hold the claim while this runs, and exit with its status; it runs even if the claim fails
    #[arg(last = true, group = "span", conflicts_with_all = ["time", "once"])]
    command: Vec<OsString>,
}

impl Args {
    fn options(&self) -> ClaimOptions {
        let mut options = ClaimOptions::new().priority(self.priority);
        if let Some(time) = self.time {
            options = options.timeout(time);
        }
        if let Some(time) = self.fade_out {
            options = options.fade_out(time);
        }
        if self.once { options.once() } else { options }
    }
}

pub async fn run(mut args: Args, context: &Context) -> Result<ExitCode> {
    if args.once {
        args.change.scroll_text_once();
    }
    let [program, arguments @ ..] = &args.command[..] else {
        claim_and_detach(&args, context).await?;
        return Ok(ExitCode::SUCCESS);
    };
    // The user's command matters more than its light. It runs even if the claim fails, and waits
    // for the claim no longer than `REPLY_TIMEOUT`.
    let mut held = None;
    let (tried, first_try) = oneshot::channel();
    let holding = async {
        if let Err(error) = hold(&args, context, &mut held, tried).await {
            warn(&format!("{}; the command runs without its light", context.explain(&error)));
        }
        pending().await
    };
    let running = async {
        if timeout(REPLY_TIMEOUT, first_try).await.is_err() {
            warn("lumend does not answer; the command runs without its light for now");
        }
        supervise(Command::new(program).args(arguments)).await
    };
    let status = tokio::select! { biased; status = holding => status, status = running => status };
    let status = status.unwrap_or_else(|error| {
        warn(&format!("{} cannot be run: {error}", program.display()));
        // As in a shell: 127 for a command that is missing, and 126 for one that cannot run.
        if error.kind() == io::ErrorKind::NotFound { 127 } else { 126 }
    });
    if let Some(held) = held {
        // A failure is ignored, since the daemon releases the claim anyway when this program exits.
        let _ = timeout(REPLY_TIMEOUT, release(held)).await;
    }
    Ok(status.into())
}

/// Makes a claim that ends by itself, and prints its id.
async fn claim_and_detach(args: &Args, context: &Context) -> Result<()> {
    let lumend = context.connect().await?;
    let (lights, states) = states(args, &lumend).await?;
    let claim = lumend.claim_with(states, args.options()).await?;
    warn_if_invisible(args, claim.path(), &lumend).await?;
    let id = claim.id().to_owned();
    claim.detach();
    if context.out.wants_json { context.out.json(&id) } else { context.out.line(id) }?;
    Ok(wait_until_latched(&lumend, &lights.iter().collect::<Vec<_>>()).await?)
}

struct ActiveClaim {
    lumend: Lumend,
    claim: ReturningClaim,
    lights: Vec<LightInfo>,
}

async fn release(ActiveClaim { lumend, claim, lights }: ActiveClaim) -> Result<()> {
    let is_held = matches!(claim.status(), ClaimStatus::Held(_));
    claim.release().await?;
    // A claim that is not held needs no wait, and the call would make the broker start a daemon
    // that has stopped.
    if is_held {
        wait_until_latched(&lumend, &lights.iter().collect::<Vec<_>>()).await?;
    }
    Ok(())
}

/// Makes the claim and stores it in `held`. If that fails, it tries again at each start of the
/// daemon. Afterwards it reports when the claim is refused or released. `tried` is dropped when the
/// first attempt is over.
async fn hold(
    args: &Args,
    context: &Context,
    held: &mut Option<ActiveClaim>,
    tried: oneshot::Sender<()>,
) -> Result<()> {
    let lumend = context.connect_to_broker().await?;
    let warn_and_continue =
        |error| warn(&format!("{}; the command runs all the same", context.explain(&error)));
    let mut restarts = lumend.restarts().await?;
    let mut tried = Some(tried);
    let ActiveClaim { claim, lights, .. } = loop {
        let claiming = async {
            activation::ensure_running(lumend.connection(), context.may_start).await?;
            let (lights, states) = states(args, &lumend).await?;
            let claim = lumend.returning_claim_with(states, args.options()).await?;
            anyhow::Ok(ActiveClaim { lumend: lumend.clone(), claim, lights })
        };
        match claiming.await {
            Ok(made) => break held.insert(made),
            Err(error) => warn_and_continue(error),
        }
        drop(tried.take());
        while !restarts.next().await? {}
    };
    drop(restarts);
    let showing = async {
        if let ClaimStatus::Held(path) = claim.status() {
            warn_if_invisible(args, &path, &lumend).await?;
        }
        anyhow::Ok(wait_until_latched(&lumend, &lights.iter().collect::<Vec<_>>()).await?)
    };
    showing.await.unwrap_or_else(warn_and_continue);
    drop(tried);
    loop {
        match claim.changed().await {
            ClaimStatus::Released => bail!("the claim was released"),
            ClaimStatus::Refused(refusal) => warn_and_continue(refusal.into()),
            _ => {}
        }
    }
}

async fn states(args: &Args, lumend: &Lumend) -> Result<(Vec<LightInfo>, Vec<(String, State)>)> {
    let snapshot = lumend.snapshot().await?;
    let (lights, level) = args.change.lights_and_level(&snapshot)?;
    let mut states = Vec::new();
    for light in &lights {
        let brightness = match level {
            Some(level) => Some(level.visible_brightness_for(light, lumend).await?),
            None => None,
        };
        let state = args.change.state(lumend, light, brightness, Target::NewClaim).await?;
        let state = if args.transparent { state.transparent(true) } else { state };
        states.push((light.name.clone(), state));
    }
    Ok((lights.into_iter().cloned().collect(), states))
}

/// Warns if something will keep the claim at `path` from being seen.
async fn warn_if_invisible(args: &Args, path: &str, lumend: &Lumend) -> Result<()> {
    let after = lumend.snapshot().await?;
    let Some(own) = after.claims.iter().find(|own| own.path == path) else { return Ok(()) };
    let is_lit =
        |light: &&LightInfo| own.states.get(&light.name).is_some_and(|state| state.brightness > 0);
    let lit: Vec<_> = after.lights.iter().filter(is_lit).collect();
    let effect_of = |light: &LightInfo| own.states[&light.name].effect.clone();
    args.change.warn_if_invisible(&lit, &after, effect_of, lumend).await?;
    hints::if_dimmed_by_budget(&lit, &after, lumend).await?;
    for light in lit {
        if let Some(layer) = light.cover_of(path) {
            warn(&format!(
                "{} lies over {}; a higher --priority would show",
                layer.name, light.name
            ));
            break;
        }
    }
    Ok(())
}

/// Runs `command` and forwards SIGTERM to it. Returns its exit status as a shell would report it.
async fn supervise(command: &mut Command) -> io::Result<u8> {
    // This handler keeps Ctrl-C from ending lumenctl. The terminal sends SIGINT to the command too,
    // which decides whether to exit.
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
