//! The synchronous core of the daemon. It joins the engine, which renders frames, the scheduler,
//! which sends them to devices, and the saved state. It knows neither tokio nor zbus.
//!
//! A start and a reload take the same steps to apply a *setup*, which is a checked configuration:
//!
//! 1. The engine takes the devices, lights and inputs. New ones get their saved state.
//! 2. The caller reads the inputs' *sources*, such as files and services, for a short time at most.
//! 3. The engine takes the scenes, whose conditions thus start from real values.
//! 4. The caller's next [`Pipeline::tick`] renders the first frame.

mod handover;
mod hardware_key;
mod history;
mod left_behind;
mod shown;
mod shown_tracker;

use std::io;
use std::time::Duration;

use lumend_hardware::clock::Clock;

pub use self::handover::{Handover, SETTLING_TIME};
pub use self::history::History;
pub use self::shown_tracker::{ShownSerial, ShownTracker};
use crate::config::Config;
use crate::effect::System;
use crate::engine::{Device, Engine, Progress, Setup};
use crate::scheduler::{Health, Parting, Scheduler};
use crate::state_file::Store;

/// How long the first frame of a start, and of a reload, waits for the sources to be read.
const SOURCES_AT_START: Duration = Duration::from_millis(800);
const SOURCES_AT_RELOAD: Duration = Duration::from_millis(200);

pub struct Pipeline {
    pub engine: Engine,
    pub scheduler: Scheduler,
    pub store: Store,
    pub history: History,
    pub clock: Clock,
    /// While the first frame of a setup is held back, this is the latest time for it.
    first_frame_by: Option<Duration>,
    /// The running fades and timeouts of the process that handed over, until the first frame.
    earlier_progress: Option<Progress>,
}

impl Pipeline {
    /// Builds the engine and starts the workers. Nothing is written to a device before the first
    /// tick. The `handover` is empty unless another process has left the lights to this one.
    pub fn start(
        config: Config,
        mut scheduler: Scheduler,
        mut store: Store,
        system: Box<dyn System>,
        clock: Clock,
        handover: Handover,
    ) -> io::Result<Self> {
        store.prepare_for(&config.setup);
        // An earlier process may have left a device lit that is no longer in the configuration.
        for record in scheduler.hardware.records.left_behind(&config.setup.devices) {
            if let Some(spec) = left_behind::device_of(&record) {
                scheduler.switch_off(&spec)?;
            }
        }
        let mut pipeline = Self {
            engine: Engine::new(config.setup, system, clock.millis()),
            scheduler,
            store,
            history: History::default(),
            clock,
            first_frame_by: None,
            earlier_progress: handover.progress,
        };
        pipeline.follow_setup(&Setup::default(), config.frame_rate, SOURCES_AT_START)?;
        Ok(pipeline)
    }

    /// Takes on a new configuration, and returns the setup that was in force before.
    ///
    /// `announce` is called after the last frame of the old setup, so that it can send the signals
    /// while the objects that they are about still exist.
    pub fn reload(
        &mut self,
        config: Config,
        announce: impl FnOnce(&mut Self),
    ) -> io::Result<Setup> {
        // The previous start or reload may still be waiting for its sources.
        self.finish_reload();
        self.flush();
        announce(self);
        // The state of any light that the reload removes is copied while the light still exists.
        self.store.remember(&self.engine);
        self.scheduler.start_workers(&config.setup.devices)?;
        let before = self.engine.setup();
        self.store.prepare_for(&config.setup);
        self.engine.begin_reload(config.setup, self.clock.millis());
        self.follow_setup(&before, config.frame_rate, SOURCES_AT_RELOAD)?;
        Ok(before)
    }

    /// Does the rest of step 1, for the setup that the engine has just taken. The first frame is
    /// then held back for step 2, for no longer than `wait`.
    fn follow_setup(&mut self, before: &Setup, frame_rate: u32, wait: Duration) -> io::Result<()> {
        self.scheduler.configure(&self.engine, frame_rate)?;
        self.store.restore(&mut self.engine, before, self.clock.millis());
        self.first_frame_by = Some(self.clock.now() + wait);
        if !self.engine.awaits_sources() {
            self.finish_reload();
        }
        Ok(())
    }

    /// Does step 3, unless it is done already. To the engine, a start is a reload too.
    fn finish_reload(&mut self) {
        if self.engine.is_reloading() {
            self.engine.finish_reload(&self.store.scenes(), self.clock.millis());
            self.store.note_edits(&mut self.engine);
        }
    }

    /// Whether the first frame of a start or a reload has yet to be rendered.
    pub fn holds_first_frame(&self) -> bool {
        self.first_frame_by.is_some()
    }

    /// Whether that frame still waits for a source.
    pub fn waits_for_sources(&self) -> bool {
        self.first_frame_by
            .is_some_and(|latest| self.engine.awaits_sources() && self.clock.now() < latest)
    }

    /// When [`Self::tick`] next has work. `None` means that no timer is needed.
    pub fn next_tick(&self) -> Option<Duration> {
        match self.first_frame_by {
            Some(latest) if self.engine.awaits_sources() => Some(latest),
            Some(_) => Some(Duration::ZERO),
            None => self.scheduler.next_tick(&self.engine),
        }
    }

    /// Renders and posts a frame if one is due. Returns whether it did.
    pub fn tick(&mut self) -> bool {
        let has_rendered = if self.holds_first_frame() {
            self.flush()
        } else {
            self.scheduler.tick(&mut self.engine)
        };
        self.log_transitions();
        has_rendered
    }

    /// Renders and posts a frame without waiting for the tick, unless it is a first frame that is
    /// still held back. Returns whether it did.
    pub fn flush(&mut self) -> bool {
        if self.holds_first_frame() {
            if !self.waits_for_sources() {
                self.finish_reload();
            }
            // A scene that step 3 has switched on may need more readings, such as network links.
            if self.waits_for_sources() {
                return false;
            }
            self.release_first_frame();
        }
        self.scheduler.flush(&mut self.engine);
        self.log_transitions();
        true
    }

    fn release_first_frame(&mut self) {
        self.first_frame_by = None;
        if let Some(progress) = self.earlier_progress.take() {
            self.engine.resume(progress, self.clock.millis());
        }
    }

    /// Logs the scenes and claims that began or ended. This follows the frame, as it may be slow.
    fn log_transitions(&mut self) {
        let now = self.clock.millis();
        for transition in self.engine.changes.transitions.drain(..) {
            self.history.add(transition, now);
        }
        self.history.poll(now);
    }

    /// Gives the engine the workers' reports. Returns whether any device's health has changed.
    pub fn collect_reports(&mut self) -> bool {
        self.scheduler.collect_reports(&mut self.engine)
    }

    pub fn set_suspended(&mut self, is_suspended: bool) {
        self.scheduler.set_suspended(&mut self.engine, is_suspended);
        self.flush();
    }

    /// Shows the last changes, leaves each device as its `on-exit` key says, and saves the state. A
    /// worker that hangs is left behind after `timeout`.
    pub fn stop(&mut self, timeout: Duration) {
        self.flush();
        self.scheduler.stop(Parting::OnExit, timeout);
        self.finish();
    }

    fn finish(&mut self) {
        self.store.finish(&self.engine);
        self.history.finish(self.clock.millis());
    }

    /// The devices that are not simulated.
    pub fn real_devices(&self) -> impl Iterator<Item = &Device> {
        self.engine.devices().filter(|device| self.scheduler.simulator(device.id).is_none())
    }

    pub fn devices_that_are(&self, health: Health) -> impl Iterator<Item = &Device> {
        let has_health = move |device: &&Device| self.scheduler.status(device.id).health == health;
        self.engine.devices().filter(has_health)
    }
}
