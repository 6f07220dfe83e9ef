//! The daemon's start, main loop and stop. One thread takes D-Bus calls and other events, and has
//! the pipeline render frames. At a shutdown, the daemon leaves the lights lit for a *stage*: a
//! `lumend --stage` process, which drives them while D-Bus is down.

use std::fs::File;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, UNIX_EPOCH};

use futures_util::future::OptionFuture;
use lumend_core::config::Config;
use lumend_core::engine::Setup;
use lumend_core::input::{Source, SystemState};
use lumend_core::light::Patch;
use lumend_core::pipeline::Pipeline;
use lumend_core::scheduler::Health;
use lumend_hardware::refusal::Refusal;
use tokio::sync::oneshot;
use tokio::time::timeout;

use super::reloader::{Occasion, Outcome, log_failed_refit};
use super::runner::Runner;
use super::succession::Turn;
use super::{Configuration, Fatal, Options, no_bus, summary};
use crate::dbus::socket::BusKind;
use crate::dbus::{ReloadCall, Server};
use crate::linux::breath_marks::BreathMarks;
use crate::linux::hardware_keys::HardwareKeys;
use crate::linux::systemd::Watchdog;
use crate::linux::uleds::Uleds;
use crate::linux::{Event, logind, systemd};

/// How long the daemon's start, and its stop, wait for an I2C bus that hangs.
const START_TIMEOUT: Duration = Duration::from_millis(500);
const STOP_TIMEOUT: Duration = Duration::from_secs(2);
/// How long a stop waits for the last D-Bus replies to be sent.
const DRAIN_TIMEOUT: Duration = Duration::from_millis(500);
/// How long a stop waits for systemd to say whether the computer is going down too.
const SYSTEMD_TIMEOUT: Duration = Duration::from_secs(1);

/// Everything that the main loop owns.
pub struct Daemon {
    runner: Runner,
    /// This is `None` under `--no-bus`.
    server: Option<Server>,
    bus: BusKind,
    follows_sleep: bool,
    main_config_file: PathBuf,
    uleds: Uleds,
    breath_marks: BreathMarks,
    hardware_keys: HardwareKeys,
    watchdog: Watchdog,
    /// Delays a suspend for as long as it lives. It is dropped once every device is dark.
    sleep_delay: Option<oneshot::Sender<()>>,
    /// The lock that lets one process at a time, the daemon or a stage, drive the lights.
    turn: Turn,
    _state_lock: Option<File>,
}

impl Daemon {
    pub(super) async fn start(
        options: &Options,
        configuration: Configuration,
        config: Config,
    ) -> Result<Self, Fatal> {
        // Claim numbers and `AwaitShown` serials count up from the time in microseconds. They grow
        // more slowly than that time, so they never repeat those of an earlier daemon.
        let microseconds = UNIX_EPOCH.elapsed().unwrap_or_default().as_micros() as u64;
        // The D-Bus name is taken before any device or file is touched, so that a second daemon
        // exits without disturbing the first.
        let server = connect(options, microseconds).await?;
        let state_lock = no_bus::lock_state(options.state_dir().as_deref());
        let turn = Turn::take(options).await;
        if options.no_bus && (state_lock.is_err() || matches!(turn, Turn::Denied)) {
            return Err(Fatal::AlreadyRunning);
        }
        // The previous process's note lets effects go on without a jump. It also gives the
        // system's state, for use until systemd answers.
        let note = turn.take_note();
        let main_config_file = configuration.main_file().into();
        let mut runner =
            Runner::start(options, configuration, config, note.clock(), note.handover)?;
        runner.watchers.assumed_system_state = note.system_state;
        let mut daemon = Self {
            runner,
            server,
            bus: options.bus(),
            follows_sleep: false,
            main_config_file,
            uleds: Uleds::default(),
            breath_marks: BreathMarks::default(),
            hardware_keys: HardwareKeys::default(),
            watchdog: Watchdog::from_environment(),
            sleep_delay: None,
            turn,
            _state_lock: state_lock.ok().flatten(),
        };
        daemon.runner.pipeline.engine.number_claims_from(microseconds);
        daemon.follow_setup(None).await;
        daemon.settle_devices().await;
        tracing::info!("{}", daemon.publish_status());
        systemd::ready();
        Ok(daemon)
    }

    /// Waits until each device has been tried once, so that its State property is right by the time
    /// the daemon reports that it is ready. The main loop reports a slower device later.
    async fn settle_devices(&mut self) {
        let runner = &mut self.runner;
        let all_tried =
            |pipeline: &Pipeline| pipeline.devices_that_are(Health::Untried).count() == 0;
        runner.await_devices(START_TIMEOUT, all_tried).await;
        runner.pipeline.collect_reports();
        runner.watchers.deliver(&mut runner.pipeline.engine);
        // No call has been answered yet, so no client needs to hear of these changes.
        runner.pipeline.engine.changes.changed.clear();
        // A kernel LED may be offline because its range or colors are not as assumed. A *refit*
        // rebuilds the configuration to suit it.
        runner.ask_for_refit();
        if !runner.reloader.offline_leds.is_empty()
            && let Ok((occasion, outcome)) = timeout(START_TIMEOUT, runner.reloader.next()).await
        {
            self.take_config(occasion, outcome).await;
        }
    }

    pub(super) async fn run(mut self) -> Result<(), Fatal> {
        let outcome = self.serve().await;
        systemd::stopping();
        match self.system_state().await {
            Some(state) if SystemState::leads_to_stage(&state) => self.hand_over(&state).await,
            _ => self.runner.pipeline.stop(STOP_TIMEOUT),
        }
        // The daemon stops whether or not the last replies can be sent.
        if let Some(server) = &mut self.server {
            let _ = timeout(DRAIN_TIMEOUT, server.drain()).await;
        }
        outcome
    }

    /// Asks systemd for its state, such as "stopping", and falls back on the last one that it sent.
    /// Returns `None` if the configuration has no `system` input.
    async fn system_state(&self) -> Option<String> {
        let input =
            self.runner.pipeline.engine.inputs().find(|input| input.spec.follows_system())?;
        let Some(Source::System(bus)) = input.spec.source else { return None };
        match timeout(SYSTEMD_TIMEOUT, self.runner.watchers.read_system_state(bus)).await {
            Ok(Ok(state)) => Some(state.name().to_owned()),
            _ => Some(input.reading().to_owned()),
        }
    }

    /// Shows the scenes for the system's `state`, and leaves the lights to the next stage.
    async fn hand_over(&mut self, state: &str) {
        let pipeline = &mut self.runner.pipeline;
        let inputs = pipeline.engine.inputs().filter(|input| input.spec.follows_system());
        let readings: Vec<_> = inputs.map(|input| (input.id, Ok(state.to_owned()))).collect();
        pipeline.engine.report_inputs(readings, pipeline.clock.millis());
        pipeline.flush();
        let handover = self.runner.hand_over().await;
        self.turn.leave_note(state, handover, &self.runner.pipeline.clock);
    }

    async fn serve(&mut self) -> Result<(), Fatal> {
        loop {
            if let Some(server) = &mut self.server
                && let Some(call) = server.run_calls(&mut self.runner.pipeline)
            {
                self.runner.reloader.ask_for_reload(Some(call));
            }
            let due = self.do_what_is_due();
            self.runner.timer.set(due, &self.runner.pipeline.clock)?;
            tokio::select! {
                biased;
                Some(event) = self.runner.inbox.recv() => if self.handle(event).await.is_break() {
                    return Ok(());
                },
                (occasion, outcome) = self.runner.reloader.next() => self.take_config(occasion, outcome).await,
                () = self.runner.reports.notified() => self.collect_reports(),
                Some(exchanged) = OptionFuture::from(self.server.as_mut().map(Server::exchange)) => {
                    if let Some((connection, server)) = exchanged?.zip(self.server.as_mut()) {
                        server.move_to(connection, &mut self.runner.pipeline).await?;
                    }
                }
                expired = self.runner.timer.expired() => expired?,
            }
        }
    }

    /// Renders a frame and runs the timers, if they are due. Returns the next deadline, if any.
    fn do_what_is_due(&mut self) -> Option<Duration> {
        let pipeline = &mut self.runner.pipeline;
        let has_rendered = pipeline.tick();
        match &mut self.server {
            Some(server) if has_rendered => server.announce_if_broker_keeps_up(pipeline),
            Some(_) => {}
            None => pipeline.engine.changes.discard_news(),
        }
        let now = pipeline.clock.now();
        if let Some(server) = &mut self.server {
            server.poll(pipeline, now);
        }
        if self.sleep_delay.is_some() && self.runner.pipeline.scheduler.has_caught_up() {
            self.sleep_delay = None;
        }
        self.watchdog.poll(now);
        let of_server = self.server.as_ref().and_then(Server::next_deadline);
        let deadlines = [self.runner.poll(now), of_server, self.watchdog.due()];
        deadlines.into_iter().flatten().min()
    }

    async fn handle(&mut self, event: Event) -> ControlFlow<()> {
        match event {
            Event::Stop => return ControlFlow::Break(()),
            Event::Reload => self.runner.reloader.ask_for_reload(None),
            Event::Sleep(sleep_delay) => {
                self.sleep_delay = Some(sleep_delay);
                self.runner.pipeline.set_suspended(true);
            }
            Event::Wake => self.runner.pipeline.set_suspended(false),
            Event::BreathMark { chip, is_high } => {
                if let Some(server) = &mut self.server {
                    server.announce_breath_mark(&chip, is_high);
                }
            }
            Event::BusHotplug | Event::KernelLedHotplug(_) | Event::KernelLedChanged(_) => {
                self.runner.follow_device_event(&event)
            }
            Event::HardwareKey(watch) => {
                self.hardware_keys.follow(watch, &mut self.runner.pipeline)
            }
            Event::UledsRetry => {
                self.uleds.update(&self.runner.pipeline.engine, &self.runner.events).await
            }
            Event::UledsBrightness { light, brightness } => {
                let Pipeline { engine, clock, .. } = &mut self.runner.pipeline;
                let patch = Patch { brightness: Some(brightness), ..Patch::default() };
                let id = engine.find_light(&light);
                let applied = id.and_then(|id| engine.apply(vec![(id, patch)], clock.millis()));
                if let Err(refusal) = applied {
                    tracing::debug!("a brightness from sysfs is ignored: {refusal}");
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Takes the workers' reports on the devices, and reacts if the health of any has changed.
    fn collect_reports(&mut self) {
        if self.runner.collect_reports() {
            self.hardware_keys.update(&self.runner.pipeline, &self.runner.events);
            self.publish_status();
        }
    }

    /// Sends the status line to systemd, and returns it for the log.
    fn publish_status(&self) -> String {
        let status = summary::status(&self.runner.pipeline, &self.main_config_file);
        systemd::status(&status);
        status
    }

    /// Applies the configuration that the reloader has built, and reports the result.
    async fn take_config(&mut self, occasion: Occasion, outcome: Outcome) {
        let outcome = match outcome {
            Ok(Some(config)) => self.apply_config(config).await.map_err(|error| error.to_string()),
            Ok(None) => Ok(()),
            Err(error) => Err(error),
        };
        match (occasion, outcome) {
            (Occasion::Reload(calls), outcome) => self.finish_reload(calls, outcome),
            (Occasion::Refit, Ok(())) => {}
            (Occasion::Refit, Err(error)) => log_failed_refit(&error),
        }
    }

    fn finish_reload(&mut self, calls: Vec<ReloadCall>, outcome: Result<(), String>) {
        let outcome =
            outcome.map_err(|error| Refusal::invalid(format!("nothing was reloaded: {error}")));
        match &outcome {
            Ok(()) => tracing::info!("Reloaded. {}", self.publish_status()),
            Err(refusal) => {
                tracing::error!("{refusal}");
                systemd::status(&refusal.message);
            }
        }
        systemd::ready();
        if let Some(server) = &mut self.server {
            calls.into_iter().for_each(|call| server.answer_reload(call, outcome.clone()));
        }
    }

    async fn apply_config(&mut self, config: Config) -> std::io::Result<()> {
        // Pending signals are sent first, while the objects that they are about still exist.
        let announce = |pipeline: &mut Pipeline| match &mut self.server {
            Some(server) => server.announce(pipeline),
            None => pipeline.engine.changes.discard_news(),
        };
        let before = self.runner.pipeline.reload(config, announce)?;
        self.follow_setup(Some(&before)).await;
        Ok(())
    }

    /// Updates the D-Bus objects and all watchers for a new configuration. `before` is the previous
    /// one, which is `None` at start. No call is answered meanwhile.
    async fn follow_setup(&mut self, before: Option<&Setup>) {
        self.runner.follow_setup().await;
        if let Some(server) = &mut self.server {
            server.publish(before, &self.runner.pipeline);
            self.follow_sleep();
        }
        self.uleds.update(&self.runner.pipeline.engine, &self.runner.events).await;
        self.breath_marks.update(&self.runner.pipeline, &self.runner.events).await;
        self.hardware_keys.update(&self.runner.pipeline, &self.runner.events);
    }

    /// Starts following suspend and resume. That takes a connection to the system bus, so a daemon
    /// on the session bus does it only once it has a real device.
    fn follow_sleep(&mut self) {
        let has_real_devices = self.runner.pipeline.real_devices().next().is_some();
        if !self.follows_sleep && (self.bus == BusKind::System || has_real_devices) {
            self.follows_sleep = true;
            tokio::spawn(logind::follow(self.runner.events.clone()));
        }
    }
}

/// Takes the daemon's name on its bus. Returns `None` under `--no-bus`.
async fn connect(options: &Options, first_serial: u64) -> Result<Option<Server>, Fatal> {
    if options.no_bus {
        return Ok(None);
    }
    match (Server::connect(options.bus(), first_serial).await, options.bus()) {
        (Ok(server), _) => Ok(Some(server)),
        (Err(zbus::Error::NameTaken), _) => Err(Fatal::NameTaken),
        (Err(error), BusKind::System) => Err(Fatal::NoSystemBus(error)),
        (Err(error), BusKind::Session) => Err(Fatal::NoSessionBus(error)),
    }
}
