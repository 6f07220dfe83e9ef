//! The test rig. It runs the daemon's pipeline and its workers on one thread with a supplied
//! clock, so every test is exact.

use std::ops::Deref;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use lumend_animation::Animation;
use lumend_core::config::Config;
use lumend_core::effect::Animations;
use lumend_core::engine::{Caller, ClaimId, Lifetime, Patches, Setup};
use lumend_core::light::{Dimming, Gamma, Patch};
use lumend_core::pipeline::{Handover, Pipeline};
use lumend_core::scheduler::{InlineWorkers, Scheduler, Worker};
pub use lumend_core::state_file::MemoryFile;
use lumend_core::state_file::Store;
use lumend_hardware::Hardware;
pub use lumend_hardware::clock::ManualClock;
use lumend_hardware::device::RecordFolder;
use lumend_hardware::frame::Setting;
use lumend_hardware::refusal::Refusal;
use tempfile::TempDir;

pub use self::fakes::*;
pub use self::log::{log_of, warnings_of};
pub use self::shorthand::*;

mod fakes;
mod log;
mod observe;
mod shorthand;

pub type Messages = Vec<Vec<u8>>;

pub struct Rig {
    pub pipeline: Pipeline,
    pub workers: InlineWorkers,
    pub system: FakeSystem,

    /// The number of the first frame of the configuration that is in force.
    pub loaded_at: u64,
    frame_rate: u32,
    pub state_file: Arc<MemoryFile>,
    pub manual_clock: ManualClock,
    sent: Arc<Mutex<Messages>>,
    /// It holds the devices' records.
    runtime_dir: TempDir,
}

impl Deref for Rig {
    type Target = Pipeline;

    fn deref(&self) -> &Pipeline {
        &self.pipeline
    }
}

/// Starts a pipeline whose workers go into `workers`, and not onto threads.
fn start(
    config: Config,
    hardware: Hardware,
    workers: &InlineWorkers,
    state_file: &Arc<MemoryFile>,
    system: &FakeSystem,
    handover: Handover,
) -> Pipeline {
    let clock = hardware.simulators.clock.clone();
    let scheduler = Scheduler::new(hardware, clock.clone(), Arc::new(|| ()), workers.launcher());
    let store = Store::new(state_file.clone(), Arc::new(|| ()));
    Pipeline::start(config, scheduler, store, Box::new(system.clone()), clock, handover).unwrap()
}

fn made_linear(mut config: Config) -> Config {
    for light in config.setup.lights.iter_mut().filter(|light| light.gamma == Gamma::Auto) {
        light.gamma = Gamma::Linear;
        if light.dimming == Dimming::Auto {
            light.dimming = Dimming::Plain;
        }
    }
    config
}

impl Rig {
    /// A rig that has started up, and has forgotten the messages of its start.
    pub fn new(text: &str) -> Self {
        Self::started(config(text))
    }

    /// As [`Self::new`], as if every light had `gamma = "linear"`. A test can then follow each byte
    /// of a picture to its output.
    pub fn linear(text: &str) -> Self {
        Self::started(made_linear(config(text)))
    }

    /// As [`Self::linear`], with an animation called `a` whose file holds `animation`.
    pub fn with_animation(text: &str, animation: &str) -> Self {
        let animations = Animations::with([("a".into(), Animation::parse(animation).unwrap())]);
        Self::started(made_linear(Config::parse_with(text, "test.toml", animations).unwrap()))
    }

    pub fn started(config: Config) -> Self {
        let mut rig = Self::before_first_frame(config);
        rig.step();
        rig.step_to(5);
        rig.sent();
        rig
    }

    /// A rig that has not yet rendered its first frame.
    pub fn cold(text: &str) -> Self {
        Self::before_first_frame(config(text))
    }

    fn before_first_frame(config: Config) -> Self {
        let manual_clock = ManualClock::default();
        let runtime_dir = TempDir::new().unwrap();
        let mut hardware = Hardware::new(true, manual_clock.clock());
        hardware.records = RecordFolder::within(runtime_dir.path());
        let system = FakeSystem::default();
        let workers = InlineWorkers::default();
        let state_file = Arc::default();
        let rig = Self {
            frame_rate: config.frame_rate,
            pipeline: start(config, hardware, &workers, &state_file, &system, Handover::default()),
            workers,
            system,
            loaded_at: 1,
            state_file,
            manual_clock,
            sent: Arc::default(),
            runtime_dir,
        };
        for chip in rig.sims() {
            let sent = rig.sent.clone();
            chip.observe(move |_, message| sent.lock().unwrap().push(message.into()));
        }
        rig
    }

    pub fn now(&self) -> u64 {
        self.clock.millis()
    }

    /// Runs one tick and everything that follows from it, without letting time pass.
    pub fn step(&mut self) {
        for _ in 0..20 {
            self.pipeline.flush();
            self.run_workers();
            self.pipeline.collect_reports();
            let has_rendered_all =
                self.holds_first_frame() || self.engine.changed_devices().is_empty();
            if has_rendered_all && !self.run_workers() {
                return;
            }
        }
        panic!("the daemon never comes to rest");
    }

    /// Lets time pass for the workers, without rendering a new frame.
    pub fn wait_between_ticks(&mut self, millis: u64) {
        self.manual_clock.set(self.now() + millis);
        self.run_workers();
        self.pipeline.collect_reports();
    }

    /// Runs the workers until they are idle. Returns whether any had work.
    fn run_workers(&self) -> bool {
        for passes in 0..200 {
            if !self.workers.run_round() {
                return passes > 0;
            }
        }
        panic!("a bus never comes to rest");
    }

    /// The time at which a worker next has something to do.
    pub fn worker_due(&self) -> Option<u64> {
        self.workers.borrow().iter().filter_map(Worker::due).min().map(|due| due.as_millis() as u64)
    }

    /// Reloads the configuration, but does not run the workers until the next step.
    pub fn load(&mut self, text: &str) {
        self.pipeline
            .reload(config(text), |pipeline| pipeline.engine.changes.discard_news())
            .unwrap();
        self.loaded_at = self.scheduler.render_for_now(&self.engine);
        self.pipeline.flush();
    }

    pub fn reload(&mut self, text: &str) {
        self.load(text);
        self.step();
    }

    pub fn step_to(&mut self, millis: u64) {
        self.manual_clock.set(millis);
        self.step();
    }

    pub fn wait(&mut self, millis: u64) {
        self.step_to(self.now() + millis);
    }

    /// As [`Self::wait`], with a tick every 10 ms.
    pub fn run_for(&mut self, millis: u64) {
        (0..millis / 10).for_each(|_| self.wait(10));
    }

    /// Lets time pass with a tick only when the scheduler asks for one, as in the daemon.
    pub fn sleep(&mut self, millis: u64, mut after_tick: impl FnMut(&Self)) {
        let end = self.now() + millis;
        while let Some(due) = self.next_tick() {
            let due = (due.as_micros().div_ceil(1000) as u64).max(self.now());
            if due > end {
                break;
            }
            self.manual_clock.set(due);
            assert!(self.pipeline.tick());
            self.pipeline.engine.changes.discard_news();
            self.wait_between_ticks(0);
            after_tick(self);
        }
        self.wait_between_ticks(end.saturating_sub(self.now()));
    }

    /// Makes a claim as root, with priority 0.
    #[track_caller]
    pub fn claim(&mut self, light: &str, patch: Patch, timeout_ms: u32) -> ClaimId {
        let patches = self.patches([(light, patch)]);
        let now = self.now();
        let id = self
            .pipeline
            .engine
            .claim(root(), patches, 0, Lifetime::with_timeout(timeout_ms), now)
            .unwrap();
        self.step();
        id
    }

    /// Releases a claim as the user with this `uid`. The frame is left to the next tick.
    pub fn release_claim(&mut self, id: ClaimId, uid: u32) -> Result<(), Refusal> {
        self.pipeline.engine.release_claim(id, &Caller { uid, ..root() }, self.now())
    }

    /// Switches the scene at this `position` as a client does. The frame is left to the next tick.
    pub fn switch_scene(&mut self, position: usize, is_on: bool) {
        self.pipeline.engine.set_scene(self.scene_id(position), is_on, &root(), self.now());
    }

    /// As [`Self::set`], but the frame is left to the next tick.
    #[track_caller]
    pub fn set_between_ticks(&mut self, light: &str, patch: Patch) {
        self.pipeline.engine.apply(self.patches([(light, patch)]), self.now()).unwrap();
    }

    /// Sets an input as a client does.
    #[track_caller]
    pub fn set_input(&mut self, name: &str, value: &str) {
        self.pipeline
            .engine
            .set_input(self.engine.input_named(name).unwrap().id, value, self.now())
            .unwrap();
        self.step();
    }

    /// Delivers readings as if they came from the inputs' sources.
    #[track_caller]
    pub fn report(&mut self, readings: &[(&str, &str)]) {
        let with_id = |&(name, text): &(&str, &str)| {
            (self.engine.input_named(name).unwrap().id, Ok(text.into()))
        };
        self.pipeline
            .engine
            .report_inputs(readings.iter().map(with_id).collect::<Vec<_>>(), self.now());
        self.step();
    }

    /// The names of the scenes that are on, with spaces between.
    pub fn active_scenes(&self) -> String {
        let active = self.engine.scenes().filter(|scene| self.engine.is_active(scene));
        active.map(|scene| scene.spec.name.as_str()).collect::<Vec<_>>().join(" ")
    }

    pub fn patches<const N: usize>(&self, patches: [(&str, Patch); N]) -> Patches {
        patches.map(|(name, patch)| (self.engine.find_light(name).unwrap(), patch)).into()
    }

    pub fn try_apply<const N: usize>(
        &mut self,
        patches: [(&str, Patch); N],
    ) -> Result<(), Refusal> {
        let outcome = self.pipeline.engine.apply(self.patches(patches), self.now());
        self.step();
        outcome
    }

    #[track_caller]
    pub fn set(&mut self, light: &str, patch: Patch) {
        self.try_apply([(light, patch)]).unwrap();
    }

    #[track_caller]
    pub fn refusal(&mut self, light: &str, patch: Patch) -> Refusal {
        self.try_apply([(light, patch)]).unwrap_err()
    }

    #[track_caller]
    pub fn set_device_setting(&mut self, setting: Setting) {
        self.pipeline.engine.set_device_setting(self.chip_id(0), setting).unwrap();
        self.step();
    }

    /// Stops the scheduler, as the daemon does on SIGTERM.
    pub fn stop(&mut self) {
        self.pipeline.stop(Duration::ZERO);
        self.run_workers();
    }

    /// Starts a new daemon on the same simulated chips. Unless the old one was stopped, this is as
    /// if it had been killed.
    pub fn restart(&mut self) {
        self.restart_with(self.engine.setup());
    }

    pub fn restart_with(&mut self, setup: Setup) {
        self.start_again(setup, Handover::default());
    }

    /// As [`Self::restart_with`], after a reboot through which the devices have stayed lit.
    pub fn reboot_with(&mut self, setup: Setup) {
        std::fs::remove_dir_all(&self.runtime_dir).unwrap();
        self.restart_with(setup);
    }

    /// Shows the frame that the stage `halted` does.
    pub fn show_settled(&mut self) {
        self.pipeline.show_settled(|time| self.manual_clock.set(time));
        self.run_workers();
    }

    /// Leaves the lights to a new process with this `setup`, as the daemon and the stages do.
    pub fn hand_over_to(&mut self, setup: Setup) {
        let handover = self.pipeline.hand_over(Duration::ZERO);
        self.run_workers();
        self.start_again(setup, toml::from_str(&toml::to_string(&handover).unwrap()).unwrap());
    }

    fn start_again(&mut self, setup: Setup, handover: Handover) {
        self.pipeline.store.finish(&self.pipeline.engine);
        self.workers.borrow_mut().clear();
        self.loaded_at = 1;
        let spare = Hardware::new(true, self.clock.clone());
        let hardware = std::mem::replace(&mut self.pipeline.scheduler.hardware, spare);
        let config = Config { setup, frame_rate: self.frame_rate };
        self.pipeline =
            start(config, hardware, &self.workers, &self.state_file, &self.system, handover);
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        for chip in self.sims().filter(|_| !std::thread::panicking()) {
            assert_eq!(chip.violations(), [""; 0]);
        }
    }
}
