//! The engine, the scheduler and the bus loops with no thread between them, so that every test is
//! exact.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use lumend::chip::{Milliamps, Setting};
use lumend::clock::Clock;
use lumend::config::Config;
use lumend::effect::{CpuTime, DiskOperations, Network, System};
use lumend::engine::{Caller, ClaimId, Engine, Light, Setup};
use lumend::light::Patch;
use lumend::pipeline::Pipeline;
use lumend::refusal::Refusal;
use lumend::saved::Saved;
use lumend::scheduler::{BusLoop, Hardware, Scheduler, Status};
use lumend::sim::{Glow, Led, SimAdapter, SimChip, SimKernelLed, Trouble};
use proptest::test_runner::RngSeed;

pub const ABSENT: Trouble =
    Trouble { absent: true, cut_after: None, loses_only_ack: false, held_by_kernel: false };
pub const CORNER: Led = Led::Dot { matrix: 1, column: 1, row: 1 };

/// The chip takes this many values and one more, whose ACK is lost.
pub fn lost_ack(after: usize) -> Trouble {
    Trouble { cut_after: Some(after), loses_only_ack: true, ..Trouble::default() }
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: RngSeed::Fixed(3236),
        failure_persistence: None,
        ..Default::default()
    }
}

/// A chip called `c`, with any further lines.
pub fn chip(model: &str, more: &str) -> String {
    format!("[chip.c]\nmodel = \"is31fl{model}\"\nbus = 1\nad-pin = \"gnd\"\n{more}\n")
}

pub fn config(text: &str) -> Config {
    Config::parse(text, "test.toml").unwrap_or_else(|error| panic!("{error}"))
}

pub fn brightness(brightness: u32) -> Patch {
    Patch { brightness: Some(brightness), ..Patch::default() }
}

pub fn scale(scale: f64) -> Patch {
    Patch { scale: Some(scale), ..Patch::default() }
}

pub fn fading(millis: u32, patch: Patch) -> Patch {
    Patch { fade_ms: Some(millis), ..patch }
}

pub fn current(milliamps: u32) -> Setting {
    Setting::Current(Milliamps::whole(milliamps))
}

/// One of the folders in `leds`, in quotes. A simulated LED takes its capabilities from there.
pub fn kernel_led(name: &str) -> String {
    format!("\"{}/tests/pipeline/leds/{name}\"", env!("CARGO_MANIFEST_DIR"))
}

pub fn root() -> Caller {
    Caller { name: ":1.1".into(), ..Caller::default() }
}

pub fn effect(effect: &str) -> Patch {
    Patch { effect: Some(effect.into()), ..Patch::default() }
}

pub fn color(color: &str) -> Patch {
    Patch { color: Some(color.into()), ..brightness(255) }
}

pub fn pixels(pixels: &[u8]) -> Patch {
    Patch { pixels: Some(pixels.into()), ..Patch::default() }
}

pub fn text(text: &str) -> Patch {
    Patch { text: Some(text.into()), ..Patch::default() }
}

/// The computer, as the effects see it: processor 1, a card that is only read, and 100 Mbit/s.
#[derive(Clone, Default)]
pub struct World(pub Rc<RefCell<Readings>>);

#[derive(Default)]
pub struct Readings {
    pub load: f64,
    pub cpu: Option<CpuTime>,
    pub disk: u64,
    pub eth0: Option<Network>,
    pub reads: usize,
}

impl World {
    fn read<T>(&self, pick: impl Fn(&Readings) -> T) -> T {
        self.0.borrow_mut().reads += 1;
        pick(&self.0.borrow())
    }
}

impl System for World {
    fn load(&self) -> Option<f64> {
        self.read(|readings| Some(readings.load))
    }
    fn cpu_time(&self, core: Option<u32>) -> Option<CpuTime> {
        self.read(|readings| readings.cpu.filter(|_| core.is_none_or(|core| core == 1)))
    }
    fn disk_operations(&self, disk: Option<&str>) -> Option<DiskOperations> {
        let is_there = disk.is_none_or(|disk| disk == "mmcblk0");
        self.read(|readings| is_there.then_some(DiskOperations { reads: readings.disk, writes: 0 }))
    }
    fn network_devices(&self) -> Vec<String> {
        vec!["eth0".into()]
    }
    fn link_speed(&self, _: &str) -> Option<u32> {
        Some(100)
    }
    fn network(&self, device: &str) -> Option<Network> {
        self.read(|readings| readings.eth0.filter(|_| device == "eth0"))
    }
}

/// A clock that moves only when told to.
#[derive(Clone, Default)]
pub struct Dial(Arc<AtomicU64>);

impl Dial {
    pub fn set(&self, millis: u64) {
        self.0.store(millis, Ordering::SeqCst);
    }

    pub fn clock(&self) -> Clock {
        let dial = self.clone();
        Clock::from_fn(move || Duration::from_millis(dial.0.load(Ordering::SeqCst)))
    }
}

pub type Messages = Vec<Vec<u8>>;

pub struct Rig {
    pub engine: Engine,
    pub scheduler: Scheduler,
    pub buses: Rc<RefCell<Vec<BusLoop>>>,
    pub world: World,
    pub clock: Clock,
    /// The first frame of the configuration that is in force.
    pub loaded_at: u64,
    frame_rate: u32,
    saved: Saved,
    dial: Dial,
    sent: Arc<Mutex<Messages>>,
}

fn scheduler(hardware: Hardware, clock: &Clock, buses: &Rc<RefCell<Vec<BusLoop>>>) -> Scheduler {
    let buses = buses.clone();
    let keep = move |bus| {
        buses.borrow_mut().push(bus);
        Ok(())
    };
    Scheduler::new(hardware, clock.clone(), Arc::new(|| ()), Box::new(keep))
}

impl Rig {
    /// Started, with the start-up's messages forgotten.
    pub fn new(text: &str) -> Self {
        let mut rig = Self::cold(text);
        rig.step();
        rig.step_to(5);
        rig.sent();
        rig
    }

    /// Before the first frame.
    pub fn cold(text: &str) -> Self {
        let (Config { setup, frame_rate }, dial, world) =
            (config(text), Dial::default(), World::default());
        let (clock, buses) = (dial.clock(), Rc::default());
        let mut scheduler = scheduler(Hardware::new(true, dial.clock()), &clock, &buses);
        scheduler.configure(&setup.chips, frame_rate).unwrap();
        let engine = Engine::new(setup, Box::new(world.clone()), 0);
        let rig = Self {
            engine,
            scheduler,
            buses,
            world,
            clock,
            loaded_at: 1,
            frame_rate,
            saved: Saved::default(),
            dial,
            sent: Arc::default(),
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

    /// One tick, and all that follows from it without time passing.
    pub fn step(&mut self) {
        for _ in 0..20 {
            self.scheduler.flush(&mut self.engine);
            self.run_buses();
            self.scheduler.collect_reports(&mut self.engine);
            if self.engine.changed_chips().is_empty() && !self.run_buses() {
                return;
            }
        }
        panic!("the daemon never comes to rest");
    }

    /// Lets time pass for the buses, with no new frame.
    pub fn wait_between_ticks(&mut self, millis: u64) {
        self.dial.set(self.now() + millis);
        self.run_buses();
        self.scheduler.collect_reports(&mut self.engine);
    }

    /// Says whether any had work.
    fn run_buses(&self) -> bool {
        for passes in 0..200 {
            let mut buses = self.buses.borrow_mut();
            if !buses.iter().any(BusLoop::has_work) {
                return passes > 0;
            }
            buses.retain_mut(|bus| !bus.has_work() || bus.pass());
        }
        panic!("a bus never comes to rest");
    }

    /// When a bus next has something to do.
    pub fn bus_due(&self) -> Option<u64> {
        self.buses.borrow().iter().filter_map(BusLoop::due).min().map(|due| due.as_millis() as u64)
    }

    /// Takes the configuration, and leaves the first frame to the next step.
    pub fn load(&mut self, text: &str) {
        let setup = config(text).setup;
        self.scheduler.flush(&mut self.engine);
        self.engine.journal = Default::default();
        self.scheduler.configure(&setup.chips, self.frame_rate).unwrap();
        self.saved.capture(&self.engine);
        let before = self.engine.setup();
        self.engine.reload(setup, self.now());
        self.saved.restore(&mut self.engine, &before, self.clock.millis());
        self.loaded_at = self.scheduler.frame_for_now(&self.engine);
        self.scheduler.flush(&mut self.engine);
    }

    pub fn reload(&mut self, text: &str) {
        self.load(text);
        self.step();
    }

    pub fn step_to(&mut self, millis: u64) {
        self.dial.set(millis);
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
        while let Some(due) = self.scheduler.next_tick(&self.engine) {
            let due = (due.as_micros().div_ceil(1000) as u64).max(self.now());
            if due > end {
                break;
            }
            self.dial.set(due);
            assert!(self.scheduler.tick(&mut self.engine));
            self.engine.journal = Default::default();
            self.wait_between_ticks(0);
            after_tick(self);
        }
        self.wait_between_ticks(end - self.now());
    }

    /// A claim of root's, with priority 0.
    #[track_caller]
    pub fn claim(&mut self, light: &str, patch: Patch, timeout_ms: u32) -> ClaimId {
        let (patches, now) = (self.patches([(light, patch)]), self.now());
        let id = self.engine.claim(root(), patches, 0, timeout_ms, now).unwrap();
        self.step();
        id
    }

    /// As [`Self::set`], and leaves the frame to the next tick.
    #[track_caller]
    pub fn set_between_ticks(&mut self, light: &str, patch: Patch) {
        self.engine.apply(self.patches([(light, patch)]), self.now()).unwrap();
    }

    pub fn patches<const N: usize>(&self, patches: [(&str, Patch); N]) -> Vec<(usize, Patch)> {
        patches.map(|(name, patch)| (self.engine.find_light(name).unwrap(), patch)).into()
    }

    pub fn try_apply<const N: usize>(
        &mut self,
        patches: [(&str, Patch); N],
    ) -> Result<(), Refusal> {
        let outcome = self.engine.apply(self.patches(patches), self.now());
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
    pub fn set_chip(&mut self, setting: Setting) {
        self.engine.set_chip(0, setting).unwrap();
        self.step();
    }

    /// Stops as the daemon does on a signal.
    pub fn stop(&mut self) {
        self.scheduler.stop(Duration::ZERO);
        self.run_buses();
    }

    /// A new daemon on the same chips. Unless it was stopped, the old one is killed.
    pub fn restart(&mut self) {
        self.restart_with(self.engine.setup());
    }

    pub fn restart_with(&mut self, setup: Setup) {
        self.saved.capture(&self.engine);
        self.saved = Saved::parse(&toml::to_string(&self.saved).unwrap()).unwrap();
        self.buses.borrow_mut().clear();
        let spare = Hardware::new(true, self.clock.clone());
        let hardware = std::mem::replace(&mut self.scheduler.hardware, spare);
        self.scheduler = scheduler(hardware, &self.clock, &self.buses);
        self.scheduler.configure(&setup.chips, self.frame_rate).unwrap();
        self.engine = Engine::new(setup, Box::new(self.world.clone()), self.now());
        self.saved.restore(&mut self.engine, &Setup::default(), self.clock.millis());
    }

    /// Lends out the engine and the scheduler as the daemon holds them.
    pub fn as_pipeline(&mut self, borrow: impl FnOnce(&Pipeline)) {
        let clock = self.clock.clone();
        let no_engine = Engine::new(Setup::default(), Box::new(World::default()), 0);
        let no_scheduler = scheduler(Hardware::new(true, clock.clone()), &clock, &self.buses);
        let pipeline = Pipeline {
            engine: std::mem::replace(&mut self.engine, no_engine),
            scheduler: std::mem::replace(&mut self.scheduler, no_scheduler),
            clock,
        };
        borrow(&pipeline);
        Pipeline { engine: self.engine, scheduler: self.scheduler, .. } = pipeline;
    }

    /// The messages since the last call.
    pub fn sent(&self) -> Messages {
        std::mem::take(&mut self.sent.lock().unwrap())
    }

    /// Those messages in hex, with `|` between them.
    pub fn wire(&self) -> String {
        let hex = |message: &Vec<u8>| {
            message.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
        };
        self.sent().iter().map(hex).collect::<Vec<_>>().join(" | ")
    }

    /// Their length on the wire, with each one's address byte.
    pub fn wire_bytes(&self) -> usize {
        self.sent().iter().map(|message| 1 + message.len()).sum()
    }

    pub fn light(&self, name: &str) -> &Light {
        &self.engine.lights()[self.engine.find_light(name).unwrap()]
    }

    pub fn sim(&self, chip: usize) -> &SimChip {
        self.scheduler.hardware.sim_chip(&self.engine.chips()[chip].spec).unwrap()
    }

    fn sims(&self) -> impl Iterator<Item = &SimChip> {
        self.engine.chips().iter().filter_map(|chip| self.scheduler.hardware.sim_chip(&chip.spec))
    }

    pub fn kernel_led(&self, chip: usize) -> Option<&SimKernelLed> {
        self.scheduler.hardware.sim_kernel_led(&self.engine.chips()[chip].spec)
    }

    /// What the simulator shows on a channel, counted from 0.
    pub fn level(&self, chip: usize, channel: u8) -> f64 {
        match self.kernel_led(chip) {
            Some(led) => led.level(channel.into()),
            None => self.sim(chip).glow(Led::Out(channel + 1)).level,
        }
    }

    /// Follows an LED from message to message. The function gives the highest `measure` so far.
    pub fn peak(
        &self,
        chip: usize,
        led: Led,
        measure: fn(Glow) -> f64,
    ) -> impl Fn() -> f64 + use<> {
        let peak = Arc::new(Mutex::new(0.0f64));
        let seen = peak.clone();
        self.sim(chip).audit(move |chip| {
            let mut seen = seen.lock().unwrap();
            *seen = seen.max(measure(chip.glow(led)));
        });
        move || *peak.lock().unwrap()
    }

    pub fn adapter(&self) -> &SimAdapter {
        self.scheduler.hardware.sim_adapter(&self.engine.chips()[0].spec.bus).unwrap()
    }

    pub fn status(&self, chip: usize) -> Status {
        self.scheduler.status(chip)
    }

    /// What the simulator shows on each output of a light, from 0 to 255.
    pub fn shown(&self, name: &str) -> Vec<u8> {
        let light = self.light(name);
        let outputs = light.spec.outputs.iter().zip(&light.chips);
        outputs.map(|(output, &chip)| byte(self.level(chip, output.index))).collect()
    }

    /// What it shows on a matrix, as rows of `#` and `.`.
    pub fn picture(&self, name: &str) -> Vec<String> {
        let light = self.light(name);
        let panel = light.spec.panel().unwrap();
        let mark = |cell: &Option<lumend::light::Cell>| {
            let Some(cell) = cell else { return ' ' };
            let (output, chip) = (
                &light.spec.outputs[usize::from(cell.output)],
                light.chips[usize::from(cell.output)],
            );
            let led =
                Led::Dot { matrix: output.index + 1, column: cell.column + 1, row: cell.row + 1 };
            if self.sim(chip).glow(led).level > 0.0 { '#' } else { '.' }
        };
        panel.cells.chunks(panel.width).map(|row| row.iter().map(mark).collect()).collect()
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        for chip in self.sims().filter(|_| !std::thread::panicking()) {
            assert_eq!(chip.violations(), [""; 0]);
        }
    }
}

/// Whether a simulated LED of the kernel's is as it arrived.
pub fn is_given_back(led: &SimKernelLed) -> bool {
    let has = |file, text: &str| led.read(file).is_some_and(|found| found.contains(text));
    has("trigger", "[timer]")
        && has("delay_on", "100")
        && !has("multi_intensity", "0")
        && led.level(0) > 0.0
}

pub fn byte(level: f64) -> u8 {
    (level * 255.0).round() as u8
}

/// `value` `count` times, in the form of [`Rig::wire`].
pub fn times(count: usize, value: &str) -> String {
    vec![value; count].join(" ")
}
