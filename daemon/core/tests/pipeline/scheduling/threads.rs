//! Tests the scheduler with its real worker threads and a supplied clock.

use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use lumend_core::light::Patch;
use lumend_core::pipeline::Pipeline;
use lumend_core::scheduler::{Delivery, DeviceStatus, Health, Scheduler, Worker};
use lumend_core::state_file::Store;
use lumend_hardware::Hardware;
use lumend_hardware::device::DeviceId;
use lumend_hardware::sim::{InjectedFaults, SimChip};
use lumend_testbed::until;

use crate::rig::{FakeSystem, ManualClock, MemoryFile, brightness, config, effect};

/// Chips a and b share a bus, and c has its own.
pub const BOARD: &str = "[chip.a]\nmodel = \"is31fl3236a\"\nbus = 1\naddress = 0x3c\n\
    [chip.b]\nmodel = \"is31fl3236a\"\nbus = 1\naddress = 0x3d\n[chip.c]\nmodel = \"is31fl3236a\"\nbus = 2\naddress = 0x3c\n";

pub struct Running(pub Pipeline, ManualClock);

impl Running {
    pub fn new(text: &str) -> Self {
        let manual_clock = ManualClock::default();
        let clock = manual_clock.clock();
        let hardware = Hardware::new(true, clock.clone());
        let scheduler =
            Scheduler::new(hardware, clock.clone(), Arc::new(|| ()), Box::new(Worker::spawn));
        let store = Store::new(Arc::new(MemoryFile::default()), Arc::new(|| ()));
        let system = Box::new(FakeSystem::default());
        let mut pipeline =
            Pipeline::start(config(text), scheduler, store, system, clock, Default::default())
                .unwrap();
        pipeline.flush();

        until("all are online", || {
            pipeline
                .engine
                .devices()
                .all(|device| pipeline.scheduler.status(device.id).health == Health::Online)
        });
        manual_clock.set(1000);
        Self(pipeline, manual_clock)
    }

    fn set(&mut self, light: &str, patch: Patch) -> bool {
        self.0
            .engine
            .apply(vec![(self.0.engine.find_light(light).unwrap(), patch)], self.0.clock.millis())
            .unwrap();
        self.0.tick()
    }

    pub fn tick_at(&mut self, millis: u64) -> bool {
        self.1.set(millis);
        self.0.tick()
    }

    fn id(&self, chip: usize) -> DeviceId {
        self.0.engine.devices().nth(chip).unwrap().id
    }

    fn status(&self, chip: usize) -> DeviceStatus {
        self.0.scheduler.status(self.id(chip))
    }

    fn delivery(&self, chip: usize) -> Delivery {
        self.0.scheduler.delivery(self.0.scheduler.render_for_now(&self.0.engine), [self.id(chip)])
    }

    fn await_latch(&self, chip: usize) {
        until("it has latched", || self.delivery(chip) == Delivery::Latched);
    }

    fn shown(&self, light: &str) -> u8 {
        self.0.shown(self.0.engine.light_named(light).unwrap())[0]
    }

    fn sim(&self, chip: usize) -> SimChip {
        let spec = self.0.engine.device(self.id(chip)).unwrap().spec.of_kind().unwrap();
        self.0.scheduler.hardware.simulators.chip(spec).unwrap().clone()
    }

    /// Hangs the chip's bus after its next message, until the sender is dropped.
    fn hang(&self, chip: usize) -> mpsc::Sender<()> {
        let (release, held) = mpsc::channel();
        let held = Mutex::new(held);
        self.sim(chip).observe(move |_, _| held.lock().unwrap().recv().unwrap_or(()));
        release
    }
}

#[test]
fn the_first_change_goes_at_once_and_the_newest_of_the_rest_on_the_tick() {
    let mut running = Running::new(BOARD);
    assert!(running.set("a_1", brightness(1)));
    running.await_latch(0);
    assert!(
        !running.set("a_1", brightness(2))
            && !running.set("a_1", brightness(3))
            && !running.tick_at(1009)
    );
    assert_eq!((running.shown("a_1"), running.delivery(0)), (1, Delivery::Waiting(running.id(0))));
    assert!(running.tick_at(1010));
    running.await_latch(0);
    assert_eq!((running.shown("a_1"), running.status(0).frames), (3, 3));
    assert_eq!(running.status(1).frames, 1, "an unchanged chip gets nothing");
    running.0.engine.changes.changed.clear();
    assert_eq!(running.0.scheduler.next_tick(&running.0.engine), None);
}

#[test]
fn an_idle_bus_does_not_wait_for_the_tick_of_a_busy_one() {
    let mut running = Running::new(BOARD);
    running.set("a_1", effect("breathe"));
    assert!(!running.tick_at(1003));
    assert!(running.set("c_1", brightness(1)));
    assert!(!running.set("b_1", brightness(1)));
}

#[test]
fn late_timers_do_not_lower_the_frame_rate() {
    let mut running = Running::new(BOARD);
    running.set("a_1", effect("breathe"));
    assert!((1..=100).all(|tick| running.tick_at(1000 + 10 * tick + 2)));
    assert_eq!(running.0.scheduler.next_tick(&running.0.engine), Some(Duration::from_millis(2010)));
}

#[test]
fn a_bus_that_hangs_stalls_no_other_and_skips_frames() {
    let mut running = Running::new(BOARD);
    let release = running.hang(0);
    for level in 1..=50 {
        running.tick_at(1000 + 10 * u64::from(level));
        running.set("a_1", brightness(level));
    }
    running.set("c_1", brightness(7));
    running.tick_at(2000);
    running.await_latch(2);
    assert_eq!((running.shown("c_1"), running.delivery(0)), (7, Delivery::Waiting(running.id(0))));
    drop(release);
    running.await_latch(0);
    assert!(running.shown("a_1") == 50 && running.status(0).frames <= 3);
}

#[test]
fn a_strip_that_takes_long_over_a_frame_stalls_no_other_and_skips_frames() {
    let strip =
        |name| format!("[chip.{name}]\nmodel = \"ws2812\"\nbus = \"simulated\"\nlength = 9\n");
    let mut running = Running::new(&(strip("long") + &strip("short")));
    let (release, held) = mpsc::channel::<()>();
    let held = Mutex::new(held);
    let simulators = &running.0.scheduler.hardware.simulators;
    let long = running.0.engine.devices().next().unwrap().spec.of_kind().unwrap();
    simulators.strip(long).unwrap().observe(move |_| held.lock().unwrap().recv().unwrap_or(()));
    for level in 1..=50 {
        running.set("long", brightness(level));
        running.set("short", brightness(level));
        running.tick_at(1000 + 10 * u64::from(level));
        running.await_latch(1);
    }
    assert_eq!(running.status(1).frames, 51);
    drop(release);
    running.await_latch(0);
    assert!(running.shown("long") == 50 && running.status(0).frames <= 3);
}

#[test]
fn a_stop_darkens_the_other_buses_and_leaves_one_that_hangs() {
    let mut running = Running::new(BOARD);
    let _release = running.hang(0);
    running.set("c_1", brightness(7));
    running.await_latch(2);
    let healthy = running.sim(2);
    running.0.stop(Duration::from_millis(50));
    until("the other bus is dark", || {
        healthy.led_output(lumend_hardware::sim::Led::Out(1)).level == 0.0
    });
}

#[test]
fn a_dead_chip_fails_its_own_sync_and_not_its_neighbors() {
    let mut running = Running::new(BOARD);
    running.sim(0).inject_faults(InjectedFaults { absent: true, ..InjectedFaults::default() });
    running.set("a_1", brightness(1));
    until("it is offline", || running.delivery(0) == Delivery::Offline(running.id(0)));
    for level in 1..=4 {
        running.set("a_1", brightness(level));
        running.set("b_1", brightness(level));
        running.tick_at(1000 + 10 * u64::from(level));
        running.await_latch(1);
    }
    assert_eq!((running.shown("b_1"), running.status(0).errors), (4, 2));
    running.sim(0).inject_faults(InjectedFaults::default());
    running.tick_at(1100);
    running.await_latch(0);
    assert_eq!(running.shown("a_1"), 4);
}
