//! A daemon for a test: the real pipeline on simulated devices, with a clock that the test moves.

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
use lumend_hardware::clock::{ManualClock, Millis, earliest};

use super::sources::Sources;

/// How often a light is looked at while its blinks are counted, if a chip or the kernel runs it.
const SAMPLING_INTERVAL: Millis = 5;

/// Every name given to its methods must be in the configuration. A checked script ensures that.
pub struct Simulation {
    config: Config,
    pipeline: Pipeline,
    workers: InlineWorkers,
    clock: ManualClock,
    state_file: Arc<MemoryFile>,
    sources: Sources,
}

impl Simulation {
    pub fn start(config: &Config, zone: TimeZone) -> io::Result<Self> {
        let workers = InlineWorkers::default();
        let clock = ManualClock::default();
        let state_file = Arc::default();
        let pipeline = start_pipeline(config, &workers, &clock, &state_file)?;
        let sources = Sources::new(zone);
        let mut simulation =
            Self { config: config.clone(), pipeline, workers, clock, state_file, sources };
        simulation.settle();
        Ok(simulation)
    }

    pub fn restart(&mut self) -> io::Result<()> {
        self.pipeline.store.finish(&self.pipeline.engine);
        self.workers = InlineWorkers::default();
        self.pipeline = start_pipeline(&self.config, &self.workers, &self.clock, &self.state_file)?;
        self.settle();
        Ok(())
    }

    pub fn engine(&self) -> &Engine {
        &self.pipeline.engine
    }

    pub fn light(&self, name: &str) -> &Light {
        self.engine().light_named(name).expect("the script has checked the name")
    }

    /// What the simulators put out on the light's brightest output, from 0 to 1.
    pub fn level(&self, light: &str) -> f64 {
        self.pipeline.shown_levels(self.light(light)).into_iter().fold(0.0, f64::max)
    }

    pub fn now(&self) -> Millis {
        self.pipeline.clock.millis()
    }

    pub fn wall_clock(&self) -> ZonedDateTime {
        self.sources.wall_clock(self.now())
    }

    pub fn set_wall_clock(&mut self, date: Option<Date>, time: Time) {
        self.sources.set_wall_clock(date, time, self.now());
        self.settle();
    }

    /// Gives an input a reading from its source, or from a client if it has none.
    pub fn set_input(&mut self, name: &str, reading: &str) -> io::Result<()> {
        let now = self.now();
        let engine = &mut self.pipeline.engine;
        let Some(input) = engine.input_named(name) else { return Ok(()) };
        let id = input.id;
        if matches!(input.spec.source, Some(Source::System(_))) {
            return self.set_system_state(name, reading);
        }
        if input.spec.source.is_some() {
            self.sources.set(name, Ok(reading.into()));
            engine.report_inputs([(id, Ok(reading.into()))], now);
        } else if let Err(refusal) = engine.set_input(id, reading, now) {
            tracing::warn!("{refusal}");
        }
        self.settle();
        Ok(())
    }

    /// Sets a `system` input. A halt shows the one frame that the stage `halted` would. Only a new
    /// boot can follow a halt, so the next state restarts the daemon first.
    fn set_system_state(&mut self, name: &str, state: &str) -> io::Result<()> {
        let is_halt = |state: &str| state.eq_ignore_ascii_case(SystemState::Halted.name());
        self.sources.set(name, Ok(state.into()));
        if self.engine().input_named(name).is_some_and(|input| is_halt(input.reading())) {
            self.restart()?;
        }
        let reading = self.engine().input_named(name).map(|input| (input.id, Ok(state.into())));
        self.pipeline.engine.report_inputs(reading, self.now());
        if is_halt(state) {
            self.pipeline.show_settled(|time| self.clock.set(time));
        }
        self.settle();
        Ok(())
    }

    pub fn switch_scene(&mut self, name: &str, is_on: bool) {
        let now = self.now();
        let engine = &mut self.pipeline.engine;
        if let Some(scene) = engine.scene_named(name) {
            let caller = Caller { program: "the test".into(), ..Caller::default() };
            engine.set_scene(scene.id, is_on, &caller, now);
        }
        self.settle();
    }

    /// Lets time pass. An effect depends on the time alone, so only the moments at which something
    /// begins or ends need a frame.
    pub fn wait(&mut self, millis: Millis) {
        let end = self.now() + millis;
        while self.now() < end {
            self.step_towards(end, self.engine().next_event());
        }
    }

    /// Lets time pass with each frame that the daemon would send. Returns how often the light has
    /// gone from lit to dark.
    pub fn count_blinks(&mut self, light: &str, millis: Millis) -> usize {
        let end = self.now() + millis;
        let mut blinks = 0;
        while self.now() < end {
            let was_lit = self.level(light) > 0.0;
            let sample = self.light(light).is_offloaded().then(|| self.now() + SAMPLING_INTERVAL);
            self.step_towards(end, earliest(self.engine().next_due(), sample));
            blinks += usize::from(was_lit && self.level(light) == 0.0);
        }
        blinks
    }

    /// Moves on to `due`, unless the `end` or a new reading comes first.
    fn step_towards(&mut self, end: Millis, due: Option<Millis>) {
        let next = earliest(due, self.sources.due()).unwrap_or(end);
        self.clock.set(next.clamp(self.now() + 1, end));
        self.settle();
    }

    /// Does all that is to be done at the present moment.
    fn settle(&mut self) {
        loop {
            let now = self.now();
            let news = self.sources.news(&self.pipeline.engine, now);
            if !news.is_empty() {
                self.pipeline.engine.report_inputs(news, now);
                continue;
            }
            self.pipeline.flush();
            self.workers.run_until_idle();
            self.pipeline.collect_reports();
            let engine = &mut self.pipeline.engine;
            // The frame may have ended the value of an input that a `time` follows.
            let news = self.sources.news(engine, now);
            let is_at_rest = news.is_empty() && engine.changed_devices().is_empty();
            engine.report_inputs(news, now);
            engine.changes.discard_news();
            if is_at_rest {
                return;
            }
        }
    }
}

fn start_pipeline(
    config: &Config,
    workers: &InlineWorkers,
    clock: &ManualClock,
    state_file: &Arc<MemoryFile>,
) -> io::Result<Pipeline> {
    let hardware = Hardware::new(true, clock.clock());
    let scheduler = Scheduler::new(hardware, clock.clock(), Arc::new(|| ()), workers.launcher());
    let store = Store::new(state_file.clone(), Arc::new(|| ()));
    Pipeline::start(
        config.clone(),
        scheduler,
        store,
        Box::new(IdleComputer),
        clock.clock(),
        Handover::default(),
    )
}
