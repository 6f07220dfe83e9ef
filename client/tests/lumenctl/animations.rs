//! Tests the commands for animations, and for layers that end, show through and dim.

use std::fs::{self, File};
use std::sync::Arc;

use image::codecs::gif::GifEncoder;
use image::{Delay, Frame, Rgba, RgbaImage};
use lumend_testbed::{Daemon, MessageBus, Process, assert_contains, until};

use crate::{BOARD, sh};

#[test]
fn a_gif_is_exported_with_its_timing_and_the_daemon_plays_that() {
    let daemon = Daemon::start(BOARD);
    let frame = |(millis, color)| {
        let image =
            RgbaImage::from_fn(4, 1, |x, _| Rgba(if x == 0 { color } else { [0, 0, 0, 255] }));
        Frame::from_parts(image, 0, 0, Delay::from_numer_denom_ms(millis, 1))
    };
    let frames = [(60_000, [255, 0, 0, 255]), (30, [0, 0x12, 0, 255])].map(frame);
    GifEncoder::new(File::create(daemon.bus.scratch("a.gif")).unwrap())
        .encode_frames(frames)
        .unwrap();
    let file = sh(
        &daemon,
        "mkdir animations; lumenctl image ring a.gif --export | tee animations/mine.animation",
    );
    assert_eq!(file, "60000:F00,000,000,000\n30:001200,000,000,000");
    assert_eq!(sh(&daemon, "lumenctl get ring brightness"), "0");

    let listing = sh(&daemon, "lumenctl reload; lumenctl animations ring");
    assert!(
        listing.lines().any(|line| line.split_whitespace().eq(["mine", "4", "60.03s"]))
            && listing.lines().any(|line| line.split_whitespace().eq(["think", "any", "0.54s"]))
    );
    assert!(!sh(&daemon, "lumenctl animations logo").contains("mine"));
    assert_eq!(sh(&daemon, "lumenctl complete -- set ring --effect 'play m'"), "play mine");
    assert!(
        sh(&daemon, "lumenctl set ring -e 'play mine'; lumenctl get ring shown")
            .starts_with("255 0 0 0")
    );
}

#[test]
fn an_animations_file_is_tried_in_the_lights_color_and_a_mistake_gets_its_line() {
    let daemon = Daemon::start(BOARD);
    let try_file = |light: &str, text: &str| {
        fs::write(daemon.bus.scratch("a.animation"), text).unwrap();
        daemon.shell(&format!("lumenctl set ring logo -c red; lumenctl image {light} a.animation; lumenctl get {light} shown"))
    };
    assert!(try_file("ring", "5:000\n5:333,FFF,000,000").ok().starts_with("9 0 0 255 0 0 0"));
    assert_eq!(try_file("logo", "5:333").ok(), "8 0 0");
    assert_eq!(try_file("logo", "5:00F\nloop").ok(), "0 0 0");
    assert_contains(&try_file("ring", "5:333\n5:33").err(), &["line 2"]);
    assert_contains(&try_file("ring", "5:333,000").err(), &["2 pixels", "has 4"]);
}

#[test]
fn image_plays_on_after_a_restart() {
    let bus = Arc::new(MessageBus::session());
    let start = || Daemon::start_on(&bus, BOARD, |command| command.arg("--simulate"));
    fs::write(bus.scratch("a.animation"), "20:F00\n20:00F").unwrap();
    let await_blue = |daemon: &Daemon| {
        until("it is blue", || sh(daemon, "lumenctl get ring shown").starts_with("0 0 255"))
    };
    let daemon = start();
    let mut player = Process::spawn(bus.lumend_command("lumenctl").args([
        "image",
        "ring",
        "a.animation",
        "--loop",
    ]));
    await_blue(&daemon);
    drop(daemon);
    await_blue(&start());
    assert!(!player.has_ended());
}

#[test]
fn a_text_takes_the_place_of_an_animation() {
    let daemon = Daemon::start(BOARD);
    for command in ["text sign A", "set sign --text A", "set sign --pixels '#.#'"] {
        let script = format!(
            "lumenctl set sign 50 -e 'play sos'; lumenctl {command}; lumenctl get sign effect; lumenctl get sign brightness"
        );
        assert_eq!(sh(&daemon, &script), "none\n50", "{command}");
    }
}

#[test]
fn status_shows_each_lights_stack_with_the_time_left() {
    let daemon = Daemon::start(&format!(
        "{BOARD}timeout = \"2h\"\n[scene.night]\npriority = 200\ndim.ring = 0"
    ));
    let script = "lumenctl scene fault on; lumenctl claim logo -p 101 --transparent --once --fade-out 1s -e 'transient duration=50s'";
    let id = sh(&daemon, script);
    let status = sh(&daemon, "lumenctl scene night on; lumenctl status");
    let stack: Vec<_> =
        status.lines().skip_while(|line| !line.contains("FROM THE TOP")).skip(1).take(3).collect();
    assert_contains(stack[0], &["logo", &format!("claim {id} (transparent, "), "s left)"]);
    assert_contains(stack[1], &["scene fault (", "m left)"]);
    assert_eq!(stack[2].trim(), "base");
    assert_contains(&daemon.shell("lumenctl set ring on").stderr, &["scene night dims it to 0"]);
}

#[test]
fn a_transparent_claim_of_colored_pixels_hides_no_change() {
    let daemon = Daemon::start(BOARD);
    let run = daemon.shell("lumenctl claim ring --pixels red,black,000,'#f00' --transparent --for 1h >id; lumenctl set ring -c blue; lumenctl get ring shown");
    assert_eq!((&*run.stderr, run.stdout.trim()), ("", "255 0 0 0 0 255 0 0 255 255 0 0"));
    assert_contains(
        &daemon.shell("lumenctl set ring --pixels red,blue").err(),
        &["and not 2", "4 pixels"],
    );
}
