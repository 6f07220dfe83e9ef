//! Runs a product on the real daemon and the real stages, with a private bus, a mock of systemd,
//! and folders that imitate kernel LEDs. Each step returns once the lights show its result.

use std::collections::HashMap;
use std::fs::{self, File};
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use lumend_client::Lumend;
use lumend_client::zbus::{Connection, Variant};
use lumend_testbed::mock_service::{UNIT_PATH, serve_manager_and_unit};
use lumend_testbed::{Daemon, MessageBus, Process, Run, built, eventually, until};
use nix::sys::signal::Signal;
use tokio::task::spawn_blocking;

use super::product::{Light, RandomProduct};
use super::sighting::Sighting;
use super::step::{FIRST_SYSTEM_STATE, FIRST_UNIT_STATE, Step};

const LED_FILES: [(&str, &str); 3] =
    [("max_brightness", "255"), ("brightness", "99"), ("trigger", "[none] timer")];

/// How long lumend waits for its sources at a start, and for its devices at a handover.
const START_LIMIT: Duration = Duration::from_millis(800);
const HANDOVER_LIMIT: Duration = Duration::from_millis(250);

/// What the inputs' sources give.
#[derive(Clone, Copy)]
struct Readings {
    system: &'static str,
    unit: &'static str,
    file: &'static str,
}

pub struct Computer {
    pub config: String,
    /// Whether a process was so slow that it may have given up waiting for a source or a device.
    pub has_stalled: bool,
    /// There is none in maintenance, or after a halt.
    daemon: Option<Daemon>,
    client: Lumend,
    systemd: Connection,
    readings: Arc<Mutex<Readings>>,
    bus: Arc<MessageBus>,
}

impl Computer {
    pub async fn start(product: &RandomProduct) -> Self {
        let bus = Arc::new(MessageBus::session());
        fs::create_dir(bus.scratch("run")).unwrap();
        fs::create_dir(bus.scratch("heat")).unwrap();
        for folder in product.lights.iter().flat_map(|light| &light.folders) {
            fs::create_dir(bus.scratch(folder)).unwrap();
            for (file, text) in LED_FILES {
                fs::write(bus.scratch(folder).join(file), text).unwrap();
            }
        }
        let first = Readings { system: FIRST_SYSTEM_STATE, unit: FIRST_UNIT_STATE, file: "" };
        let readings = Arc::new(Mutex::new(first));
        let shared = readings.clone();
        let states = move || {
            let readings = shared.lock().unwrap();
            (readings.system, readings.unit)
        };
        let mut computer = Self {
            config: product.config.replace("HERE/", &bus.scratch("").display().to_string()),
            has_stalled: false,
            daemon: None,
            client: bus.client().await,
            systemd: serve_manager_and_unit(&bus, states).await,
            readings,
            bus,
        };
        computer.start_daemon().await;
        computer
    }

    pub fn system_state(&self) -> &'static str {
        self.readings.lock().unwrap().system
    }

    pub async fn take(&mut self, step: Step) {
        match step {
            Step::ClientSets { input, reading } => {
                self.client.set_input(input, reading).await.unwrap();
            }
            Step::File(reading) => self.write_file(reading),
            Step::Unit(state) => self.set_unit_state(state).await,
            Step::System(state) => self.set_system_state(state).await,
            Step::Switch { scene, is_on } => {
                let scene = self.client.scene(&format!("s{scene}")).await.unwrap();
                scene.set_active(is_on).await.unwrap();
            }
            Step::Restart => {
                self.stop_daemon().await;
                self.start_daemon().await;
            }
        }
        if self.daemon.is_some() {
            self.await_readings().await;
            self.client.sync().await.unwrap();
        }
    }

    /// Returns `None` for a light on a simulated chip while there is no daemon to ask.
    pub async fn look_at(&self, light: &Light) -> Option<Sighting> {
        let level_in = |folder: &String| {
            let text = fs::read_to_string(self.bus.scratch(folder).join("brightness")).unwrap();
            text.trim().parse::<u8>().unwrap()
        };
        let levels: Vec<_> = light.folders.iter().map(level_in).collect();
        if self.daemon.is_none() {
            return (!levels.is_empty()).then_some(Sighting { levels, top_layer: None });
        }
        let led = self.client.led(light.name).await.unwrap();
        let levels = if levels.is_empty() { led.shown().await.unwrap() } else { levels };
        let layer = led.layer().await.unwrap();
        let top_layer = layer.strip_prefix("/org/lumend1/scenes/").unwrap_or("base");
        Some(Sighting { levels, top_layer: Some(top_layer.into()) })
    }

    fn write_file(&self, reading: &'static str) {
        let (draft, file) = (self.bus.scratch("draft"), self.bus.scratch("heat/value"));
        if !reading.is_empty() {
            fs::write(&draft, reading).unwrap();
            fs::rename(draft, file).unwrap();
        } else if file.exists() {
            fs::remove_file(file).unwrap();
        }
        self.readings.lock().unwrap().file = reading;
    }

    async fn set_unit_state(&self, state: &'static str) {
        self.readings.lock().unwrap().unit = state;
        let changed = HashMap::from([("ActiveState", Variant::from(state))]);
        let body = ("org.freedesktop.systemd1.Unit", changed, Vec::<&str>::new());
        let interface = "org.freedesktop.DBus.Properties";
        self.systemd
            .emit_signal(None::<&str>, UNIT_PATH, interface, "PropertiesChanged", &body)
            .await
            .unwrap();
    }

    /// Starts and stops what systemd would on its way to this `state`.
    async fn set_system_state(&mut self, state: &'static str) {
        match (self.system_state(), state) {
            ("stopping" | "rebooting" | "halted", "starting") => {
                self.stop_daemon().await;
                fs::remove_dir_all(self.bus.scratch("run")).unwrap();
                fs::create_dir(self.bus.scratch("run")).unwrap();
                self.announce(state).await;
                self.start_daemon().await;
            }
            (_, "halted") => {
                self.announce("stopping").await;
                self.stop_daemon().await;
                self.run_stage("stopping");
                let began = Instant::now();
                self.stage_command("halted").run().ok();
                self.has_stalled |= began.elapsed() > START_LIMIT;
                self.readings.lock().unwrap().system = state;
            }
            (_, "maintenance") => {
                self.announce(state).await;
                self.stop_daemon().await;
                self.run_stage(state);
            }
            ("maintenance", _) => {
                // In the other order, the new state would race with the daemon's first frame.
                self.start_daemon().await;
                self.announce(state).await;
            }
            _ => self.announce(state).await,
        }
    }

    /// Gives systemd a new `state`, and waits until any daemon has read it.
    async fn announce(&self, state: &'static str) {
        self.readings.lock().unwrap().system = state;
        let (path, interface) = ("/org/freedesktop/systemd1", "org.freedesktop.systemd1.Manager");
        self.systemd.emit_signal(None::<&str>, path, interface, "JobNew", &()).await.unwrap();
        if self.daemon.is_some() {
            self.await_readings().await;
        }
    }

    async fn await_readings(&self) {
        let Readings { system, unit, file } = *self.readings.lock().unwrap();
        for (name, reading) in [("system", system), ("glow", system), ("app", unit), ("heat", file)]
        {
            let input = self.client.input(name).await.unwrap();
            eventually(reading, async || input.reading().await.unwrap()).await;
        }
    }

    /// This and [`Self::stop_daemon`] wait on another thread, so that the mock can go on answering.
    async fn start_daemon(&mut self) {
        let (bus, config) = (self.bus.clone(), self.config.clone());
        let run = bus.scratch("run");
        let start = move || {
            Daemon::start_on(&bus, &config, |command| command.env("RUNTIME_DIRECTORY", run))
        };
        let daemon = spawn_blocking(start).await.unwrap();
        self.has_stalled |= daemon.time_to_ready() > START_LIMIT;
        self.daemon = Some(daemon);
        self.await_readings().await;
    }

    pub async fn stop_daemon(&mut self) {
        let daemon = self.daemon.take();
        spawn_blocking(move || drop(daemon)).await.unwrap();
    }

    fn stage_command(&self, stage: &str) -> Command {
        let mut command = self.bus.command(built("lumend"));
        command.args(["--stage", stage, "--config", "lumend.toml", "--state-dir"]);
        command.arg(self.bus.scratch("state")).env("RUNTIME_DIRECTORY", self.bus.scratch("run"));
        command
    }

    /// Runs a stage until it has sent its first frame. It leaves the lights as they then are.
    fn run_stage(&mut self, stage: &str) {
        let log = self.bus.scratch("stage.log");
        let mut command = self.stage_command(stage);
        command.env("LUMEND_LOG", "trace").stderr(File::create(&log).unwrap());
        let began = Instant::now();
        let mut process = Process::spawn(&mut command);
        until("the stage shows", || fs::read_to_string(&log).unwrap().contains(" i2c "));
        self.has_stalled |= began.elapsed() > START_LIMIT;

        let signalled = Instant::now();
        process.signal(Signal::SIGTERM);
        assert!(process.wait().success());
        self.has_stalled |= signalled.elapsed() > HANDOVER_LIMIT;
    }
}
