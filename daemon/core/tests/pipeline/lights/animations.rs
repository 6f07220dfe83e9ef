//! Tests the effect `play`, on every kind of light.

use lumend_core::light::Patch;
use lumend_testbed::assert_contains;

use crate::rig::{Rig, brightness, chip, color, effect, pixels, text, times};

const RGB: &str = "colors = [\"red\", \"green\", \"blue\"]";

/// A rig with a strip `l` of three pixels, and the animation `a`.
fn strip(animation: &str) -> Rig {
    Rig::with_animation(
        &chip("3236a", &format!("refresh = \"off\"\n[led.l]\noutputs = \"c:1-9\"\n{RGB}")),
        animation,
    )
}

/// The red of each pixel of `l`.
fn reds(rig: &Rig) -> Vec<u8> {
    rig.shown("l").into_iter().step_by(3).collect()
}

const WALK: &str = "100:F00,000,000\n100:000,F00,000\n100:000,000,F00";

#[test]
fn an_echos_file_gives_exact_bytes_and_wakes_the_daemon_only_at_its_frames() {
    let file = format!(
        "# ring\n66:0FF,00F,{}\n\n34:1a2,{},\n",
        ["000"; 10].join(","),
        ["000"; 11].join(",")
    );
    let mut rig = Rig::with_animation(
        &chip("3236", &format!("[led.ring]\noutputs = \"c:1-36\"\n{RGB}")),
        &file,
    );
    rig.set("ring", effect("play a"));
    assert_eq!(rig.wire(), "02 ff ff 00 00 ff | 25 00");
    rig.sleep(0, |_| ());
    let mut frames = Vec::new();
    rig.sleep(199, |rig| frames.push((rig.now() - 5, rig.wire())));
    let second = format!("01 11 aa 22 {} | 25 00", times(3, "00"));
    assert_eq!(
        frames,
        [(66, second.clone()), (100, "01 00 ff ff 00 00 ff | 25 00".into()), (166, second)]
    );
}

#[test]
fn the_frames_before_loop_play_once_and_repeat_counts_the_rest() {
    let mut rig = strip("100:300\nloop\n50:600\n50:900");
    rig.set("l", effect("play a repeat=2"));
    let mut levels = Vec::new();
    rig.sleep(1000, |rig| levels.push(reds(rig)[0]));
    assert_eq!(levels, [0x33, 0x66, 0x99, 0x66, 0x99, 0]);
    assert!(rig.light("l").base().effect.is_none());
}

#[test]
fn an_animation_with_nothing_but_black_after_loop_ends_dark() {
    for ending in ["loop", "loop\n500:000,000,000\n9:black"] {
        let mut rig = strip(&format!("100:F00\n{ending}"));
        rig.set("l", effect("play a"));
        rig.wait(100);
        assert_eq!(
            (reds(&rig), rig.engine.changes.finished.len(), rig.engine.next_due()),
            (vec![0; 3], 1, None)
        );
    }
}

#[test]
fn grays_take_the_lights_color_and_any_other_animation_has_its_own() {
    for (file, wanted) in [
        ("9:FFF,333,000", [255, 128, 0, 51, 26, 0]),
        ("9:FFF,334,000", [255, 255, 255, 0x33, 0x33, 0x44]),
    ] {
        let mut rig = strip(file);
        rig.set("l", Patch { effect: Some("play a".into()), ..color("#ff8000") });
        assert_eq!((&rig.shown("l")[..6], rig.engine.next_due()), (&wanted[..], None));
    }
}

#[test]
fn offset_reverse_and_smooth_move_the_picture() {
    let mut rig = strip(WALK);
    for (keys, wanted) in [
        ("offset=1", [0, 255, 0]),
        ("offset=-1", [0, 0, 255]),
        ("reverse", [0, 0, 255]),
        ("reverse offset=2", [0, 255, 0]),
    ] {
        rig.set("l", effect(&format!("play a {keys}")));
        assert_eq!(reds(&rig), wanted, "{keys}");
    }
    rig.set("l", effect("play a smooth"));
    rig.wait(220);
    assert_eq!(reds(&rig), [51, 0, 204]);
}

#[test]
fn a_new_offset_or_speed_takes_over_in_place_and_the_same_text_restarts() {
    let mut rig = strip(WALK);
    rig.set("l", effect("play a"));
    rig.wait(150);
    rig.set("l", effect("play a offset=1 speed=0.5"));
    assert_eq!((reds(&rig), rig.engine.next_due()), (vec![0, 0, 255], Some(rig.now() + 100)));
    rig.set("l", effect("play a offset=1 speed=0.5"));
    assert_eq!((reds(&rig), rig.engine.next_due()), (vec![0, 255, 0], Some(rig.now() + 200)));

    for name in ["spin tail=0", "chase"] {
        rig.set("l", effect(&format!("{name} period=300")));
        rig.wait(100);
        rig.set("l", effect(&format!("{name} period=300 offset=1")));
        assert_eq!(reds(&rig), [0, 0, 255], "{name}");
    }
}

#[test]
fn a_late_tick_drops_frames_and_never_lags() {
    let mut rig = strip(WALK);
    rig.set("l", effect("play a speed=3"));
    rig.wait(1_000_000 + 70);
    assert_eq!((reds(&rig), rig.engine.next_due()), (vec![0, 0, 255], Some(rig.now() + 30)));
}

#[test]
fn a_single_led_takes_the_brightest_part_and_a_3730_the_brighter_half_of_a_frame() {
    let mut single = Rig::with_animation(&chip("3236a", ""), "9:048");
    single.set("c_1", effect("play a"));
    assert_eq!(single.shown("c_1"), [0x88]);

    let matrix = "[matrix.m]\ntiles = [{ source = \"c:1\", width = 2, height = 2 }]";
    let mut rig = Rig::with_animation(&chip("3730", matrix), "9:FFF,777,888,000");
    rig.set("m", Patch { effect: Some("play a".into()), ..text("8") });
    assert_eq!(rig.picture("m"), ["#.", "#."]);
}

#[test]
fn mistakes_are_named() {
    let mut rig = strip("100:F00,000,000,000");
    let mistakes = [
        ("play a", "have 4 pixels, and this light has 3; add stretch"),
        ("play candel", "did you mean \"candle\""),
        ("play", "name it first"),
        ("candle", "write \"play candle\""),
        ("play candle speed=0", "0.01 to 100"),
        ("play notice sync", "never ends"),
    ];
    for (text, words) in mistakes {
        assert_contains(&rig.refusal("l", effect(text)).message, &[words]);
    }
}

#[test]
fn a_pattern_ramps_between_colors_and_pixels_may_be_colors() {
    let mut rig = Rig::linear(&chip(
        "3236a",
        &format!("[led.l]\noutputs = \"c:1-9\"\n{RGB}\npixels = [\"red\", \"black\", \"#00f\"]"),
    ));
    rig.set("l", brightness(255));
    assert_eq!(rig.shown("l"), [255, 0, 0, 0, 0, 0, 0, 0, 255]);
    rig.set("l", Patch { effect: Some("pattern red 500 blue 500".into()), ..pixels(&[]) });
    rig.wait(100);
    assert_eq!(rig.shown("l")[..3], [204, 0, 51]);
}
