//! The main loop: one thread that takes calls and events, and ticks the scheduler.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant, UNIX_EPOCH};

use tokio::sync::{Notify, mpsc, oneshot};
use tokio::time::timeout;

use super::{Configuration, Fatal, Options, signals, summary};
use crate::broker::BusKind;
use crate::clock::Clock;
use crate::config::Config;
use crate::dbus::Server;
use crate::engine::Setup;
use crate::host::hotplug::Hotplug;
use crate::host::marks::Marks;
use crate::host::systemd::{self, Watchdog};
use crate::host::timer::Timer;
use crate::host::uleds::Uleds;
use crate::host::{Event, Events, logind, procfs};
use crate::kernel_led::{self, Notes};
use crate::light::Patch;
use crate::pipeline::Pipeline;
use crate::refusal::Refusal;
use crate::saved::Store;
use crate::scheduler::{Alarm, Hardware, Health};

/// How long the start and the stop wait for a bus that hangs.
const START_PATIENCE: Duration = Duration::from_millis(500);
const STOP_PATIENCE: Duration = Duration::from_secs(2);

pub struct Daemon {
    pipeline: Pipeline,
    server: Server,
    bus: BusKind,
    follows_sleep: bool,
    configuration: Configuration,
    store: Store,
    uleds: Uleds,
    marks: Marks,
    hotplug: Hotplug,
    watchdog: Watchdog,
    timer: Timer,
    /// Rung by the bus workers, and by a save that fails.
    reports: Arc<Notify>,
    events: Events,
    inbox: mpsc::Receiver<Event>,
    /// Holds up the computer's sleep until the chips are dark.
    sleeper: Option<oneshot::Sender<()>>,
}

impl Daemon {
    pub(super) async fn start(
        options: &Options,
        configuration: Configuration,
        config: Config,
    ) -> Result<Self, Fatal> {
        // No daemon makes a claim or a frame in every microsecond, so the next one's numbers are past these.
        let microseconds = UNIX_EPOCH.elapsed().unwrap_or_default().as_micros() as u64;
        // The name comes before any chip or file, so that a second daemon leaves those alone.
        let server = Server::connect(options.bus(), microseconds)
            .await
            .map_err(|error| Fatal::connecting(options.bus(), error))?;
        let (events, inbox) = mpsc::channel(32);
        signals::forward(events.clone())?;

        let reports = Arc::new(Notify::new());
        let bell = reports.clone();
        let alarm: Alarm = Arc::new(move || bell.notify_one());
        let clock = Clock::since(Instant::now());
        let hardware = hardware(options, &config.setup, clock.clone())?;
        let mut daemon = Self {
            pipeline: Pipeline::new(
                config,
                hardware,
                Box::new(procfs::Linux),
                clock,
                alarm.clone(),
            )?,
            server,
            bus: options.bus(),
            follows_sleep: false,
            configuration,
            store: Store::new(options.state_dir(), alarm),
            uleds: Uleds::default(),
            marks: Marks::default(),
            hotplug: Hotplug::default(),
            watchdog: Watchdog::from_environment(),
            timer: Timer::new()?,
            reports,
            events,
            inbox,
            sleeper: None,
        };
        daemon.pipeline.engine.number_claims_from(microseconds);
        daemon.take_up_setup(None).await;
        daemon.await_first_frame().await;
        daemon.refit_kernel_leds().await;
        tracing::info!("{}", daemon.publish_status());
        systemd::ready();
        Ok(daemon)
    }

    pub(super) async fn run(mut self) -> Result<(), Fatal> {
        let outcome = self.serve().await;
        systemd::stopping();
        self.pipeline.flush();
        self.pipeline.scheduler.stop(STOP_PATIENCE);
        self.store.finish(&self.pipeline.engine);
        // The last replies are a courtesy.
        let _ = timeout(START_PATIENCE, self.server.drain()).await;
        outcome
    }

    async fn serve(&mut self) -> Result<(), Fatal> {
        loop {
            if let Some(call) = self.server.run_calls(&mut self.pipeline) {
                let outcome = self.reload().await;
                self.server.answer_reload(call, outcome);
            }
            let due = self.do_what_is_due();
            self.timer.set(due, &self.pipeline.clock)?;
            tokio::select! {
                biased;
                Some(event) = self.inbox.recv() => if self.handle(event).await.is_break() {
                    return Ok(());
                },
                () = self.reports.notified() => self.hear_reports().await,
                exchanged = self.server.exchange() => if let Some(stuck) = exchanged.map_err(Fatal::BusLost)? {
                    self.server.move_to(stuck, &mut self.pipeline).await.map_err(Fatal::BusLost)?;
                },
                rung = self.timer.rung() => rung?,
            }
        }
    }

    /// Returns when it must be called again, if nothing happens before.
    fn do_what_is_due(&mut self) -> Option<Duration> {
        if self.pipeline.tick() {
            self.server.announce(&mut self.pipeline);
        }
        self.server.poll(&self.pipeline);
        let Pipeline { engine, scheduler, clock } = &mut self.pipeline;
        self.sleeper.take_if(|_| scheduler.has_caught_up());
        let now = clock.now();
        self.store.poll(engine, now);
        self.watchdog.poll(now);
        let deadlines = [
            scheduler.next_tick(engine),
            self.server.next_deadline(),
            self.store.due(),
            self.watchdog.due(),
        ];
        deadlines.into_iter().flatten().min()
    }

    async fn handle(&mut self, event: Event) -> ControlFlow<()> {
        match event {
            Event::Stop => return ControlFlow::Break(()),
            // A failure has been logged, and there is no caller to tell.
            Event::Reload => drop(self.reload().await),
            Event::Sleep(sleeper) => {
                self.sleeper = Some(sleeper);
                self.pipeline.set_suspended(true);
            }
            Event::Wake => self.pipeline.set_suspended(false),
            Event::BreathMark { chip, is_high } => self.server.announce_breath_mark(&chip, is_high),
            Event::KernelLedMoved(name) => {
                self.pipeline.scheduler.probe_kernel_leds(name.as_deref())
            }
            Event::SysfsRetry => self.uleds.update(&self.pipeline.engine, &self.events).await,
            Event::SysfsBrightness { light, brightness } => {
                let Pipeline { engine, clock, .. } = &mut self.pipeline;
                let patch = Patch { brightness: Some(brightness), ..Patch::default() };
                if let Err(refusal) = engine
                    .find_light(&light)
                    .and_then(|id| engine.apply(vec![(id, patch)], clock.millis()))
                {
                    tracing::debug!("a brightness from sysfs is ignored: {refusal}");
                }
            }
        }
        ControlFlow::Continue(())
    }

    async fn hear_reports(&mut self) {
        if self.pipeline.scheduler.collect_reports(&mut self.pipeline.engine) {
            self.refit_kernel_leds().await;
            self.publish_status();
        }
    }

    /// An LED that was absent may turn out to be another sort than its light was made for.
    async fn refit_kernel_leds(&mut self) {
        let has_misfit = self.pipeline.has_misjudged_led();
        let outcome = match has_misfit.then(|| self.configuration.probe_again()).flatten() {
            Some(Ok(config)) => self.take_up(config).await.map_err(|error| error.to_string()),
            Some(Err(error)) => Err(error.to_string()),
            None => Ok(()),
        };
        if let Err(error) = outcome {
            tracing::error!("a kernel LED has come that does not suit its light: {error}");
        }
    }

    fn publish_status(&self) -> String {
        let status = summary::status(&self.pipeline, self.configuration.main_file());
        systemd::status(&status);
        status
    }

    async fn reload(&mut self) -> Result<(), Refusal> {
        systemd::reloading();
        let outcome = self.try_to_reload().await;
        match &outcome {
            Ok(()) => tracing::info!("Reloaded. {}", self.publish_status()),
            Err(refusal) => {
                tracing::error!("{refusal}");
                systemd::status(&refusal.message);
            }
        }
        systemd::ready();
        outcome
    }

    async fn try_to_reload(&mut self) -> Result<(), Refusal> {
        let unchanged = |error: &dyn std::fmt::Display| {
            Refusal::invalid(format!("nothing was reloaded: {error}"))
        };
        let config = self.configuration.read_files().map_err(|error| unchanged(&error))?;
        self.take_up(config).await.map_err(|error| unchanged(&error))
    }

    async fn take_up(&mut self, config: Config) -> std::io::Result<()> {
        // The journal refers to lights by indices that are about to change.
        self.pipeline.flush();
        self.server.announce(&mut self.pipeline);
        self.store.remember(&self.pipeline.engine);
        let before = self.pipeline.reload(config)?;
        self.take_up_setup(Some(&before)).await;
        Ok(())
    }

    /// Brings everything around the engine into line with its setup.
    async fn take_up_setup(&mut self, before: Option<&Setup>) {
        let Pipeline { engine, clock, .. } = &mut self.pipeline;
        // Before the first frame, so that the chips never show anything but the restored state.
        self.store.restore(engine, before.unwrap_or(&Setup::default()), clock.millis());
        self.pipeline.flush();
        self.server.publish(before, &self.pipeline);
        self.uleds.update(&self.pipeline.engine, &self.events).await;
        self.marks.update(&self.pipeline, &self.events).await;
        self.hotplug.update(&self.pipeline, &self.events);
        self.follow_sleep();
    }

    /// A session daemon has no business on the system bus until it has a real chip.
    fn follow_sleep(&mut self) {
        let has_real_devices = self.pipeline.real_devices().next().is_some();
        if !self.follows_sleep && (self.bus == BusKind::System || has_real_devices) {
            self.follows_sleep = true;
            tokio::spawn(logind::follow(self.events.clone()));
        }
    }

    /// So that each chip's State is true by the time that the daemon says it is ready.
    async fn await_first_frame(&mut self) {
        let Pipeline { engine, scheduler, .. } = &mut self.pipeline;
        let all_tried = async {
            while engine
                .devices()
                .any(|device| scheduler.status(device.id).health == Health::Untried)
            {
                self.reports.notified().await;
            }
        };
        // A chip that is late reports itself in the main loop.
        let _ = timeout(START_PATIENCE, all_tried).await;
        scheduler.collect_reports(engine);
        // No call has been answered yet, so nobody has seen an earlier value.
        engine.journal.changed.clear();
    }
}

/// A simulation leaves the loans of real LEDs alone.
fn hardware(options: &Options, setup: &Setup, clock: Clock) -> std::io::Result<Hardware> {
    let hardware = Hardware::new(options.simulate, clock);
    if options.simulate {
        return Ok(hardware);
    }
    let notes = Notes::in_folder(options.state_dir().join("borrowed"));
    let named: Vec<_> =
        setup.devices.iter().filter_map(|device| Some(&*device.as_kernel_led()?.folder)).collect();
    kernel_led::give_back_forgotten(&notes, &named)?;
    Ok(hardware.with_notes(notes))
}
