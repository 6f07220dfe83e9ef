//! Tests the lumenctl commands that only read.

use std::process::Stdio;

use lumend_testbed::{Daemon, MessageBus, Run, assert_contains};
use serde_json::{Value, json};

use crate::{BOARD, sh, with_offline_chip};

#[test]
fn list_is_aligned_and_names_the_layer_that_shows() {
    let daemon = Daemon::start(BOARD);
    let expected = "   NAME      KIND        BRIGHTNESS  SCALE  COLOR    LAYER        CHIP   EFFECT
●  logo      multicolor  255/255     1      #ff0000  scene fault  glow   none
·  front_2   single      0/255       1      -        base         front  none
·  front_20  single      0/255       1      -        base         front  none";
    assert_eq!(sh(&daemon, "lumenctl scene fault on; lumenctl list logo front_2 '*_20'"), expected);
}

#[test]
fn all_that_reads_has_json() {
    let daemon = Daemon::start(BOARD);
    let cases = [
        ("list logo", "/0/colors", json!(["red", "green", "blue"])),
        ("status", "/chips/1/address", json!(0x64)),
        ("get sign", "/width", json!(11)),
        ("get ring MaxBrightness", "", json!(255)),
        ("chip glow", "/audio/agc", json!("fast")),
        ("scene fault", "/priority", json!(100)),
        ("doctor", "/0/ok", json!(true)),
        ("watch --frames 1 logo", "/0/shown", json!([0, 0, 0])),
    ];
    for (args, pointer, expected) in cases {
        let value: Value =
            serde_json::from_str(&sh(&daemon, &format!("lumenctl {args} --json"))).unwrap();
        assert_eq!(value.pointer(pointer), Some(&expected), "{args}");
    }
}

#[test]
fn color_obeys_no_color_and_other_clients_text_stays_text() {
    let daemon = Daemon::start(BOARD);
    sh(&daemon, "lumenctl set logo -c red; lumenctl set sign --text \"$(printf 'a\\033[2Jb')\"");
    assert_contains(&sh(&daemon, "CLICOLOR_FORCE=1 lumenctl list logo"), &["\x1b[38;2;255;0;0m●"]);
    let plain = sh(
        &daemon,
        "export CLICOLOR_FORCE=1 NO_COLOR=1; lumenctl list; lumenctl get sign; lumenctl get sign text",
    );
    assert!(!plain.contains('\x1b') && plain.matches("a\\u{1b}[2Jb").count() == 3, "{plain}");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let daemon = Daemon::start(BOARD);
    for args in [&["list"][..], &["status", "--json"], &["watch"], &["completions", "zsh"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = daemon
            .bus
            .lumend_command("lumenctl")
            .args(args)
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{args:?}: {output:?}");
    }
}

#[test]
fn without_the_daemon_there_is_one_line_on_how_to_start_it() {
    let bus = MessageBus::session();
    for args in [&["list"][..], &["reload"], &["wait", "--timeout", "0"]] {
        let message = bus.lumend_command("lumenctl").args(args).run().err();
        assert!(
            message.contains("start it with `lumend --session`") && message.lines().count() == 1,
            "{message}"
        );
    }
    let doctor = bus.lumend_command("lumenctl").arg("doctor").run();
    assert!(doctor.code == Some(1) && doctor.stdout.contains("lumend --check"), "{doctor:?}");
}

#[test]
fn status_doctor_and_wait_tell_of_an_offline_chip() {
    let daemon = with_offline_chip();
    assert_contains(&sh(&daemon, "lumenctl status"), &["offline", "gone: the adapter is missing"]);
    let doctor = daemon.shell("lumenctl doctor");
    assert_eq!(doctor.code, Some(1));
    assert_contains(
        &doctor.stdout,
        &["ok      chip front", "PROBLEM chip gone", "enable that I2C bus"],
    );
    sh(&daemon, "lumenctl wait logo; lumenctl wait --daemon");
    assert_contains(&daemon.shell("lumenctl wait --timeout 1s").err(), &["chip gone is offline"]);
}

#[test]
fn set_says_when_a_budget_dims_its_light_and_how_to_raise_that() {
    let tape = "[chip.tape]\nmodel = \"ws2812\"\nbus = \"simulated\"\nlength = 150\n";
    let daemon = Daemon::start(tape);
    let warning = |script: &str| daemon.shell(script).stderr;
    assert_eq!(warning("lumenctl set tape 5%"), "");
    let commands = [
        "claim tape --color white --fade 1s -- true",
        "set tape on --fade 10s",
        "set tape --effect breathe",
        "set tape --effect 'timer delay=10s'",
        "set tape on",
        "toggle tape",
    ];
    for command in commands {
        let script = format!("lumenctl set tape off; lumenctl {command}");
        assert_contains(&warning(&script), &["dims tape to 9%", "1000 mA", "chips = [\"tape\"]"]);
    }
    assert_contains(&sh(&daemon, "lumenctl status"), &["(default)  997 mA  1000 mA  over budget"]);

    daemon.rewrite_config(&format!("{tape}[supply.usb]\nchips = [\"tape\"]\nmax-current = 3000"));
    assert_contains(
        &warning("lumenctl reload; lumenctl set tape on"),
        &["supply usb dims tape to 31%", "raise its max-current"],
    );
    assert_eq!(warning("lumenctl set tape off --fade 10s"), "");
}

#[test]
fn status_shows_the_draw_and_says_when_the_budget_bites() {
    let supply = "[supply.usb]\nchips = [\"front\", \"glow\"]\nmax-current = 200";
    let daemon = Daemon::start(&(BOARD.replace("0x3c", "0x3c\nr-ext = 3300") + supply));
    assert_contains(
        &sh(&daemon, "lumenctl set logo on; lumenctl status"),
        &["online  63 mA", "usb     72 mA  200 mA  within budget  front, glow"],
    );
    assert_contains(
        &sh(&daemon, "lumenctl set ring on; lumenctl status"),
        &["usb     199 mA  200 mA  over budget: dimmed to 55%"],
    );
    daemon.rewrite_config(
        &(BOARD.replace("0x3c", "0x3c\nr-ext = 3300") + &supply.replace("200", "14")),
    );
    assert_contains(
        &daemon.shell("lumenctl reload; lumenctl doctor").stdout,
        &["PROBLEM supply usb", "to under 1%"],
    );
}

#[test]
fn a_gpio_led_whose_line_is_absent_is_offline_and_doctor_says_why() {
    let bus = std::sync::Arc::new(MessageBus::session());
    let chip = bus.scratch("gpiochip9");
    let config = format!("[led.power]\ngpio = {{ chip = {chip:?}, line = 3 }}");
    let daemon = Daemon::start_on(&bus, &config, |command| command);
    assert_ne!(daemon.shell("lumenctl set power 255").code, Some(0));
    let problem = format!("GPIO LED gpiochip9_3 ({}:3) is offline", chip.display());
    assert_contains(&daemon.shell("lumenctl doctor").stdout, &[&problem, "gpioinfo"]);
    assert_contains(&sh(&daemon, "lumenctl status"), &["gpiochip9_3", "offline"]);
}
