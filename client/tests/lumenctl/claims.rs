//! Tests claims from the command line: listing them, releasing them, and keeping them across a
//! restart of the daemon.

use std::fs::File;
use std::io::Write;
use std::process::Stdio;
use std::sync::Arc;

use lumend_testbed::{Daemon, MessageBus, Process, Run, assert_contains, until};

use crate::{BOARD, sh};

#[test]
fn a_command_runs_whatever_becomes_of_its_claim() {
    let daemon = Daemon::start(BOARD);
    let empty_bus = MessageBus::session();
    for (bus, light) in [(&empty_bus, "logo"), (&*daemon.bus, "lgo")] {
        let finished =
            bus.lumend_command("lumenctl").args(["claim", light, "--", "sh", "-c", "exit 7"]).run();
        assert_eq!(finished.code, Some(7));
        assert_contains(&finished.stderr, &["the command runs"]);
    }
}

#[test]
fn claim_and_stream_claim_again_after_a_restart() {
    let bus = Arc::new(MessageBus::session());
    let start = || Daemon::start_on(&bus, BOARD, |command| command.arg("--simulate"));
    let _claim = Process::spawn(
        bus.lumend_command("lumenctl").args(["claim", "logo", "--", "cat"]).stdin(Stdio::piped()),
    );
    let zeros = File::open("/dev/zero").unwrap();
    let daemon = start();
    let mut stream = Process::spawn(
        bus.lumend_command("lumenctl").args(["stream", "ring", "--fps", "50"]).stdin(zeros),
    );
    let await_both = |daemon: &Daemon| {
        until("both hold", || sh(daemon, "lumenctl list logo ring").matches("claim").count() == 2);
    };
    await_both(&daemon);
    drop(daemon);
    let daemon = start();
    await_both(&daemon);
    sh(&daemon, "lumenctl release ring");
    assert_eq!(stream.wait().code(), Some(1));
}

#[test]
fn a_claim_for_a_time_says_whose_it_is_and_can_be_ended() {
    let daemon = Daemon::start(BOARD);
    let id = sh(&daemon, "lumenctl claim logo ring --color blue --for 1h");
    let status = sh(&daemon, "sleep 1; lumenctl status");
    let user = sh(&daemon, "id -un");
    let row = status.lines().find(|line| line.starts_with(&id)).unwrap();
    assert_contains(row, &["lumenctl", &user, "59m", "logo, ring"]);
    assert_contains(&sh(&daemon, "lumenctl list logo"), &["#0000ff"]);
    assert_eq!(sh(&daemon, &format!("lumenctl release {id}; lumenctl get ring layer")), "/");
    assert_contains(&daemon.shell(&format!("lumenctl release {id}")).err(), &["may have ended"]);

    sh(
        &daemon,
        "for light in logo logo ring; do lumenctl claim $light --for 1h; done; lumenctl release logo",
    );
    assert_eq!(sh(&daemon, "lumenctl list logo ring").matches("claim").count(), 1);
}

#[test]
fn a_restart_brings_back_an_idle_streams_frame_and_no_claim_that_was_released() {
    let bus = Arc::new(MessageBus::session());
    let start = || Daemon::start_on(&bus, BOARD, |command| command.arg("--simulate"));
    let daemon = start();
    let (frames, mut producer) = std::io::pipe().unwrap();
    let _stream =
        Process::spawn(bus.lumend_command("lumenctl").args(["stream", "logo"]).stdin(frames));
    let _claim = Process::spawn(
        bus.lumend_command("lumenctl").args(["claim", "ring", "--", "cat"]).stdin(Stdio::piped()),
    );
    producer.write_all(&[13, 22, 28]).unwrap();
    until("both hold", || sh(&daemon, "lumenctl list logo ring").matches("claim").count() == 2);
    sh(&daemon, "lumenctl release ring");
    drop(daemon);
    let daemon = start();
    until("the frame is back", || sh(&daemon, "lumenctl get logo shown") == "1 2 3");
    assert_eq!(sh(&daemon, "sleep 0.2; lumenctl get ring layer"), "/");
}
