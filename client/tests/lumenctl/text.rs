//! Tests `lumenctl text` as clocks, thermometers and tickers use it, and texts in claims.

use std::process::Stdio;

use lumend_testbed::{Daemon, assert_contains};

use crate::{BOARD, sh};

/// Runs `script`, and returns the text and the effect's name of the matrix `sign`, as
/// `TEXT|EFFECT`.
#[track_caller]
fn after(daemon: &Daemon, script: &str) -> String {
    let state = "echo \"$(lumenctl get sign text)|$(lumenctl get sign effect | cut -d' ' -f1)\"";
    sh(daemon, &format!("{script}; {state}"))
}

#[test]
fn a_word_that_is_no_flag_of_ours_is_text() {
    let daemon = Daemon::start(BOARD);
    for words in ["-5.0°C", "--> go -wow", "a -x --", "-10%"] {
        let shown =
            after(&daemon, &format!("lumenctl text sign --speed 9 {}", words.replace('>', "\\>")));
        assert_eq!(shown.split('|').next(), Some(words.trim_end_matches(" --")));
    }
    assert_eq!(after(&daemon, "lumenctl text sign -1.5°C -w --speed=2000"), "|none");
    assert_eq!(after(&daemon, "lumenctl text sign -- -w"), "-w|none");
}

#[test]
fn a_word_that_looks_like_a_flag_is_refused() {
    let daemon = Daemon::start(BOARD);
    let error = daemon.shell("lumenctl text sign Hello --color red").err();
    assert_contains(&error, &["\"--color\" is no flag", "put `--` before it"]);
    let note = |words: &str| daemon.shell(&format!("lumenctl text sign {words}")).stderr;
    assert_eq!([note("-- --color"), note("-5 --- -x")], ["", ""]);
}

#[test]
fn a_text_that_is_claimed_once_scrolls_by_once() {
    let daemon = Daemon::start(BOARD);
    let listed =
        sh(&daemon, "lumenctl claim sign --text 'The door is open' --once; lumenctl list sign");
    assert_contains(&listed, &["scroll", "repeat=1"]);
}

#[test]
fn the_last_line_stays_readable() {
    let daemon = Daemon::start(BOARD);
    let piped = |input: &str, flags: &str| {
        after(
            &daemon,
            &format!("printf '{input}' | lumenctl text sign --speed 2000 --hold 0 {flags}"),
        )
    };
    assert_eq!(piped("04:15\\n", ""), "04:15|scroll");
    assert_eq!(piped("04:15\\n", "--latest"), "04:15|scroll");
    assert_eq!(piped("04:15\\n", "--wait"), "|none");
    assert_eq!(piped("a long line\\nok\\n \\n\\n", ""), "ok|none");
    assert_eq!(piped("\\n", ""), "|none");
}

#[test]
fn piped_text_is_taken_as_programs_and_windows_write_it() {
    let daemon = Daemon::start(BOARD);
    let inputs = [
        r"printf '\033[32mé1\033[0m\033]0;title\007\n'",
        r"printf '10%%\r50%%\ré1\r'",
        r"printf '\357\273\277é1'",
        r"printf 'x\r\né1\r\n' | iconv -f utf8 -t utf16",
    ];
    for input in inputs {
        let shown = after(&daemon, &format!("{input} | lumenctl text sign --speed 2000 --hold 0"));
        assert_eq!(shown, "é1|none", "{input}");
    }
    let with_bad_byte = r"printf '\3511' | lumenctl text sign --speed 2000 --hold 0";
    assert_eq!(after(&daemon, with_bad_byte), "\u{fffd}1|none");
    let overlong =
        "(head -c 100000 /dev/zero | tr '\\0' .; echo; echo ok) | lumenctl text sign --speed 10000";
    assert_eq!(after(&daemon, overlong), "ok|none");
}

#[test]
fn with_latest_the_newest_line_wins() {
    let daemon = Daemon::start(BOARD);
    assert_eq!(after(&daemon, "seq 1000 -1 1 | timeout 20 lumenctl text sign --latest"), "1|none");
}

#[test]
fn a_text_that_is_the_same_or_much_like_it_does_not_start_again() {
    let daemon = Daemon::start(BOARD);
    // At this speed, a text that has just started shows nothing for a second.
    let send = |words| {
        sh(&daemon, &format!("lumenctl text sign --speed 1 {words}; lumenctl get sign shown"))
    };
    send("Mon 12:00:01");
    lumend_testbed::until("it comes in", || send("Mon 12:00:01").contains("255"));
    assert_contains(&send("Mon 12:00:02"), &["255"]);
    assert_contains(&send("--continue Met at five"), &["255"]);
    assert!(!send("Something else").contains("255"));
}

#[test]
fn text_and_image_come_on_as_bright_as_the_sign_last_was() {
    let daemon = Daemon::start(BOARD);
    image::GrayImage::from_pixel(1, 1, [255].into()).save(daemon.bus.scratch("a.png")).unwrap();
    for command in
        ["text sign A", "text sign far too long", "image sign a.png", "set sign --text A"]
    {
        let script = format!(
            "lumenctl set sign 7; lumenctl set sign off; lumenctl {command}; lumenctl get sign brightness"
        );
        assert_eq!(sh(&daemon, &script), "7", "{command}");
    }
}

#[test]
fn a_sender_that_waits_fails_if_another_cuts_it_off() {
    let daemon = Daemon::start(BOARD);
    let cases = [
        ("OK", "text sign B"),
        ("a-long-one", "text sign ''"),
        ("a-long-one", "set sign off"),
        ("a-long-one", "text sign a-long-one --speed 1"),
    ];
    for (words, rival) in cases {
        let mut sender = daemon.bus.lumend_command("lumenctl");
        sender.args(["text", "sign", "--wait", "--hold", "20s", "--speed", "1", words]);
        let sender = sender.stderr(Stdio::piped()).spawn().unwrap();
        lumend_testbed::until("it shows", || sh(&daemon, "lumenctl get sign text") == words);
        sh(&daemon, &format!("lumenctl {rival}"));
        let ended = sender.wait_with_output().unwrap();
        assert_eq!(ended.status.code(), Some(1), "{words}, and {rival}");
        assert_contains(&String::from_utf8_lossy(&ended.stderr), &["cut off"]);
    }
}

#[test]
fn a_claim_can_carry_a_message_or_pixels() {
    let daemon = Daemon::start(BOARD);
    let shown = |light: &str, command: &str| {
        sh(&daemon, &command.replace("SHOW", &format!("lumenctl get {light} shown")))
    };
    assert_eq!(
        shown("sign", "lumenctl claim sign --text -5 -- SHOW"),
        shown("sign", "lumenctl text sign -5; SHOW")
    );
    let moves = "a=$(SHOW); while [ \"$a\" = \"$(SHOW)\" ]; do sleep 0.02; done; echo moved";
    assert_eq!(
        shown(
            "sign",
            &format!("lumenctl claim sign --text 'far too long' -- timeout 20 sh -c '{moves}'")
        ),
        "moved"
    );
    let values = "13 22 28 34 38 42 46 50 53 56 59 61";
    assert_eq!(
        shown("ring", &format!("lumenctl set ring --pixels {}; SHOW", values.replace(' ', ","))),
        "1 2 3 4 5 6 7 8 9 10 11 12"
    );
    let drawn = shown("sign", "lumenctl claim sign --pixels '#./.#' -- SHOW");
    assert_eq!(
        drawn
            .split(' ')
            .enumerate()
            .filter(|pixel| pixel.1 != "0")
            .map(|pixel| pixel.0)
            .collect::<Vec<_>>(),
        [0, 12]
    );
    assert_contains(
        &daemon.shell("lumenctl set sign --pixels '############'").err(),
        &["12 x 1", "11 x 5"],
    );
}
