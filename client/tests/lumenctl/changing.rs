//! Tests the lumenctl commands that change lights, scenes and chips.

use lumend_testbed::{Daemon, assert_contains};

use crate::{BOARD, sh, with_offline_chip};

#[test]
fn set_takes_every_form_of_level_and_returns_once_it_shows() {
    let daemon = Daemon::start(BOARD);
    for (level, shown) in [
        ("181", "181"),
        ("50%", "128"),
        ("+10%", "153"),
        ("-10%", "128"),
        ("-8", "120"),
        ("on", "255"),
        ("off", "0"),
    ] {
        assert_eq!(
            sh(
                &daemon,
                &format!("lumenctl set green:status {level}; lumenctl get green_status shown")
            ),
            shown
        );
    }
}

#[test]
fn all_names_change_in_one_frame() {
    let daemon = Daemon::start(BOARD);
    let frames = "lumenctl chip front | grep ^frames | tr -dc 0-9";
    let before: u32 = sh(&daemon, frames).parse().unwrap();
    sh(&daemon, "lumenctl set 'front_?' front_1 ring 9");
    assert_eq!(sh(&daemon, frames), (before + 1).to_string());
    assert_eq!(sh(&daemon, "lumenctl list | grep -c ' 9/255'"), "10");
}

#[test]
fn a_color_turns_a_light_on_but_keeps_a_level_that_it_has() {
    let daemon = Daemon::start(BOARD);
    assert_eq!(sh(&daemon, "lumenctl set logo --color teal; lumenctl get logo shown"), "0 55 55");
    assert_eq!(
        sh(
            &daemon,
            "lumenctl set logo 10; lumenctl set logo -c red --scale 0.5; lumenctl get logo shown"
        ),
        "5 0 0"
    );
}

#[test]
fn a_mistake_gets_one_line_that_says_what_to_do() {
    let daemon = Daemon::start(BOARD);
    let cases = [
        ("set lgo on", "did you mean \"logo\"?"),
        ("set logo 256", "use 0 to 255"),
        ("set logo 150%", "0% to 100%"),
        ("set logo", "nothing to set"),
        ("set 'zz*' on", "`lumenctl list` shows them"),
        ("get 'front_*'", "name one"),
        ("get logo shwn", "did you mean \"shown\"?"),
        ("text logo hi", "needs a matrix"),
        ("shot logo", "lumenctl: Shot needs the oneshot effect"),
        ("scene falt on", "did you mean \"fault\"?"),
        ("chip front --current 5", "R_EXT"),
        ("chip front --gain 3", "no audio input"),
        ("image sign lumend.toml", "not a PNG, GIF, JPEG or BMP"),
        ("snapshot a.jpg", ".png or .gif"),
    ];
    for (args, hint) in cases {
        let message = daemon.shell(&format!("lumenctl {args}")).err();
        assert!(message.contains(hint) && message.lines().count() == 1, "{message}");
    }
}

#[test]
fn set_fails_for_an_offline_chip_and_only_for_that() {
    let daemon = with_offline_chip();
    assert_contains(
        &daemon.shell("lumenctl set gone_1 on").err(),
        &["chip gone is offline", "is kept"],
    );
    assert_eq!(sh(&daemon, "lumenctl set logo on; lumenctl get gone_1 brightness"), "255");
}

#[test]
fn text_scrolls_only_when_it_must() {
    let daemon = Daemon::start(BOARD);
    let state = "lumenctl get sign text; lumenctl get sign effect";
    assert_eq!(
        sh(&daemon, &format!("lumenctl text sign far too long; {state}")),
        "far too long\nscroll speed=20 direction=left repeat=-1"
    );
    assert_eq!(sh(&daemon, &format!("lumenctl text sign -5; {state}")), "-5\nnone");
    assert_eq!(
        sh(&daemon, &format!("lumenctl text sign --wait --speed 1000 once only; {state}")),
        "\nnone"
    );
    assert_eq!(
        sh(
            &daemon,
            &format!(
                "printf 'a long line\\nok\\r\\n' | lumenctl text sign --speed 1000 --hold 0; {state}"
            )
        ),
        "ok\nnone"
    );
}

#[test]
fn claim_holds_while_its_command_runs_and_passes_on_the_status() {
    let daemon = Daemon::start(BOARD);
    assert_eq!(
        sh(
            &daemon,
            "lumenctl claim logo 20% -c blue -- lumenctl get logo shown; lumenctl get logo shown"
        ),
        "0 0 51\n0 0 0"
    );
    for (command, status) in
        [("sh -c 'exit 7'", 7), ("sh -c 'kill -9 $$'", 137), ("no-such-program", 127)]
    {
        assert_eq!(daemon.shell(&format!("lumenctl claim logo -- {command}")).code, Some(status));
    }
    assert_eq!(
        sh(&daemon, "lumenctl claim logo --for 10min >/dev/null; lumenctl get logo shown"),
        "255 255 255"
    );
    assert_contains(&daemon.shell("lumenctl set logo 5").stderr, &["claim ", " lies over logo"]);
}

#[test]
fn stream_shows_whole_frames_under_a_claim() {
    let daemon = Daemon::start(BOARD);
    let feed = "printf '\\15\\26\\34'; timeout 20 sh -c 'until [ \"$(lumenctl get logo shown)\" = \"1 2 3\" ]; do sleep 0.01; done' && printf '\\4'";
    assert_contains(
        &daemon.shell(&format!("({feed}) | lumenctl stream logo")).err(),
        &["1 bytes into a frame", "has 3"],
    );
    assert_eq!(
        sh(&daemon, "head -c 550 /dev/urandom | lumenctl stream sign; lumenctl get sign layer"),
        "/"
    );
}

#[test]
fn shot_fires_a_oneshot() {
    let daemon = Daemon::start(BOARD);
    let armed = "lumenctl set front_1 9 --effect 'oneshot delay_on=1h'; lumenctl get front_1 shown";
    assert_eq!(
        sh(&daemon, &format!("{armed}; lumenctl shot front_1; lumenctl get front_1 shown")),
        "0\n9"
    );
}

#[test]
fn scenes_chips_and_reload() {
    let daemon = Daemon::start(BOARD);
    assert_eq!(
        sh(&daemon, "lumenctl scene fault ON; lumenctl scene fault; lumenctl get logo shown"),
        "on\n255 0 0"
    );
    assert_eq!(sh(&daemon, "lumenctl chip glow --enabled off; lumenctl get logo shown"), "0 0 0");
    let settings = sh(
        &daemon,
        "lumenctl chip glow --enabled on --audio on --gain 6 --agc slow --current 5 --reset; lumenctl chip glow",
    );
    assert_contains(&settings, &["current        5", "enabled=true gain=6 agc=slow"]);
    daemon.rewrite_config(&BOARD.replace("led.ring", "led.halo"));
    assert_eq!(
        sh(&daemon, "lumenctl reload; lumenctl get halo kind; lumenctl get logo shown"),
        "strip\n255 0 0"
    );
}

#[test]
fn identify_names_each_output_and_gives_the_lights_back() {
    let daemon = Daemon::start(BOARD);
    let lines = sh(&daemon, "lumenctl set logo 9; lumenctl identify glow sign --dwell 0");
    assert_eq!(lines.lines().count(), 9);
    assert_contains(
        &lines,
        &["glow:4       glow_4\n", "glow:2       logo green\n", "sign top row"],
    );
    assert_eq!(sh(&daemon, "lumenctl get logo layer"), "/");
}
