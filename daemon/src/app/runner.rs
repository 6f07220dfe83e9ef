//! The part of the main loop that the daemon shares with a stage, its stand-in during a boot.
//!
//! The *pipeline* is the synchronous core, which renders frames and posts them to the devices. The
//! runner feeds it real time, device hotplug events, and the readings of the inputs' *sources*.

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
use super::{Configuration, Options};
use crate::linux::hotplug::Hotplug;
use crate::linux::timer::Timer;
use crate::linux::{Event, Events, procfs, signals};
use crate::sources::Watchers;

/// How long a handover to the next process waits for the devices to take the last frame.
const CATCH_UP_TIMEOUT: Duration = Duration::from_millis(250);
/// How long a handover then waits for the devices' worker threads to end.
const HANDOVER_TIMEOUT: Duration = Duration::from_millis(50);

pub struct Runner {
    pub pipeline: Pipeline,
    pub reloader: Reloader,
    pub watchers: Watchers,
    hotplug: Hotplug,
    pub timer: Timer,
    /// Notified when a device's status changes, a source is read, or saving the state fails.
    pub reports: Arc<Notify>,
    /// The sending end of `inbox`.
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
        // A session's default state folder is lumend's alone, so other users lose their access.
        if let Some(folder) = options.session_state_dir() {
            close_to_others(&folder);
        }
        let hardware = open_hardware(options, &config.setup, clock.clone())?;
        let scheduler =
            Scheduler::new(hardware, clock.clone(), notify.clone(), Box::new(Worker::spawn));
        let store = Store::new(state_file(options), notify.clone());
        let system = procfs::Linux::default();
        let links = system.links.clone(); // The network links, which `Watchers` keeps up to date.
        Ok(Self {
            watchers: Watchers::new(options.bus(), options.simulate, links, clock.clone(), notify),
            pipeline: Pipeline::start(config, scheduler, store, Box::new(system), clock, handover)?,
            reloader: Reloader::new(configuration),
            hotplug: Hotplug::default(),
            timer: Timer::new()?,
            reports,
            events,
            inbox,
        })
    }

    /// Watches the sources and devices of a new configuration, and renders its first frame.
    pub async fn follow_setup(&mut self) {
        self.watchers.update(&self.pipeline.engine);
        self.hotplug.update(&self.pipeline, &self.events);
        // The pipeline holds that frame back until the sources are read, or a deadline passes.
        while !self.pipeline.tick() {
            self.await_readings().await;
        }
        // `await_readings` may have consumed a notification about a device, so it is sent again.
        self.reports.notify_one();
    }

    /// Waits for a source to be read or the first frame to be due, and delivers any readings.
    pub async fn await_readings(&mut self) {
        self.watchers.follow_links_if_wanted();
        let due = self.pipeline.next_tick().unwrap_or_default();
        let _ =
            timeout(due.saturating_sub(self.pipeline.clock.now()), self.reports.notified()).await;
        self.watchers.deliver(&mut self.pipeline.engine);
    }

    /// Saves the state and polls the sources if that is due. Returns the next deadline, if any.
    pub fn poll(&mut self, now: Duration) -> Option<Duration> {
        self.pipeline.store.poll(&mut self.pipeline.engine, now);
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
            // Only a write tells whether a device has gone, and the kernel cannot finish removing
            // an I2C adapter until its chips have been closed.
            Event::BusHotplug => {
                let offline: Vec<_> = self.offline_devices().collect();
                scheduler.reopen(|device| offline.contains(&device));
                scheduler.refresh(|_| true);
            }
            // An event with no name may be about any LED.
            Event::KernelLedHotplug(name) => {
                let matches =
                    |led: &KernelLedSpec| name.as_ref().is_none_or(|name| led.may_be_named(name));
                scheduler.reopen(|device| device.of_kind().is_some_and(matches));
                if name.is_none() {
                    scheduler.refresh(|_| true);
                }
            }
            Event::KernelLedChanged(name) => {
                let matches = |led: &KernelLedSpec| led.may_be_named(name);
                scheduler.refresh(|device| device.of_kind().is_some_and(matches));
            }
            _ => {}
        }
    }

    /// Gives the engine the news behind `reports`. Returns whether any device's health changed.
    pub fn collect_reports(&mut self) -> bool {
        self.watchers.deliver(&mut self.pipeline.engine);
        let has_new_health = self.pipeline.collect_reports();
        if has_new_health {
            self.ask_for_refit();
        }
        has_new_health
    }

    /// Asks for a *refit*: the reloader examines the offline kernel LEDs, and rebuilds the
    /// configuration if one has appeared with an unexpected range or colors.
    pub fn ask_for_refit(&mut self) {
        let kernel_leds = self.offline_devices().filter_map(DeviceSpec::of_kind);
        self.reloader.offline_leds = kernel_leds.cloned().collect();
    }

    fn offline_devices(&self) -> impl Iterator<Item = &DeviceSpec> {
        self.pipeline.devices_that_are(Health::Offline).map(|device| &device.spec)
    }

    /// Waits until `is_done` holds, but for `limit` at most, since a device may hang.
    pub async fn await_devices(&self, limit: Duration, is_done: impl Fn(&Pipeline) -> bool) {
        let waiting = async {
            while !is_done(&self.pipeline) {
                self.reports.notified().await;
            }
        };
        let _ = timeout(limit, waiting).await;
    }

    /// Stops, and leaves the lights lit. Returns the running effects, for the next process.
    pub async fn hand_over(&mut self) -> Handover {
        self.await_devices(CATCH_UP_TIMEOUT, |pipeline| pipeline.scheduler.has_caught_up()).await;
        self.pipeline.hand_over(HANDOVER_TIMEOUT)
    }
}

fn state_file(options: &Options) -> Arc<dyn StateFile> {
    let Some(folder) = options.state_dir() else { return Arc::new(MemoryFile::default()) };
    let file = DiskFile::in_folder(&folder);
    if options.stage.is_some() { Arc::new(ReadOnlyFile(file)) } else { Arc::new(file) }
}

/// Sets up the hardware and its *records*: files that tell the next process, even after a crash,
/// which devices are lit and how to restore the kernel LEDs that lumend has borrowed. The records
/// go in the runtime folder if there is one, since a stage cannot write elsewhere.
fn open_hardware(options: &Options, setup: &Setup, clock: Clock) -> io::Result<Hardware> {
    let mut hardware = Hardware::new(options.simulate, clock);
    if options.simulate {
        return Ok(hardware);
    }
    if let Some(folder) = options.runtime_dir().or(options.state_dir()) {
        hardware.records = RecordFolder::within(&folder.join("lit"));
    }
    // SPI strips need to know whether the processor's core clock, and so the SPI rate, can vary.
    *hardware.shared.get() = CoreClock {
        verdict_file: hardware.records.path_of("spi-clock-moves"),
        waits_for_mount: options.stage.is_some(),
        ..CoreClock::default()
    };
    const BORROWED: &str = "borrowed";
    let leds = hardware.shared.get::<BorrowedLeds>();
    if let Some(folder) = options.runtime_dir() {
        leds.keep_records_in(folder.join(BORROWED));
    }
    if let Some(state_dir) = options.state_dir().filter(|_| options.stage.is_none()) {
        let folder = state_dir.join(BORROWED);
        match options.runtime_dir() {
            // An earlier release kept its records in the state folder.
            Some(_) => leds.adopt_records_from(folder),
            None => leds.keep_records_in(folder),
        }
        // Release the LEDs that a crashed daemon had borrowed, and that are no longer configured.
        leds.give_back_others(&setup.devices)?;
    }
    Ok(hardware)
}
