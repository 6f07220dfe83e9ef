//! `lumend --stage`, which drives the lights while the daemon cannot: early in a boot, late in a
//! shutdown, and in emergency mode. It has no bus, and saves nothing.

use std::future::pending;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use lumend_core::config::Config;
use lumend_core::input::{Source, SystemState};
use lumend_hardware::clock::Clock;
use tokio::net::UnixDatagram;

use super::reloader::Outcome;
use super::runner::Runner;
use super::succession::Turn;
use super::{Configuration, Options};
use crate::linux::Event;

/// How long the stage `halted` waits for its devices, counted from its start.
const HALT_PATIENCE: Duration = Duration::from_millis(1000);

pub async fn run(
    options: &Options,
    state: SystemState,
    configuration: Configuration,
    config: Config,
) -> io::Result<()> {
    let began = Instant::now();
    if !config.setup.inputs.iter().any(|input| matches!(input.source, Some(Source::System(_)))) {
        return Ok(());
    }
    let config = without_bus(config, state);
    // `starting` never displaces another stage, which knows the system's state better.
    let turn = Turn::take(options.runtime_dir(), state == SystemState::Starting).await;
    if turn.is_contested() {
        tracing::info!(
            "another lumend drives the lights, so the stage {} has nothing to do",
            state.name()
        );
        return Ok(());
    }
    let note = turn.take_note();
    if state == SystemState::Halted {
        // Nothing runs after a halt, so the clock skips ahead to the frame at which the lights rest.
        let skipped_ms = Arc::new(AtomicU64::new(0));
        let clock = skipping_clock(note.clock(), skipped_ms.clone());
        let mut runner =
            Runner::start(options, configuration, config, clock.clone(), note.handover)?;
        runner.watchers.update(&runner.pipeline.engine);
        while runner.pipeline.waits_for_sources() {
            runner.await_readings().await;
        }
        runner.pipeline.show_settled(|time| {
            skipped_ms.fetch_add(time.saturating_sub(clock.millis()), Ordering::Relaxed);
        });
        runner.await_last_frame(HALT_PATIENCE.saturating_sub(began.elapsed())).await;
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
            (_, outcome) = runner.reloader.next() => refit(runner, state, outcome).await?,
            () = runner.reports.notified() => {
                runner.collect_reports();
            }
            expired = runner.timer.expired() => expired?,
        }
    }
}

/// Takes the configuration as it is with a kernel LED that has appeared.
async fn refit(runner: &mut Runner, state: SystemState, outcome: Outcome) -> io::Result<()> {
    match outcome {
        Ok(Some(config)) => {
            runner.pipeline.reload(without_bus(config, state), |_| ())?;
            runner.follow_setup().await;
        }
        Ok(None) => {}
        Err(error) => {
            tracing::error!("a kernel LED has come that does not suit its light: {error}")
        }
    }
    Ok(())
}

/// Gives each `system` input the stage's `state` for good, and takes away the sources that need a bus.
fn without_bus(mut config: Config, state: SystemState) -> Config {
    for input in &mut config.setup.inputs {
        if matches!(input.source, Some(Source::System(_))) {
            input.source = None;
            if let Ok(filtered) = input.value_for(state.name(), None) {
                input.default = filtered.value;
            }
        } else if input.source.as_ref().is_some_and(Source::needs_bus) {
            input.source = None;
        }
    }
    config
}

/// A clock that is ahead of the `real` one by `skipped_ms`.
fn skipping_clock(real: Clock, skipped_ms: Arc<AtomicU64>) -> Clock {
    Clock::from_fn(move || real.now() + Duration::from_millis(skipped_ms.load(Ordering::Relaxed)))
}
