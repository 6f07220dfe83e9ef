//! Tests color balance, white dies, and the direction of a ring.

use lumend_core::light::Patch;

use crate::rig::{Rig, chip, color, fading, pixels};

fn led(outputs: &str, colors: &[&str], more: &str) -> Rig {
    Rig::linear(&chip(
        "3236a",
        &format!("[led.l]\noutputs = \"c:{outputs}\"\ncolors = {colors:?}\n{more}"),
    ))
}

#[test]
fn balance_comes_after_gamma_and_holds_for_every_pixel_layer_and_fade() {
    let mut rig = led("1-6", &["red", "green", "blue"], "balance = [1.0, 0.6, 0.2]\ngamma = 2");
    rig.set("l", color("white"));
    assert_eq!(rig.shown("l"), [255, 153, 51, 255, 153, 51]);
    rig.claim("l", fading(1000, color("blue")), 0);
    assert_eq!(rig.shown("l")[..3], [255, 153, 51]);
    rig.wait(1000);
    assert_eq!(rig.shown("l")[..3], [0, 0, 51]);
}

#[test]
fn a_warm_and_a_cold_white_share_the_level_by_temperature() {
    let mut rig = led("1-2", &["cold-white", "warm-white"], "");
    let mut shown = |text| (rig.set("l", color(text)), rig.shown("l")).1;
    assert_eq!(["1800K", "2700K", "warm-white"].map(&mut shown), [[0, 255]; 3]);
    assert_eq!(["6500K", "white", "9000K"].map(&mut shown), [[255, 0]; 3]);
    let between = ["3000K", "4000K", "5000K"].map(&mut shown);
    assert!(
        between.is_sorted() && between.iter().all(|pair| pair[0] > 0 && pair[0] == 255 - pair[1])
    );
}

#[test]
fn with_both_whites_the_primaries_only_make_up_the_difference() {
    let mut rig = led("1-5", &["red", "green", "blue", "warm-white", "cold-white"], "");
    let mut shown = |text| (rig.set("l", color(text)), rig.shown("l")).1;
    assert_eq!(
        ["red", "2700K", "white"].map(&mut shown),
        [[255, 0, 0, 0, 0], [0, 0, 0, 255, 0], [0, 0, 0, 0, 255]]
    );
    let neutral = shown("4000K");
    assert!(neutral[..3] == [0; 3] && neutral[3..].iter().all(|&level| level > 90), "{neutral:?}");
}

#[test]
fn reverse_turns_the_pixels_round_and_leaves_their_colors() {
    for (more, wired) in [("", [5, 6, 3, 4, 1, 2]), ("offset = 1", [3, 4, 1, 2, 5, 6])] {
        let mut rig = led("1-6", &["red", "green"], &format!("reverse = true\n{more}"));
        rig.set("l", Patch { brightness: Some(255), ..pixels(&[1, 2, 3, 4, 5, 6]) });
        let level = |output| {
            crate::rig::byte(rig.sim(0).led_output(lumend_hardware::sim::Led::Out(output)).level)
        };
        assert_eq!([1, 2, 3, 4, 5, 6].map(level), wired, "{more}");
    }
}

#[test]
fn a_color_is_mixed_from_the_dies_that_are_nearest_to_it() {
    let mut rig = Rig::linear("[board.b]\nmodel = \"piglow\"\nbus = 1");
    // The six outputs are red, orange, yellow, green, blue and white.
    let mixes = [
        ("yellow", [0, 0, 255, 0, 0, 0]),
        ("#ff8000", [0, 255, 0, 0, 0, 0]),
        ("orange", [0, 181, 74, 0, 0, 0]),
        ("#ff4000", [128, 127, 0, 0, 0, 0]),
        ("#80ff00", [0, 0, 128, 127, 0, 0]),
    ];
    for (name, arm) in mixes {
        rig.set("b", color(name));
        assert_eq!(rig.shown("b")[..6], arm, "{name}");
    }
}
