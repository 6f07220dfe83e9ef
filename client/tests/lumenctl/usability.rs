//! Tests that lumenctl takes levels and colors as people type them, and that it explains mistakes.

use std::fs::{self, File};

use lumend_testbed::{Daemon, Process, Run, assert_contains, built, until};

use crate::{BOARD, sh};

const MORE: &str = "[led.capped]\noutputs = \"glow:4\"\nmax-current = 10\n\
    [led.duo]\noutputs = \"front:1-2\"\ncolors = [\"green\", \"amber\"]\n";

fn start() -> Daemon {
    Daemon::start(&format!("{BOARD}{MORE}"))
}

#[test]
fn a_percentage_of_scale_is_of_each_lights_own_most() {
    let daemon = start();
    assert_contains(
        &daemon.shell("lumenctl set '*' --scale 0; lumenctl set '*' --scale 1").err(),
        &["--scale 100%"],
    );
    assert_contains(&daemon.shell("lumenctl doctor").stdout, &["PROBLEM at Scale 0"]);
    let scales =
        "lumenctl set '*' --scale 100%; lumenctl get capped scale; lumenctl get logo scale";
    assert_eq!(sh(&daemon, scales), "0.5\n1.0");
}

#[test]
fn toggle_returns_to_the_last_brightness() {
    let script = "lumenctl set logo 9; for how in 'toggle logo' 'set logo toggle'; do lumenctl $how; lumenctl get logo brightness; done";
    assert_eq!(sh(&start(), script), "0\n9");
}

#[test]
fn what_cannot_be_seen_gets_a_note() {
    let cases = [
        ("set logo -e rainbow", "set logo -c red", "rainbow paints logo"),
        ("chip front --blanked on", "set ring on", "--blanked off"),
        ("chip glow --enabled off", "claim logo --for 1s", "--enabled on"),
        ("set sign --scale 0", "text sign A", "Scale is 0"),
        ("set logo --scale 0", "toggle logo", "Scale is 0"),
        ("scene fault on", "claim logo --for 1s", "scene fault lies over logo"),
        ("list", "set duo -c red", "cannot mix red from green and amber, and stays dark"),
        ("list", "set logo -e 'netdev device=lo,absent0'", "no network device absent0"),
        ("list", "claim logo -e mmc99 --for 1s", "no disk mmcblk99"),
        ("set logo off -c black", "set logo on", "its color is black"),
        ("chip glow --enabled off", "scene fault on", "--enabled on"),
    ];
    for (before, command, note) in cases {
        let daemon = start();
        assert_eq!(
            daemon.shell(&format!("lumenctl {before}; lumenctl set capped off --fade 500")).stderr,
            ""
        );
        let finished = daemon.shell(&format!("lumenctl {command}"));
        assert_eq!(finished.code, Some(0), "{command}");
        assert_contains(&finished.stderr, &[note]);
    }
    let daemon = Daemon::start(&format!(
        "{BOARD}{}effect = \"netdev device=absent0\"",
        MORE.replace("10", "500")
    ));
    assert_contains(&daemon.log(), &["limits nothing", "no network device absent0"]);
}

#[test]
fn a_bare_time_that_may_be_meant_as_seconds_is_refused() {
    let daemon = start();
    for command in ["set logo on --fade 2", "claim logo --for 2", "set logo -e 'breathe period=2'"]
    {
        let error = daemon.shell(&format!("lumenctl {command}")).err();
        assert_contains(&error, &["write \"2s\" for seconds"]);
    }
    assert_eq!(sh(&daemon, "lumenctl get logo brightness"), "0");
}

#[test]
fn a_stray_word_gets_the_flag_or_the_quotes() {
    let daemon = start();
    let cases = [
        ("set logo red", "--color \"red\""),
        ("set logo on red", "--color \"red\""),
        ("set logo breathe", "--effect breathe"),
        ("set logo --effect breathe period=4s", "--effect 'breathe period=4s'"),
        ("set logo 50% ring", "a level comes last"),
        ("set logo --effect blink", "\"timer\""),
    ];
    for (args, advice) in cases {
        assert_contains(&daemon.shell(&format!("lumenctl {args}")).err(), &[advice]);
    }
    let wrong_interface =
        "busctl get-property org.lumend1 /org/lumend1/leds/logo org.lumend1.Led Color";
    assert_contains(&daemon.shell(wrong_interface).err(), &["on the interface org.lumend1.Color"]);
}

#[test]
fn a_chips_settings_change_together_or_not_at_all() {
    let daemon = start();
    let before = sh(&daemon, "lumenctl chip glow | grep ^current");
    assert_contains(&daemon.shell("lumenctl chip glow --current 10 --gain 7").err(), &["7"]);
    assert_eq!(sh(&daemon, "lumenctl chip glow | grep ^current"), before);
    assert_contains(
        &sh(&daemon, "lumenctl chip glow --current 10 --gain 6 --audio on; lumenctl chip glow"),
        &[" 10\n", "enabled=true gain=6"],
    );
}

#[test]
fn apply_takes_any_type_of_number_that_holds_the_value() {
    let daemon = start();
    let apply = |values: &str| {
        daemon.shell(&format!("gdbus call -e -d org.lumend1 -o /org/lumend1 -m org.lumend1.Manager.Apply \"{{'logo': {{{values}}}}}\" && lumenctl set capped 0 && lumenctl get logo shown"))
    };
    assert_eq!(
        apply("'Brightness': <5>, 'Scale': <1>, 'Fade': <0.0>, 'Intensity': <[255, 0, 255]>").ok(),
        "()\n5 0 5"
    );
    for bad in [
        "'Brightness': <-1>",
        "'Brightness': <0.5>",
        "'Fade': <int64 9999999999>",
        "'Brightness': <'5'>",
    ] {
        assert_contains(&apply(bad).err(), &["InvalidArgs"]);
    }
}

#[test]
fn tables_fit_the_terminal() {
    let daemon = start();
    let id = sh(
        &daemon,
        "lumenctl set ring green:status -e breathe; lumenctl text sign a long message of many words; lumenctl claim '*' --for 1h",
    );
    for columns in [40, 60, 80] {
        let printed = sh(
            &daemon,
            &format!(
                "export COLUMNS={columns}; lumenctl list; lumenctl status; lumenctl chip; lumenctl scene"
            ),
        );
        assert_eq!(printed.lines().find(|line| line.chars().count() > columns), None);
        assert_contains(&printed, &["green:status ", "front_23 ", id.as_str()]);
    }
}

#[test]
fn effects_are_listed_with_their_keys_and_defaults() {
    let daemon = start();
    assert_contains(
        &sh(&daemon, "lumenctl effects timer"),
        &["timer: Blinks", "delay_on=500", "--effect 'timer "],
    );
    assert_contains(&sh(&daemon, "lumenctl effects mmc0"), &["device=mmcblk0", "disk-activity: "]);
    let of_sign = sh(&daemon, "lumenctl effects sign");
    assert!(of_sign.contains("scroll:") && !of_sign.contains("spin:"));
}

#[test]
fn the_bus_can_be_chosen_by_either_flag_or_by_the_environment() {
    let daemon = start();
    let lumenctl = || {
        let mut command = daemon.bus.command(built("lumenctl"));
        command
            .env(
                "DBUS_SYSTEM_BUS_ADDRESS",
                format!("unix:path={}", daemon.bus.scratch("none").display()),
            )
            .arg("scene");
        command
    };
    assert_contains(&lumenctl().arg("--user").run().ok(), &["fault"]);
    assert_contains(&lumenctl().env("LUMEND_BUS", "session").run().ok(), &["fault"]);
    assert_contains(
        &lumenctl().env("LUMEND_BUS", "session").arg("--system").run().err(),
        &["system bus"],
    );
}

#[test]
fn monitor_prints_changes_as_text_or_as_json() {
    let cases = [
        (&["monitor", "green:*"][..], "light green:status changed brightness=0"),
        (
            &["monitor", "--json"],
            r#"{"kind":"light","name":"green:status","event":"changed","values":{"brightness":0}}"#,
        ),
    ];
    for (args, line) in cases {
        let daemon = start();
        let path = daemon.bus.scratch("printed");
        let _monitor = Process::spawn(
            daemon.bus.lumend_command("lumenctl").args(args).stdout(File::create(&path).unwrap()),
        );
        let printed = || fs::read_to_string(&path).unwrap();
        until("it prints", || {
            sh(&daemon, "lumenctl toggle logo green:status");
            printed().lines().any(|printed| printed == line)
        });
        assert_eq!(printed().contains("logo"), args.contains(&"--json"));
    }
}

#[test]
fn identify_steps_on_and_back() {
    let printed = sh(&start(), "printf 'nnbq' | lumenctl identify logo --step | cut -d' ' -f1");
    assert_eq!(printed, "glow:1\nglow:2\nglow:3\nglow:2");
}

#[test]
fn bash_completes_commands_flags_and_names() {
    let daemon = start();
    let cases = [
        ("sc", "sc", "scene"),
        ("scene ", "", "fault"),
        ("chip g", "g", "glow"),
        ("--session set lo", "lo", "logo"),
        ("set green:s", "s", "status"),
        ("set logo --ef", "--ef", "--effect"),
        ("set ring -e s", "s", "spin"),
        ("set logo --fade 1s to", "to", "toggle"),
        ("set logo --effect=bre", "bre", "breathe"),
        ("text ", "", "sign"),
        ("chip glow --agc s", "s", "slow"),
        ("get logo col", "col", "color colors"),
    ];
    for (typed, word, offered) in cases {
        let line = format!("lumenctl {typed}");
        let script = format!(
            "source <(lumenctl completions bash); COMP_LINE='{line}' COMP_POINT={}; _lumenctl lumenctl '{word}'; echo \"${{COMPREPLY[*]}}\"",
            line.len()
        );
        fs::write(daemon.bus.scratch("try"), script).unwrap();
        assert_eq!(sh(&daemon, "bash try"), offered, "{typed}");
    }
}
