//! A computer for a test: the real pipeline on simulated devices, with a clock that the test moves.
//! `time.rs` lets time pass, and `stages.rs` halts the computer and boots it.

mod stages;
mod time;

use std::io;
use std::sync::Arc;

use jiff::ZonedDateTime;
use jiff::civil::{Date, Time};
use jiff::tz::TimeZone;
use lumend_core::config::Config;
use lumend_core::effect::IdleComputer;
use lumend_core::engine::{Caller, Engine, Light};
use lumend_core::input::{Source, SystemState};
use lumend_core::pipeline::{Handover, Pipeline};
use lumend_core::scheduler::{InlineWorkers, Scheduler};
use lumend_core::state_file::{MemoryFile, Store};
use lumend_hardware::Hardware;
use lumend_hardware::clock::{ManualClock, Millis};

use super::picture::Picture;
use super::sources::Sources;

/// Every name given to its methods must be in the configuration. A checked script ensures that.
pub struct Simulation {
    config: Config,
    process: Process,
    clock: ManualClock,
    state_file: Arc<MemoryFile>,
    sources: Sources,
    /// What the test has last given a `system` input.
    system_state: Option<SystemState>,
}

/// The lumend that drives the lights, which is the daemon or a stage.
struct Process {
    pipeline: Pipeline,
    workers: InlineWorkers,
    /// The state that the stage runs for, or `None` for the daemon.
    stage: Option<SystemState>,
}

impl Simulation {
    pub fn start(config: &Config, zone: TimeZone) -> io::Result<Self> {
        let clock = ManualClock::default();
        let state_file = Arc::default();
        let mut simulation = Self {
            process: Process::start(config, None, Handover::default(), &clock, &state_file)?,
            config: config.clone(),
            clock,
            state_file,
            sources: Sources::new(zone),
            system_state: None,
        };
        simulation.settle();
        Ok(simulation)
    }

    pub fn engine(&self) -> &Engine {
        &self.process.pipeline.engine
    }

    pub fn light(&self, name: &str) -> &Light {
        self.engine().light_named(name).expect("the script has checked the name")
    }

    /// What the simulators put out for a light now.
    pub fn picture(&self, name: &str) -> Picture<'_> {
        let light = self.light(name);
        Picture { light, levels: self.process.pipeline.shown_levels(light) }
    }

    /// The picture by which a light's color is judged. That is the present one, unless the light
    /// is in the dark or dim part of a blink or a breath. Then it is that of the next peak.
    pub fn picture_for_color(&self, name: &str) -> Picture<'_> {
        let present = self.picture(name);
        let Some(levels) = self.process.pipeline.next_peak(present.light) else { return present };
        let peak = Picture { light: present.light, levels };
        let effect = &present.light.top_state().effect;
        let only_dims = !effect.has_own_colors() && !effect.varies_by_pixel(present.pixel_count());
        // Without a pixel, `level` gives that of the light's brightest output.
        let level = present.level(None);
        if level == 0.0 || (only_dims && level < peak.level(None) / 2.0) { peak } else { present }
    }

    pub fn is_lit_or_blinking(&self, name: &str) -> bool {
        self.picture_for_color(name).level(None) > 0.0
    }

    /// The trigger that the kernel runs on a light, if any.
    pub fn trigger(&self, name: &str) -> Option<String> {
        let scheduler = &self.process.pipeline.scheduler;
        self.light(name).devices().find_map(|device| scheduler.simulator(device)?.trigger())
    }

    pub fn now(&self) -> Millis {
        self.process.pipeline.clock.millis()
    }

    pub fn wall_clock(&self) -> ZonedDateTime {
        self.sources.wall_clock(self.now())
    }

    pub fn set_wall_clock(&mut self, date: Option<Date>, time: Time) {
        self.sources.set_wall_clock(date, time, self.now());
        self.settle();
    }

    /// Gives some inputs their readings. Those of clients come in one call, and those of sources in
    /// one report.
    pub fn set_inputs(&mut self, readings: &[(String, String)]) -> io::Result<()> {
        let (mut of_clients, mut of_sources, mut of_system) = (Vec::new(), Vec::new(), None);
        for (name, reading) in readings {
            let Some(input) = self.engine().input_named(name) else { continue };
            match self.config.setup.input(name).and_then(|input| input.source.as_ref()) {
                Some(Source::System(_)) => of_system = Some(SystemState::named(reading)),
                Some(_) => of_sources.push((name.clone(), reading.as_str())),
                None => of_clients.push((input.id, reading.as_str())),
            }
        }
        if !of_clients.is_empty() {
            self.require_daemon()?;
            let now = self.now();
            self.process.pipeline.engine.set_inputs(&of_clients, now).map_err(io::Error::other)?;
        }
        self.report_readings(of_sources);
        of_system.map_or(Ok(()), |state| self.set_system_state(state))
    }

    /// Stores the readings of sources, and gives the engine those that it follows. A stage does not
    /// follow every source, and after a halt nothing follows any.
    fn report_readings(&mut self, readings: Vec<(String, &str)>) {
        let mut news = Vec::new();
        for (name, reading) in readings {
            self.sources.set(&name, Ok(reading.into()));
            let input = self.engine().input_named(&name);
            let followed = input.filter(|input| input.spec.source.is_some() && !self.is_halted());
            news.extend(followed.map(|input| (input.id, Ok(reading.into()))));
        }
        let now = self.now();
        self.process.pipeline.engine.report_inputs(news, now);
        self.show_change();
    }

    pub fn switch_scene(&mut self, name: &str, is_on: bool) -> io::Result<()> {
        self.require_daemon()?;
        let now = self.now();
        let engine = &mut self.process.pipeline.engine;
        if let Some(scene) = engine.scene_named(name) {
            let caller = Caller { program: "the test".into(), ..Caller::default() };
            engine.set_scene(scene.id, is_on, &caller, now);
        }
        self.show_change();
        Ok(())
    }
}

impl Process {
    fn start(
        config: &Config,
        stage: Option<SystemState>,
        handover: Handover,
        clock: &ManualClock,
        state_file: &Arc<MemoryFile>,
    ) -> io::Result<Self> {
        let workers = InlineWorkers::default();
        let simulates_everything = true;
        let hardware = Hardware::new(simulates_everything, clock.clock());
        // A test has no main loop to wake, so this notifier and that of the store do nothing.
        let scheduler =
            Scheduler::new(hardware, clock.clock(), Arc::new(|| ()), workers.launcher());
        let (config, state_file) = match stage {
            None => (config.clone(), state_file.clone()),
            // A stage reads the saved state, and never writes it.
            Some(state) => (config.clone().for_stage(state), Arc::new(state_file.copy())),
        };
        let store = Store::new(state_file, Arc::new(|| ()));
        let system = Box::new(IdleComputer);
        let pipeline = Pipeline::start(config, scheduler, store, system, clock.clock(), handover)?;
        Ok(Self { pipeline, workers, stage })
    }
}
