//! Tests how the daemon starts, stops, and copes with missing hardware.

use std::fs;
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use lumend_client::{ErrorKind, State};
use lumend_testbed::{Daemon, MessageBus, Run, assert_contains, built, raw, until};
use nix::sys::signal::Signal;
use tokio::time::timeout;

use crate::{BOARD, level, messages, shown};

const LIT: &str = "[led.l]\noutputs = \"c:1\"\nbrightness = 9\n[chip.c]\nmodel = \"is31fl3236a\"\nbus = \"simulated\"\naddress = 0x3c\n";
const SHUTDOWN_WRITES: [&str; 3] = ["0x3c [00, 00]", "0x3c [01, 00]", "0x3c [25, 00]"];

pub fn traced(bus: &Arc<MessageBus>, config: &str) -> Daemon {
    Daemon::start_on(bus, config, |command| command.env("LUMEND_LOG", "trace"))
}

#[test]
fn a_signal_to_stop_honours_on_exit_and_gives_status_0() {
    for signal in [Signal::SIGTERM, Signal::SIGINT] {
        for (on_exit, final_writes) in [("off", &SHUTDOWN_WRITES[..]), ("keep", &[])] {
            let mut daemon =
                traced(&Arc::new(MessageBus::session()), &format!("{LIT}on-exit = \"{on_exit}\""));
            assert!(daemon.stop(signal).success());
            assert_eq!(messages(&daemon.log())[6..], *final_writes);
        }
    }
}

#[test]
fn losing_the_bus_honours_on_exit_and_fails() {
    let mut daemon = traced(&Arc::new(MessageBus::session()), LIT);
    daemon.bus.broker.signal(Signal::SIGKILL);
    assert_eq!(daemon.process.wait().code(), Some(1));
    assert_eq!(messages(&daemon.log())[6..], SHUTDOWN_WRITES);
    assert_contains(&daemon.log(), &["connection to D-Bus is lost"]);
}

#[test]
fn a_bad_configuration_gives_its_file_line_and_cause_and_status_78() {
    let bus = MessageBus::session();
    fs::write(bus.scratch("bad.toml"), LIT.replace("0x3c", "0x78")).unwrap();
    for check in [&["--check"][..], &[]] {
        let finished =
            bus.lumend_command("lumend").args(["--config", "bad.toml"]).args(check).run();
        assert_eq!(finished.code, Some(78));
        assert_contains(&finished.stderr, &["bad.toml:7: address", "did you mean 0x3c?"]);
    }
}

#[test]
fn check_refuses_a_legacy_encoding_with_its_line() {
    let bus = MessageBus::session();
    fs::write(bus.scratch("old.toml"), [b"# Gr\xf6\xdfe\n", LIT.as_bytes()].concat()).unwrap();
    let finished = bus.lumend_command("lumend").args(["--config", "old.toml", "--check"]).run();
    assert_contains(&finished.stderr, &["old.toml:1", "save it as UTF-8"]);
    assert_eq!(finished.code, Some(78));
}

#[tokio::test]
async fn a_second_daemon_is_refused_before_it_writes_anything() {
    let daemon = Daemon::start(LIT);
    let refusal = daemon
        .bus
        .lumend_command("lumend")
        .args(["--config", "lumend.toml"])
        .env("LUMEND_LOG", "trace")
        .run()
        .err();
    assert!(refusal.contains("another lumend") && messages(&refusal).is_empty(), "{refusal}");
    assert_eq!(shown(&daemon.bus.client().await, "l").await, [9]);
}

#[tokio::test]
async fn calls_that_pile_up_during_bus_activation_are_all_answered() {
    let bus = MessageBus::session();
    fs::write(bus.scratch("lumend.toml"), LIT).unwrap();
    let lumend = built("lumend");
    let config = bus.scratch("lumend.toml");
    let exec = format!("{} --session --config {}", lumend.display(), config.display());
    let exec = format!("/usr/bin/env DBUS_SESSION_BUS_ADDRESS={} timeout 60 {exec}", bus.address);
    let service = format!("[D-BUS Service]\nName=org.lumend1\nExec={exec}\n");
    fs::write(bus.scratch("org.lumend1.service"), service).unwrap();

    // The broker delivers all these calls to the daemon before it answers the daemon's request for
    // its name.
    let lumend = bus.client().await;
    let calls: Vec<_> = (1..=250).map(|level| raw::set_brightness("l", level)).collect();
    let answers =
        timeout(Duration::from_secs(30), raw::pipeline(lumend.connection(), &calls)).await;
    assert_eq!(answers.expect("the daemon hangs"), vec![None; 250]);
    assert_eq!(shown(&lumend, "l").await, [250]);
}

#[test]
fn with_no_chip_it_starts_and_says_what_to_do() {
    let daemon = Daemon::start("");
    assert_contains(&daemon.log(), &["No chip is configured", "lumend.toml"]);
    assert!(
        daemon
            .notifications()
            .iter()
            .any(|notification| notification.starts_with("STATUS=No chip"))
    );
}

#[tokio::test]
async fn a_missing_adapter_is_reported_once_and_its_writes_are_kept() {
    let bus = Arc::new(MessageBus::session());
    let device = bus.scratch("i2c-9");
    let config = format!(
        "{LIT}[chip.gone]\nmodel = \"is31fl3235\"\nbus = \"{}\"\naddress = 0x3d",
        device.display()
    );
    let daemon = Daemon::start_on(&bus, &config, |command| command);
    let lumend = bus.client().await;
    let chip = lumend.chip("gone").await.unwrap();
    assert_eq!(chip.state().await.unwrap(), "offline");
    lumend.sync().await.unwrap();

    lumend.apply([("gone_1", level(5)), ("l", level(6))]).await.unwrap();
    let refusal = lumend.sync().await.unwrap_err();
    assert_eq!(refusal.kind(), Some(ErrorKind::ChipOffline));
    assert_contains(&refusal.to_string(), &["chip gone", "i2c-dev"]);
    assert_eq!(shown(&lumend, "l").await, [6]);
    assert_eq!(lumend.led("gone_1").await.unwrap().brightness().await.unwrap(), 5);

    // A plain file exercises the real I2C code: it can be opened, but the I2C ioctl fails.
    fs::write(&device, "").unwrap();
    lumend_testbed::eventually(true, async || {
        chip.last_error().await.unwrap().contains("not an I2C adapter")
    })
    .await;
    let log = daemon.log();
    assert_eq!(log.matches("is offline").count(), 1);
    assert_contains(&log, &["chip gone", "0x3d", device.to_str().unwrap(), "i2c-dev"]);
    assert!(
        daemon.notifications().iter().any(|notification| notification.contains("offline: gone"))
    );
}

#[tokio::test]
async fn a_bus_that_hangs_stops_neither_calls_nor_the_watchdog_nor_a_clean_exit() {
    // On a bus that is simulated at 1 Hz, the first message takes half a minute.
    let config = format!(
        "{LIT}[chip.slow]\nmodel = \"is31fl3236a\"\nbus = 2\naddress = 0x3c\nsimulated-speed = 1"
    );
    let bus = Arc::new(MessageBus::session());
    let mut daemon = Daemon::start_on(&bus, &config, |command| {
        command.arg("--simulate").env("WATCHDOG_USEC", "100000").env_remove("WATCHDOG_PID")
    });
    let lumend = bus.client().await;
    lumend.apply([("slow_1", level(5)), ("l", level(6))]).await.unwrap();
    assert_eq!(shown(&lumend, "l").await, [6]);
    until("the watchdog is fed", || {
        daemon.notifications().iter().filter(|notification| *notification == "WATCHDOG=1").count()
            > 3
    });
    assert!(daemon.stop(Signal::SIGTERM).success());
    assert_contains(&daemon.log(), &["/dev/i2c-2 does not respond"]);
}

#[tokio::test]
async fn client_text_stays_text_in_the_log() {
    let daemon = traced(&Arc::new(MessageBus::session()), LIT);
    let lumend = daemon.bus.client().await;
    lumend.apply([("a\x1b[2J\n<0>b", State::new())]).await.unwrap_err();
    assert_contains(&daemon.log(), &["a\\u{1b}[2J\\n<0>b"]);
}

/// Wraps `command` so that it runs with an empty /dev, in a mount namespace of its own.
fn hide_devices(command: &mut Command) {
    // Mounting takes a user namespace in which the user is root. A second one restores the user's
    // own id, which is the only one that the broker accepts from this process.
    let script = format!(
        "mount -t tmpfs none /dev && exec unshare --map-user={} \"$@\"",
        nix::unistd::geteuid()
    );
    let mut wrapper = Command::new("unshare");
    wrapper.args(["--map-root-user", "--mount", "sh", "-c", &script, "sh"]);
    wrapper.arg(command.get_program()).args(command.get_args());
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => wrapper.env(name, value),
            None => wrapper.env_remove(name),
        };
    }
    *command = wrapper;
}

#[tokio::test]
async fn without_uleds_there_is_one_warning_and_all_else_works() {
    let bus = Arc::new(MessageBus::session());
    let config = BOARD.replace("colors =", "sysfs = true\nbrightness = 9\ncolors =");
    let daemon = Daemon::start_on(&bus, &config, |command| {
        if fs::exists("/dev/uleds").unwrap() {
            hide_devices(command);
            command.stderr(fs::File::create(bus.scratch("log")).unwrap());
        }
        command.arg("--simulate")
    });
    assert_eq!(daemon.log().matches("/dev/uleds").count(), 1);
    assert_eq!(shown(&daemon.bus.client().await, "logo").await, [9; 3]);
}
