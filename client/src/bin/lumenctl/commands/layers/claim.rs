//! `lumenctl claim`: lays a temporary state, a claim, over lights. With `--for` or `--once`, the
//! daemon ends the claim and lumenctl returns at once. With `-- COMMAND`, lumenctl holds the claim
//! while the command runs, and makes it again if the daemon restarts.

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
use crate::daemon::{activation, fetch, wait_until_latched};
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
    if args.once && args.change.text.is_some() {
        // The claim lasts until its effect ends, so by default a text scrolls by once.
        args.change.effect.get_or_insert_with(|| "scroll repeat=1".into());
    }
    let [program, arguments @ ..] = &args.command[..] else {
        claim_and_detach(&args, context).await?;
        return Ok(ExitCode::SUCCESS);
    };
    let mut held = None;
    // Nothing is sent here: `hold` drops the sender once its first try to claim is over.
    let (first_try_guard, first_try_is_over) = oneshot::channel();
    let holding = async {
        if let Err(error) = hold(&args, context, &mut held, first_try_guard).await {
            warn(&format!("{}; the command runs without its light", context.explain(&error)));
        }
        pending().await // Only the command's exit ends the `select!` below.
    };
    // The user's command matters more than its light. It runs even if the claim fails, and waits
    // for the claim no longer than `REPLY_TIMEOUT`.
    let running = async {
        if timeout(REPLY_TIMEOUT, first_try_is_over).await.is_err() {
            warn("lumend does not answer; the command runs without its light for now");
        }
        supervise(Command::new(program).args(arguments)).await
    };
    let status = tokio::select! { biased; never = holding => never, status = running => status };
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
    let (lights, states) = lights_and_states(args, &lumend).await?;
    let claim = lumend.claim_with(states, args.options()).await?;
    warn_if_invisible(args, claim.path(), &lumend).await?;
    let id = claim.id().to_owned();
    claim.detach();
    context.out.json_or(&id, || context.out.line(&id))?;
    wait_until_latched(&lumend, &lights).await
}

struct ActiveClaim {
    lumend: Lumend,
    claim: ReturningClaim,
    lights: Vec<LightInfo>,
}

async fn release(ActiveClaim { lumend, claim, lights }: ActiveClaim) -> Result<()> {
    let is_held = matches!(claim.status(), ClaimStatus::Held(_));
    claim.release().await?;
    // Wait for the LEDs to show the release. If the daemon has stopped, asking would start it.
    if is_held {
        wait_until_latched(&lumend, &lights).await?;
    }
    Ok(())
}

/// Makes the claim and stores it in `held`. If that fails, it tries again at each start of the
/// daemon. Afterwards it reports when the claim is refused or released. Dropping `first_try_guard`
/// lets the user's command start.
async fn hold(
    args: &Args,
    context: &Context,
    held: &mut Option<ActiveClaim>,
    first_try_guard: oneshot::Sender<()>,
) -> Result<()> {
    let lumend = context.connect_to_broker().await?;
    let warn_and_continue =
        |error| warn(&format!("{}; the command runs all the same", context.explain(&error)));
    let mut restarts = lumend.restarts().await?;
    let mut first_try_guard = Some(first_try_guard);
    let ActiveClaim { claim, lights, .. } = loop {
        let claiming = async {
            activation::ensure_running(&lumend, context.may_start).await?;
            let (lights, states) = lights_and_states(args, &lumend).await?;
            let claim = lumend.returning_claim_with(states, args.options()).await?;
            anyhow::Ok(ActiveClaim { lumend: lumend.clone(), claim, lights })
        };
        match claiming.await {
            Ok(made) => break held.insert(made),
            Err(error) => warn_and_continue(error),
        }
        drop(first_try_guard.take());
        while !restarts.next().await? {} // Wait until the daemon starts.
    };
    drop(restarts); // Its unread signals would pile up and stall the connection.
    let showing = async {
        if let ClaimStatus::Held(path) = claim.status() {
            warn_if_invisible(args, &path, &lumend).await?;
        }
        wait_until_latched(&lumend, &*lights).await
    };
    showing.await.unwrap_or_else(warn_and_continue);
    drop(first_try_guard);
    loop {
        match claim.changed().await {
            ClaimStatus::Released => bail!("the claim was released"),
            ClaimStatus::Refused(refusal) => warn_and_continue(refusal.into()),
            _ => {}
        }
    }
}

/// The state to claim for each light, with the light's name.
type States = Vec<(String, State)>;

async fn lights_and_states(args: &Args, lumend: &Lumend) -> Result<(Vec<LightInfo>, States)> {
    let (lights, level) = args.change.lights_and_level(lumend).await?;
    let mut states = Vec::new();
    for light in &lights {
        let brightness = match level {
            Some(level) => Some(level.brightness_for(light, lumend).await?),
            None => None,
        };
        let state = args.change.state(lumend, light, brightness, Target::NewClaim).await?;
        let state = if args.transparent { state.transparent(true) } else { state };
        states.push((light.name.clone(), state));
    }
    Ok((lights, states))
}

/// Warns if something will keep the claim at `path` from being seen.
async fn warn_if_invisible(args: &Args, path: &str, lumend: &Lumend) -> Result<()> {
    let Some(claim) = lumend.snapshot_of([path]).await?.claims.pop() else { return Ok(()) };
    let after =
        fetch::with_chips(lumend, fetch::existing(lumend, claim.states.keys()).await?).await?;
    let is_lit = |name| claim.states.get(name).is_some_and(|state| state.brightness > 0);
    let lit: Vec<_> = after.lights.iter().filter(|light| is_lit(&light.name)).collect();
    let effect_of = |light: &LightInfo| claim.states[&light.name].effect.clone();
    hints::if_change_is_invisible(&args.change, &lit, effect_of, &after, lumend).await?;
    hints::if_dimmed_by_budget(&lit, &after, lumend).await?;
    hints::if_covered(&lit, path, "a higher --priority would show");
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
    let mut exit = tokio::task::spawn_blocking(move || child.wait());
    let status = loop {
        tokio::select! {
            status = &mut exit => break status??,
            _ = terminate.recv() => kill(pid, Signal::SIGTERM).unwrap_or_default(),
        }
    };
    Ok(status.code().or(status.signal().map(|signal| 128 + signal)).unwrap_or(1) as u8)
}
