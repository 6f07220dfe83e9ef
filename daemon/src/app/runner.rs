//! Runs the pipeline in real time, with the sources and the devices' events. The daemon and a stage
//! each build their main loop from this.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use lumend_core::config::Config;
use lumend_core::engine::Setup;
use lumend_core::pipeline::{Handover, Pipeline};
use lumend_core::scheduler::{Health, Scheduler, Worker};
use lumend_core::state_file::{
    DiskFile, MemoryFile, ReadOnlyFile, StateFile, Store, close_to_others,
};
use lumend_hardware::Hardware;
use lumend_hardware::bus::spi::CoreClock;
use lumend_hardware::clock::Clock;
use lumend_hardware::device::{DeviceSpec, RecordFolder};
use lumend_hardware::drivers::kernel_led::{BorrowedLeds, KernelLedSpec};
use lumend_hardware::threads::Notifier;
use tokio::sync::{Notify, mpsc};
use tokio::time::timeout;

use super::reloader::Reloader;
use super::{Configuration, Options, signals};
use crate::linux::hotplug::Hotplug;
use crate::linux::timer::Timer;
use crate::linux::{Event, Events, procfs};
use crate::sources::Watchers;

/// How long a handover waits for the devices to take the last frame, and then for a worker that hangs.
const CATCH_UP_TIMEOUT: Duration = Duration::from_millis(250);
const HANDOVER_TIMEOUT: Duration = Duration::from_millis(50);

pub struct Runner {
    pub pipeline: Pipeline,
    pub reloader: Reloader,
    pub watchers: Watchers,
    hotplug: Hotplug,
    pub timer: Timer,
    /// Wakes the main loop when a worker has news of a device, when a source has been read, or when
    /// saving the state has failed.
    pub reports: Arc<Notify>,
    pub events: Events,
    pub inbox: mpsc::Receiver<Event>,
}

impl Runner {
    /// Nothing is written to a device before [`Self::follow_setup`].
    pub fn start(
        options: &Options,
        configuration: Configuration,
        config: Config,
        clock: Clock,
        handover: Handover,
    ) -> io::Result<Self> {
        let (events, inbox) = mpsc::channel(32);
        signals::forward(events.clone())?;
        let reports = Arc::new(Notify::new());
        let wakeup = reports.clone();
        let notify: Notifier = Arc::new(move || wakeup.notify_one());
        if let Some(folder) = options.session_state_dir() {
            close_to_others(&folder);
        }
        let hardware = hardware(options, &config.setup, clock.clone())?;
        let scheduler =
            Scheduler::new(hardware, clock.clone(), notify.clone(), Box::new(Worker::spawn));
        let store = Store::new(state_file(options), notify.clone());
        let system = procfs::Linux::default();
        let links = system.links.clone();
        Ok(Self {
            watchers: Watchers::new(options.bus(), options.simulate, links, clock.clone(), notify),
            pipeline: Pipeline::start(config, scheduler, store, Box::new(system), clock, handover)?,
            reloader: Reloader::new(configuration),
            hotplug: Hotplug::new(options.stage.is_some()),
            timer: Timer::new()?,
            reports,
            events,
            inbox,
        })
    }

    /// Follows the sources and the devices of the engine's setup, and renders its first frame.
    pub async fn follow_setup(&mut self) {
        self.watchers.update(&self.pipeline.engine);
        self.hotplug.update(&self.pipeline, &self.events);
        while !self.pipeline.tick() {
            self.await_readings().await;
        }
        // The wait may have used up a wake-up that was about a device.
        self.reports.notify_one();
    }

    /// Delivers the next readings of the sources, unless the first frame is due before they come.
    pub async fn await_readings(&mut self) {
        self.watchers.follow_links_if_wanted();
        let due = self.pipeline.next_tick().unwrap_or_default();
        let _ =
            timeout(due.saturating_sub(self.pipeline.clock.now()), self.reports.notified()).await;
        self.watchers.deliver(&mut self.pipeline.engine);
    }

    /// Runs the timers of the state file and of the sources. Returns when they or the pipeline next have
    /// work, if ever.
    pub fn poll(&mut self, now: Duration) -> Option<Duration> {
        let Pipeline { engine, store, .. } = &mut self.pipeline;
        store.poll(engine, now);
        let deadlines = [
            self.pipeline.next_tick(),
            self.pipeline.store.due(),
            self.pipeline.history.due(),
            self.watchers.poll(&self.pipeline.engine, now),
        ];
        deadlines.into_iter().flatten().min()
    }

    /// Acts on an `event` if it is about a device that has come, gone or changed.
    pub fn follow_device_event(&self, event: &Event) {
        let scheduler = &self.pipeline.scheduler;
        match event {
            Event::BusMoved => {
                let offline: Vec<_> = self.offline_devices().collect();
                scheduler.reopen(|device| offline.contains(&device));
            }
            Event::KernelLedMoved(name) => {
                let is_meant =
                    |led: &KernelLedSpec| name.as_ref().is_none_or(|name| led.may_be_named(name));
                scheduler.reopen(|device| device.of_kind().is_some_and(is_meant));
            }
            Event::KernelLedChanged(name) => {
                let is_meant = |led: &KernelLedSpec| led.may_be_named(name);
                scheduler.refresh(|device| device.of_kind().is_some_and(is_meant));
            }
            _ => {}
        }
    }

    /// Returns whether the health of any device has changed.
    pub fn collect_reports(&mut self) -> bool {
        self.watchers.deliver(&mut self.pipeline.engine);
        let has_new_health = self.pipeline.collect_reports();
        if has_new_health {
            self.ask_for_refit();
        }
        has_new_health
    }

    /// Has the configuration rebuilt if a kernel LED has appeared with another range or other colors
    /// than were guessed while it was absent.
    pub fn ask_for_refit(&mut self) {
        let offline_leds =
            self.offline_devices().filter_map(DeviceSpec::of_kind).cloned().collect();
        self.reloader.ask_for_refit(offline_leds);
    }

    fn offline_devices(&self) -> impl Iterator<Item = &DeviceSpec> {
        self.pipeline.devices_that_are(Health::Offline).map(|device| &device.spec)
    }

    /// Waits until each device that answers has taken its last frame, or for `patience` at most.
    pub async fn await_last_frame(&self, patience: Duration) {
        let caught_up = async {
            while !self.pipeline.scheduler.has_caught_up() {
                self.reports.notified().await;
            }
        };
        // A device that hangs must not hold up a boot or a shutdown.
        let _ = timeout(patience, caught_up).await;
    }

    /// Stops, and leaves the lights as they are.
    pub async fn hand_over(&mut self) -> Handover {
        self.await_last_frame(CATCH_UP_TIMEOUT).await;
        self.pipeline.hand_over(HANDOVER_TIMEOUT)
    }
}

fn state_file(options: &Options) -> Arc<dyn StateFile> {
    let Some(folder) = options.state_dir() else { return Arc::new(MemoryFile::default()) };
    let file = DiskFile::in_folder(&folder);
    if options.stage.is_some() { Arc::new(ReadOnlyFile(file)) } else { Arc::new(file) }
}

/// The records of lit devices and of borrowed kernel LEDs are in the runtime folder if there is one,
/// since a stage cannot write elsewhere.
fn hardware(options: &Options, setup: &Setup, clock: Clock) -> io::Result<Hardware> {
    const RECORDS: &str = "borrowed";
    let mut hardware = Hardware::new(options.simulate, clock);
    if options.simulate {
        return Ok(hardware);
    }
    if let Some(folder) = options.runtime_dir().or(options.state_dir()) {
        hardware.records = RecordFolder::within(&folder.join("lit"));
    }
    *hardware.shared.get() = CoreClock {
        verdict_file: hardware.records.path_of("spi-clock-moves"),
        waits_for_mount: options.stage.is_some(),
        ..CoreClock::default()
    };
    let leds = hardware.shared.get::<BorrowedLeds>();
    if let Some(folder) = options.runtime_dir() {
        leds.keep_records_in(folder.join(RECORDS));
    }
    if let Some(state_dir) = options.state_dir().filter(|_| options.stage.is_none()) {
        let folder = state_dir.join(RECORDS);
        match options.runtime_dir() {
            Some(_) => leds.adopt_records_from(folder),
            None => leds.keep_records_in(folder),
        }
        leds.give_back_others(&setup.devices)?;
    }
    Ok(hardware)
}
