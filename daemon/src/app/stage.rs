//! `lumend --stage`, which drives the lights while the daemon cannot: early in a boot, late in a
//! shutdown, and in emergency mode. It runs the same configuration without D-Bus and saves nothing.
//! Inputs with the source `system` read the stage's name, such as `starting`, so scenes can react.

use std::future::pending;
use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use lumend_core::config::Config;
use lumend_core::input::{InputSpec, SystemState};
use lumend_hardware::clock::Clock;
use tokio::net::UnixDatagram;

use super::reloader::log_failed_refit;
use super::runner::Runner;
use super::succession::Turn;
use super::{Configuration, Options};
use crate::linux::Event;

/// How long the stage `halted` waits for its devices, counted from its start.
const HALT_TIMEOUT: Duration = Duration::from_millis(1000);

pub async fn run(
    options: &Options,
    state: SystemState,
    configuration: Configuration,
    config: Config,
) -> io::Result<()> {
    let began = Instant::now();
    // Stages run only for a configuration that has a `system` input.
    if !config.setup.inputs.iter().any(InputSpec::follows_system) {
        return Ok(());
    }
    let config = config.for_stage(state);
    // One process at a time drives the lights. Each leaves the next a note with its handover.
    let turn = Turn::take(options).await;
    if matches!(turn, Turn::Denied) {
        tracing::info!(
            "another lumend drives the lights, so the stage {} has nothing to do",
            state.name()
        );
        return Ok(());
    }
    let note = turn.take_note();
    if state == SystemState::Halted {
        // Nothing runs after a halt, so only one frame is shown: the one after all fades and
        // timeouts have ended. The pipeline gets there on a clock that can skip ahead.
        let skipped_ms = Arc::new(AtomicU64::new(0));
        let (real, ahead) = (note.clock(), skipped_ms.clone());
        let clock = Clock::from_fn(move || real.now() + Duration::from_millis(ahead.load(Relaxed)));
        let mut runner =
            Runner::start(options, configuration, config, clock.clone(), note.handover)?;
        runner.watchers.update(&runner.pipeline.engine);
        while runner.pipeline.waits_for_sources() {
            runner.await_readings().await;
        }
        runner.pipeline.show_settled(|time| {
            skipped_ms.fetch_add(time.saturating_sub(clock.millis()), Relaxed);
        });
        let time_left = HALT_TIMEOUT.saturating_sub(began.elapsed());
        runner.await_devices(time_left, |pipeline| pipeline.scheduler.has_caught_up()).await;
        runner.hand_over().await;
        return Ok(());
    }

    let successor = turn.listen()?;
    let mut runner = Runner::start(options, configuration, config, note.clock(), note.handover)?;
    runner.follow_setup().await;
    let outcome = serve(&mut runner, state, successor.as_ref()).await;
    let handover = runner.hand_over().await;
    turn.leave_note(state.name(), handover, &runner.pipeline.clock);
    outcome
}

/// Runs until a signal or a `successor` asks the stage to leave.
async fn serve(
    runner: &mut Runner,
    state: SystemState,
    successor: Option<&UnixDatagram>,
) -> io::Result<()> {
    let is_asked_to_leave = async || match successor {
        Some(socket) => socket.recv(&mut [0]).await,
        None => pending().await,
    };
    loop {
        runner.pipeline.tick();
        // There is no D-Bus on which to announce the changes.
        runner.pipeline.engine.changes.discard_news();
        let due = runner.poll(runner.pipeline.clock.now());
        runner.timer.set(due, &runner.pipeline.clock)?;
        tokio::select! {
            biased;
            _ = is_asked_to_leave() => return Ok(()),
            Some(event) = runner.inbox.recv() => match event {
                Event::Stop => return Ok(()),
                event => runner.follow_device_event(&event),
            },
            // A stage never reloads its files, so this is a *refit*: the configuration has been
            // built again from the same files, for a kernel LED that has appeared.
            (_, outcome) = runner.reloader.next() => match outcome {
                Ok(Some(config)) => {
                    runner.pipeline.reload(config.for_stage(state), |_| ())?;
                    runner.follow_setup().await;
                }
                Ok(None) => {}
                Err(error) => log_failed_refit(&error),
            },
            () = runner.reports.notified() => {
                runner.collect_reports();
            }
            expired = runner.timer.expired() => expired?,
        }
    }
}
