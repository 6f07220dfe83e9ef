//! The daemon and a stage when they have more to render than any processor can.

use std::fs::{self, File};
use std::sync::Arc;

use lumend_testbed::{Daemon, MessageBus, Process, assert_contains, until};
use nix::sys::signal::Signal;

/// A frame of these strips would have to take less than 8 ns for each LED, in a build that is not
/// optimized.
fn strips(state: &str) -> String {
    let strip = |n| {
        format!(
            "[chip.s{n}]\nmodel = \"apa102\"\nbus = \"simulated\"\nlength = 4096\ncurrent = 10\n\
             [led.tape{n}]\noutputs = \"s{n}\"\n{state}\n"
        )
    };
    format!("frame-rate = 1000\n{}", (0..5).map(strip).collect::<String>())
}

#[test]
fn too_much_to_render_costs_frames_and_no_answer_even_after_a_crash() {
    let bus = Arc::new(MessageBus::session());
    let start = || Daemon::start_on(&bus, &strips("restore = true"), |command| command);
    let status = |daemon: &Daemon| daemon.lumenctl(&["status"]).ok();
    let mut daemon = start();
    assert!(!status(&daemon).contains("too much"));
    daemon.lumenctl(&["set", "tape*", "--effect", "rainbow"]).ok();
    until("the status tells", || status(&daemon).contains("too much to render"));
    assert_contains(&status(&daemon), &["of 1000 frames a second"]);
    until("the effect is saved", || bus.scratch("state/state.toml").exists());
    daemon.stop(Signal::SIGKILL);

    let daemon = start();
    until("the status tells again", || status(&daemon).contains("too much to render"));
    daemon.lumenctl(&["set", "tape*", "off"]).ok();
    assert!(!status(&daemon).contains("too much"));
}

#[test]
fn a_stage_with_too_much_to_render_still_stops_when_it_is_told_to() {
    let bus = MessageBus::session();
    let config = strips("effect = \"rainbow\"")
        + "[input.system]\nsystem = \"state\"\n\
           [scene.later]\nwhen = \"system = starting for 1s\"\nleds.tape0.effect = \"rainbow\"";
    fs::write(bus.scratch("lumend.toml"), config).unwrap();
    let mut command = bus.lumend_command("lumend");
    command.args(["--stage", "starting", "--simulate", "--config"]).arg(bus.scratch("lumend.toml"));
    let mut stage = Process::spawn(command.stderr(File::create(bus.scratch("log")).unwrap()));
    until("it renders", || fs::read_to_string(bus.scratch("log")).unwrap().contains("later"));
    stage.signal(Signal::SIGTERM);
    until("it has stopped", || stage.has_ended());
}
