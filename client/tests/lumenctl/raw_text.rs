//! No text of a user reaches the terminal with characters that act on it.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::sync::mpsc;

use lumend_testbed::{Daemon, Process, until};
use serde_json::Value;

use crate::{BOARD, sh};

const TEXT: &str = "a\u{1b}\u{7f}\u{9b}\u{2028}\u{202e}\u{2066}é";

fn start() -> Daemon {
    let more = "[input.v]\n[scene.s]\nwhen = \"v = 'b\\u202e' or v != x\"\nleds.logo = {}";
    let daemon = Daemon::start(&format!("{BOARD}{more}"));
    daemon.lumenctl(&["input", "v", TEXT]).ok();
    daemon.lumenctl(&["set", "sign", "--text", TEXT]).ok();
    daemon.lumenctl(&["claim", "sign", "--text", TEXT, "--for", "1h"]).ok();
    daemon
}

#[track_caller]
fn assert_harmless(output: &str) {
    assert!(!output.contains(|c| TEXT.contains(c) && !"aé".contains(c)), "{output:?}");
}

#[test]
fn every_command_escapes_a_text_and_json_keeps_its_value() {
    let daemon = start();
    let commands = [
        "list",
        "status",
        "get sign",
        "get sign text",
        "input",
        "input v",
        "scene",
        "scene s",
        "doctor",
        "watch sign --frames 1",
    ];
    for command in commands {
        for flag in ["", "--json"] {
            assert_harmless(&sh(&daemon, &format!("lumenctl {command} {flag} 2>&1")));
        }
    }
    assert_harmless(&sh(&daemon, "lumenctl complete -- input v ''"));
    assert_harmless(&daemon.log());
    let printed = sh(&daemon, "lumenctl get sign text --json");
    assert_eq!(serde_json::from_str::<Value>(&printed).unwrap(), TEXT);
}

#[test]
fn the_monitor_escapes_a_text() {
    let daemon = start();
    for arguments in [&["monitor", "v"][..], &["monitor", "v", "--json"]] {
        let mut command = daemon.bus.lumend_command("lumenctl");
        let mut monitor = Process::spawn(command.args(arguments).stdout(Stdio::piped()));
        let mut lines = BufReader::new(monitor.0.stdout.take().unwrap()).lines();
        let (sender, first_line) = mpsc::channel();
        std::thread::spawn(move || sender.send(lines.next()));
        // The monitor does not say when it has begun to listen.
        let mut changes = 0;
        until("the monitor prints", || {
            changes += 1;
            daemon.lumenctl(&["input", "v", &format!("{TEXT}{changes}")]).ok();
            let Ok(line) = first_line.try_recv() else { return false };
            let line = line.unwrap().unwrap();
            assert_harmless(&line);
            line.contains('é')
        });
    }
}
