//! Tests the slider examples: those in C and C++, which are built from the XML with each toolkit's
//! generator, and the one in Rust.
#![allow(clippy::unwrap_used, reason = "a failure here should fail the test")]

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::process::Stdio;
use std::sync::Arc;

use lumend_testbed::{Daemon, MessageBus, Process, Run, built, in_repository, until};

/// A board with a cyan light. The first byte of its Shown is 0, which catches a binding that treats
/// the bytes as a C string.
const BOARD: &str = r#"
[chip.front]
model = "sn3218"
bus = "simulated"

[led."rgb:lamp"]
outputs = "front:1-3"
colors = ["red", "green", "blue"]
color = "cyan"
"#;

fn build(bus: &MessageBus, toolkit: &str) -> PathBuf {
    let makefile = in_repository(&format!("client/examples/{toolkit}/Makefile"));
    let strict = ["CFLAGS", "CXXFLAGS"].map(|flags| format!("{flags}=-Wall -Wextra -Werror"));
    bus.command("make").env_remove("MAKEFLAGS").arg("-f").arg(makefile).args(strict).run().ok();
    bus.scratch("slider")
}

fn slides_watches_and_outlasts_a_restart(make: impl FnOnce(&MessageBus) -> PathBuf) {
    let bus = Arc::new(MessageBus::session());
    let start = || Daemon::start_on(&bus, BOARD, |command| command);
    let mut daemon = start();
    let mut command = bus.command(make(&bus));
    command.args(["--session", "rgb:lamp", "front_9"]).stdin(Stdio::piped());
    let mut slider = Process::spawn(command.stdout(File::create(bus.scratch("printed")).unwrap()));
    let mut input = slider.0.stdin.take().unwrap();
    let printed = || fs::read_to_string(bus.scratch("printed")).unwrap();
    let badge = |daemon: &Daemon| daemon.lumenctl(&["get", "front_9", "shown"]).ok();

    for (round, last) in [(1, 200), (2, 99)] {
        until("it has its claim", || {
            printed().matches("claimed").count() == round && badge(&daemon) == "255"
        });
        input
            .write_all((0..=last).map(|level| format!("{level}\n")).collect::<String>().as_bytes())
            .unwrap();
        let last_of =
            |word| printed().lines().rfind(|line| line.starts_with(word)).map(String::from);
        until("it has followed", || last_of("shown") == Some(format!("shown 0 {last} {last}")));
        until("it has heard", || last_of("brightness") == Some(format!("brightness {last}")));
        drop(daemon);
        daemon = start();
    }
    until("it has its claim", || badge(&daemon) == "255");
    input.write_all(b"1\n2\n3\n").unwrap();
    drop(input);
    assert!(slider.wait().success());
    assert_eq!(daemon.lumenctl(&["get", "rgb:lamp", "brightness"]).ok(), "3");
    until("the claim has gone with it", || badge(&daemon) == "0");
}

#[test]
fn the_glib_example_works() {
    slides_watches_and_outlasts_a_restart(|bus| build(bus, "glib"));
}

#[test]
fn the_qt_example_works() {
    slides_watches_and_outlasts_a_restart(|bus| build(bus, "qt"));
}

#[test]
fn the_rust_example_works() {
    slides_watches_and_outlasts_a_restart(|_| built("examples/slider"));
}

#[test]
fn glib_takes_no_bytes_for_a_string() {
    let bus = MessageBus::session();
    build(&bus, "glib");
    let header = fs::read_to_string(bus.scratch("lumend.h")).unwrap();
    for property in [
        "led_get_shown",
        "strip_get_pixels",
        "matrix_get_pixels",
        "matrix_get_present",
        "matrix_get_dots",
        "matrix_get_shown_dots",
    ] {
        assert!(header.contains(&format!("GVariant *lumend_{property} (")), "{property}");
    }
}
