//! The input `system`, the stages of a boot and a shutdown, and the handovers between them and the
//! daemon. `make vm-test` runs these under the real systemd.

use std::fs::{self, File};
use std::process::Command;
use std::sync::{Arc, Mutex};

use lumend_client::zbus::Connection;
use lumend_testbed::mock_service::serve_manager;
use lumend_testbed::{Daemon, MessageBus, Process, Product, Run, assert_contains, until};
use nix::sys::signal::Signal;

use crate::inputs::{becomes, start};

/// A chip and a folder that imitates a kernel LED, on which each state has a level of its own.
const CONFIG: &str = r#"
[chip.c]
model = "is31fl3236a"
bus = "simulated"
address = 0x3c
outputs = "1"
[led.act]
kernel-leds = "LED"
[input.a]
system = "state"
map = { starting = 1, running = 2, maintenance = 4, stopping = 5, rebooting = 6, halted = 7 }
[input.app]
unit = "--system app"
[input.lights-off]
restore = true
[scene.state]
active = true
leds."*".brightness = "{a}"
[scene.off]
priority = 1
when = "lights-off"
dim = 0
"#;

struct Systemd {
    connection: Connection,
    state: Arc<Mutex<(&'static str, &'static str)>>,
}

impl Systemd {
    async fn start(bus: &MessageBus, state: &'static str) -> Self {
        let state = Arc::new(Mutex::new((state, "a.service")));
        let shared = state.clone();
        Self { connection: serve_manager(bus, move || *shared.lock().unwrap()).await, state }
    }

    /// Gives systemd a new `state` and a start job for this `unit`, with no signal.
    fn set(&self, state: &'static str, unit: &'static str) {
        *self.state.lock().unwrap() = (state, unit);
    }

    async fn signal(&self, member: &str) {
        let interface = "org.freedesktop.systemd1.Manager";
        self.connection
            .emit_signal(None::<&str>, "/org/freedesktop/systemd1", interface, member, &())
            .await
            .unwrap();
    }
}

/// The folders of one computer, in which the daemon and the stages take turns.
struct Computer {
    bus: Arc<MessageBus>,
    config: String,
}

impl Computer {
    fn new() -> Self {
        let bus = Arc::new(MessageBus::session());
        for folder in ["run", "led"] {
            fs::create_dir(bus.scratch(folder)).unwrap();
        }
        for (file, text) in
            [("max_brightness", "255"), ("brightness", "99"), ("trigger", "[none] timer")]
        {
            fs::write(bus.scratch("led").join(file), text).unwrap();
        }
        let config = CONFIG.replace("LED", &bus.scratch("led").display().to_string());
        fs::write(bus.scratch("lumend.toml"), &config).unwrap();
        Self { bus, config }
    }

    fn command(&self, stage: &str) -> Command {
        let mut command = Command::new(lumend_testbed::built("lumend"));
        command.args(["--stage", stage, "--config"]).arg(self.bus.scratch("lumend.toml"));
        command.arg("--state-dir").arg(self.bus.scratch("state"));
        command.env("RUNTIME_DIRECTORY", self.bus.scratch("run")).env("LUMEND_LOG", "trace");
        command.env("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/dev/null");
        command
    }

    /// Starts a stage, and waits until the kernel LED has this `level`.
    fn stage(&self, stage: &str, level: &str) -> Process {
        let process = Process::spawn(
            self.command(stage).stderr(File::create(self.bus.scratch(stage)).unwrap()),
        );
        until("the stage shows", || self.led() == level && self.log_of(stage).contains("[00, 01]"));
        process
    }

    async fn daemon(&self) -> Daemon {
        let (bus, config) = (self.bus.clone(), self.config.clone());
        let run = bus.scratch("run");
        let start = move || {
            Daemon::start_on(&bus, &config, |command| {
                command.env("RUNTIME_DIRECTORY", run).env("LUMEND_LOG", "trace")
            })
        };
        tokio::task::spawn_blocking(start).await.unwrap()
    }

    fn led(&self) -> String {
        fs::read_to_string(self.bus.scratch("led/brightness")).unwrap().trim().into()
    }

    fn log_of(&self, stage: &str) -> String {
        fs::read_to_string(self.bus.scratch(stage)).unwrap()
    }
}

/// The levels that a log shows on the chip's first output, with "off" for a shutdown.
fn levels(log: &str) -> String {
    let level = |message: &str| match message.split_once(" [")?.1.split_at(4) {
        ("01, ", rest) => Some(rest[..2].to_owned()),
        ("00, ", "00]") => Some("off".into()),
        _ => None,
    };
    let mut levels: Vec<_> = crate::messages(log).into_iter().filter_map(level).collect();
    levels.dedup();
    levels.join(" ")
}

async fn stop(mut daemon: Daemon) -> String {
    let stop = move || {
        assert!(daemon.stop(Signal::SIGTERM).success());
        daemon.log()
    };
    tokio::task::spawn_blocking(stop).await.unwrap()
}

#[tokio::test]
async fn the_system_input_follows_systemd_and_tells_a_reboot_from_a_power_off() {
    let (daemon, lumend) = start("system = \"state\"\ndefault = true").await;
    let systemd = Systemd::start(&daemon.bus, "initializing").await;
    becomes(&lumend, "starting").await;
    let steps = [
        ("running", "a.service", "StartupFinished", "running"),
        ("degraded", "a.service", "PropertiesChanged", "degraded"),
        ("maintenance", "rescue.target", "JobRemoved", "maintenance"),
        ("stopping", "poweroff.target", "JobNew", "stopping"),
        ("stopping", "reboot.target", "JobNew", "rebooting"),
    ];
    for (state, unit, signal, value) in steps {
        systemd.set(state, unit);
        systemd.signal(signal).await;
        becomes(&lumend, value).await;
    }
    stop(daemon).await;
}

#[tokio::test]
async fn the_lights_go_from_boot_to_halt_with_nothing_between_the_looks() {
    let computer = Computer::new();
    let mut starting = computer.stage("starting", "1");
    // systemd is not on the bus yet when the daemon starts.
    let daemon = computer.daemon().await;
    assert!(starting.wait().success());
    let systemd = Systemd::start(&computer.bus, "running").await;
    becomes(&computer.bus.client().await, "2").await;
    daemon.bus.client().await.sync().await.unwrap();

    systemd.set("stopping", "poweroff.target");
    let of_daemon = stop(daemon).await;
    assert_eq!(computer.led(), "5");
    let mut stopping = computer.stage("stopping", "5");
    stopping.signal(Signal::SIGTERM);
    assert!(stopping.wait().success());
    let halted = computer.command("halted").run();

    let logs = [computer.log_of("starting"), of_daemon, computer.log_of("stopping"), halted.stderr];
    assert_eq!(logs.each_ref().map(|log| levels(log)), ["01", "01 02 05", "05", "07"]);
    assert_eq!((halted.code, &*computer.led()), (Some(0), "7"));
    for log in [&logs[0], &logs[2], &logs[3]] {
        assert!(!log.contains("warning") && !log.contains("no value"), "{log}");
    }
}

#[tokio::test]
async fn a_daemon_that_stops_alone_gives_back_what_the_boot_took_and_no_stage_displaces_it() {
    let computer = Computer::new();
    let _systemd = Systemd::start(&computer.bus, "running").await;
    let _starting = computer.stage("starting", "1");
    let daemon = computer.daemon().await;
    becomes(&computer.bus.client().await, "2").await;
    let intruder = computer.command("rebooting").run();
    assert_eq!((intruder.code, &*levels(&intruder.stderr)), (Some(0), ""));
    assert!(levels(&stop(daemon).await).contains("02 off"));
    assert_eq!(computer.led(), "99");
}

#[test]
fn emergency_mode_displaces_the_start_and_not_the_other_way_round() {
    let computer = Computer::new();
    let mut starting = computer.stage("starting", "1");
    let mut maintenance = computer.stage("maintenance", "4");
    assert!(starting.wait().success());
    computer.command("starting").run().ok();
    assert!(!maintenance.has_ended() && computer.led() == "4");
}

#[test]
fn simulations_take_turns_with_each_other_and_never_with_a_real_stage() {
    let computer = Computer::new();
    let mut real = computer.stage("starting", "1");
    let log = File::create(computer.bus.scratch("simulated")).unwrap();
    let mut simulated =
        Process::spawn(computer.command("maintenance").arg("--simulate").stderr(log));
    until("the simulation shows", || levels(&computer.log_of("simulated")) == "04");
    assert!(!real.has_ended());

    real.signal(Signal::SIGTERM);
    assert!(real.wait().success());
    let note = || fs::read_to_string(computer.bus.scratch("run/handover.toml")).unwrap();
    let real_note = note();
    let _daemon = Daemon::start_on(&computer.bus, &computer.config, |command| {
        command.arg("--simulate").env("RUNTIME_DIRECTORY", computer.bus.scratch("run"))
    });
    assert!(simulated.wait().success());
    assert_eq!((note(), &*computer.led()), (real_note, "1"));
}

#[test]
fn a_stage_obeys_the_saved_state_and_never_writes_it() {
    let computer = Computer::new();
    let file = computer.bus.scratch("state/state.toml");
    let daemon =
        Daemon::start_on(&computer.bus, &computer.config, |command| command.arg("--simulate"));
    daemon.lumenctl(&["input", "lights-off", "true"]).ok();
    drop(daemon);
    for (state, level) in [(fs::read_to_string(&file).unwrap(), "0"), ("damaged".into(), "7")] {
        fs::write(&file, &state).unwrap();
        computer.command("halted").run().ok();
        assert_eq!((&*computer.led(), fs::read_to_string(&file).unwrap()), (level, state));
    }
}

#[test]
fn a_stage_takes_an_led_that_appears_later_with_another_range() {
    let computer = Computer::new();
    let [led, hidden] = ["led", "hidden"].map(|name| computer.bus.scratch(name));
    fs::write(led.join("max_brightness"), "1").unwrap();
    fs::rename(&led, &hidden).unwrap();
    let _stage = Process::spawn(
        computer.command("starting").stderr(File::create(computer.bus.scratch("log")).unwrap()),
    );
    until("the LED is missed", || computer.log_of("log").contains("is offline"));
    fs::rename(&hidden, &led).unwrap();
    until("the LED is lit", || computer.led() == "1");
}

#[test]
fn with_no_system_input_a_stage_touches_nothing() {
    let product = Product::new(
        "[chip.c]\nmodel = \"sn3218\"\nbus = \"simulated\"\n[scene.s]\nactive = true\nleds.c_1 = {}",
    );
    for stage in ["starting", "maintenance", "stopping", "rebooting", "halted"] {
        let outcome = product
            .command(&["--stage", stage])
            .env("LUMEND_LOG", "trace")
            .env("RUNTIME_DIRECTORY", product.path(""))
            .run();
        assert_eq!((outcome.code, &*outcome.stderr), (Some(0), ""));
    }
    assert_eq!(product.path("").read_dir().unwrap().count(), 1);
}

#[test]
fn a_chip_that_is_absent_does_not_fail_the_halt() {
    let product = Product::new(
        "[chip.c]\nmodel = \"sn3218\"\nbus = \"/dev/null/i2c-0\"\n[input.a]\nsystem = \"state\"",
    );
    let outcome = product.lumend(&["--stage", "halted"]);
    assert_eq!(outcome.code, Some(0));
    assert_contains(&outcome.stderr, &["is offline"]);
}
