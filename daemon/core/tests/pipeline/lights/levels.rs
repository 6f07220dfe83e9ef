//! Tests the level formula, colors, and the kernel's rules for Brightness and Effect.

use lumend_client::{ErrorKind, Kind, LedColor};
use lumend_core::light::Patch;
use lumend_hardware::sim::Led;

use crate::rig::{Rig, brightness, chip, color, effect, pixels, text};

fn led(keys: &str) -> Rig {
    Rig::new(&chip("3236a", &format!("r-ext = 3300\n[led.l]\n{keys}")))
}

fn scale(scale: f64, level: u32) -> Patch {
    Patch { scale: Some(scale), ..brightness(level) }
}

#[test]
fn each_step_of_each_gamma_is_the_datasheets() {
    let steps_32 = "0 1 2 4 6 10 13 18 22 28 33 39 46 53 61 69 78 86 96 106 116 126 138 149 161 173 186 199 212 226 240 255";
    let steps_64 = "0 1 2 3 4 5 6 7 8 10 12 14 16 18 20 22 24 26 29 32 35 38 41 44 47 50 53 57 61 65 69 73 77 81 85 89 94 99 \
                    104 109 114 119 124 129 134 140 146 152 158 164 170 176 182 188 195 202 209 216 223 230 237 244 251 255";
    let table =
        |steps: &str| steps.split(' ').map(|step| step.parse().unwrap()).collect::<Vec<u8>>();
    for (gamma, expected) in [
        ("datasheet-32", table(steps_32)),
        ("datasheet-64", table(steps_64)),
        ("linear", (0..=255).collect()),
    ] {
        let mut rig = led(&format!("outputs = \"c:1\"\ngamma = \"{gamma}\""));
        let pwm = |step| {
            rig.set("l", brightness(step));
            rig.shown("l")[0]
        };
        assert_eq!((0..expected.len() as u32).map(pwm).collect::<Vec<_>>(), expected);
        assert_eq!(rig.light("l").spec.max_brightness() as usize, expected.len() - 1);
    }
}

#[test]
fn a_power_gamma_rounds_once_and_never_to_zero() {
    let mut rig = led("outputs = \"c:1\"\ngamma = 2.2");
    for (level, pwm) in [(1, 1), (128, 56), (255, 255), (0, 0)] {
        rig.set("l", brightness(level));
        assert_eq!(rig.shown("l"), [pwm]);
    }
}

#[test]
fn scale_takes_the_smallest_current_that_reaches_it() {
    let cases = [
        (0.996, 200, 1.0),
        (0.504, 200, 2.0),
        (0.33, 200, 3.0),
        (0.245, 200, 4.0),
        (0.51, 102, 1.0),
        (0.4, 160, 2.0),
        (0.3, 180, 3.0),
        (0.1, 80, 4.0),
        (0.0001, 1, 4.0),
        (0.0, 0, 4.0),
    ];
    let mut rig = led("outputs = \"c:1\"");
    for (value, pwm, divider) in cases {
        rig.set("l", scale(value, 200));
        assert_eq!(
            rig.sim(0).led_output(Led::Out(1)).level,
            f64::from(pwm) / 255.0 / divider,
            "at {value}"
        );
    }
    let mut rig = Rig::new(&chip("3196a", ""));
    rig.set("c_1", scale(0.496, 255));
    assert_eq!(rig.wire(), "07 7e | 10 00");
}

#[test]
fn max_current_caps_the_scale_and_no_rounding_passes_it() {
    // A resistor of 3300 ohms gives 23.05 mA.
    let mut rig = led("outputs = \"c:1\"\nmax-current = 11.45\nbrightness = 255");
    let light = rig.light("l");
    assert!(
        (light.spec.max_scale - 0.4968).abs() < 1e-4 && light.base().scale == light.spec.max_scale
    );
    assert_eq!(rig.sim(0).led_output(Led::Out(1)).level, 253.0 / 255.0 / 2.0);
    assert!(rig.refusal("l", scale(0.5, 1)).message.contains("use 0 to 0.4968"));
}

#[test]
fn fine_dimming_starts_at_a_quarter_step_and_never_falls() {
    let levels = |keys: &str| {
        let mut rig = led(&format!("outputs = \"c:1\"\n{keys}"));
        let level = |step| {
            rig.set("l", brightness(step));
            rig.sim(0).led_output(Led::Out(1)).level
        };
        let mut levels: Vec<f64> = (1..=255).map(level).collect();
        assert!(levels.is_sorted(), "{keys}");
        levels.dedup();
        levels
    };
    let plain = levels("gamma = 2.2");
    let fine = levels("gamma = 2.2\ndimming = \"fine\"");
    assert_eq!((plain.len(), fine.len()), (183, 232));
    assert_eq!((fine[0], fine[fine.len() - 1]), (plain[0] / 4.0, 1.0));
    levels("dimming = \"fine\"\nmax-current = 7.7");
}

#[test]
fn a_fine_level_never_falls_where_the_divider_changes() {
    let level = |step: u32| {
        lumend_hardware::frame::Channel::fine(f64::from(step) / 1e5, step > 0, 1.0).level()
    };
    assert!((0..=100_000).map(level).is_sorted());
}

#[test]
fn the_kernels_rules_tie_brightness_to_the_effect() {
    let mut rig = led("outputs = \"c:1\"");
    let steps = [
        (effect("timer"), 255, true),
        (brightness(40), 40, true),
        (effect("heartbeat"), 40, true),
        (effect("none"), 0, false),
        (brightness(70), 70, false),
        (effect("none"), 70, false),
        (Patch { brightness: Some(9), ..effect("timer") }, 9, true),
        (Patch { brightness: Some(8), ..effect("none") }, 8, false),
        (effect("timer"), 8, true),
        (brightness(0), 0, false),
    ];
    for (patch, level, runs) in steps {
        rig.set("l", patch.clone());
        let state = rig.light("l").base();
        assert_eq!(
            (state.brightness, !state.effect.is_none(), rig.shown("l")[0]),
            (level, runs, level as u8),
            "{patch:?}"
        );
    }
}

#[test]
fn colors_land_on_their_dies_in_any_order() {
    let cases: [(&[&str], &str, &[u8]); 6] = [
        (&["blue", "red", "green"], "#ff8000", &[0, 255, 128]),
        (&["red", "green", "blue"], "Teal", &[0, 128, 128]),
        (&["red", "green", "blue", "white"], "#ffc080", &[127, 64, 0, 128]),
        (&["amber", "red", "green", "blue"], "white", &[0, 255, 255, 255]),
        (&["amber", "red", "green", "blue"], "amber", &[255, 0, 0, 0]),
        (&["red", "green"], "yellow", &[255, 255]),
    ];
    for (colors, name, levels) in cases {
        let mut rig = led(&format!(
            "outputs = \"c:1-{}\"\ncolors = {colors:?}\ngamma = \"linear\"",
            colors.len()
        ));
        rig.set("l", color(name));
        assert_eq!(
            (rig.light("l").spec.kind(), &rig.shown("l")[..]),
            (Kind::Multicolor, levels),
            "{name}"
        );
    }
}

#[test]
fn a_color_reads_back_as_it_was_set_wherever_there_are_three_primaries() {
    let colors = ["white", "red", "amber", "green", "violet", "blue"]
        .map(|name| LedColor::from_name(name).unwrap());
    for n in (0..1 << 24).step_by(997) {
        let [_, rgb @ ..] = u32::to_be_bytes(n);
        assert_eq!(LedColor::mix(&colors, &LedColor::split(&colors, rgb)), rgb);
    }
}

#[test]
fn a_strip_spans_chips_counts_down_and_turns_by_its_offset() {
    let config = chip(
        "3235",
        "[chip.d]\nmodel = \"is31fl3196a\"\nbus = 2\naddress = 0x64\n\
        [led.l]\noutputs = [\"c:4-1\", \"d:1-2\"]\ncolors = [\"red\", \"green\"]\noffset = 1\nbrightness = 255",
    );
    let mut rig = Rig::linear(&config);
    rig.set("l", pixels(&[1, 2, 3, 4, 5, 6]));
    assert_eq!(rig.wire(), "05 02 01 06 05 | 25 00 | 07 03 | 08 04 | 10 00");
    rig.set("l", Patch { pixels: Some(vec![]), ..color("red") });
    assert_eq!(rig.shown("l"), [255, 0, 255, 0, 255, 0]);
}

#[test]
fn a_fade_follows_the_datasheets_curve_and_ends_on_the_goal() {
    let mut rig = led("outputs = \"c:1\"");
    rig.set("l", Patch { fade_ms: Some(630), ..brightness(255) });
    for (wait, level) in [(0, 0), (160, 24), (160, 77), (310, 255)] {
        rig.wait(wait);
        assert_eq!(rig.shown("l"), [level]);
    }
    assert_eq!(rig.engine.next_due(), None);

    rig.set("l", Patch { fade_ms: Some(100), ..scale(0.25, 255) });
    assert_eq!(rig.shown("l"), [255], "the current stays high enough for the start of the fade");
    rig.wait(50);
    rig.set("l", scale(0.25, 40));
    assert_eq!((rig.shown("l"), rig.engine.next_due()), (vec![10], None));
}

#[test]
fn a_wrong_value_is_refused_with_what_would_be_right_and_spoils_its_whole_call() {
    let mut rig = led("outputs = \"c:1-6\"\ncolors = [\"red\", \"green\", \"blue\"]");
    let intensity = |values: &[u32]| Patch { intensity: Some(values.into()), ..Patch::default() };
    let cases = [
        ("l", brightness(256), "Brightness 256 is out of range; use 0 to 255"),
        ("l", scale(1.01, 1), "Scale 1.01 is out of range; use 0 to 1"),
        ("l", scale(f64::NAN, 1), "Scale NaN"),
        ("l", color("blurple"), "did you mean \"purple\""),
        ("l", color("#ff000080"), "not an opaque color"),
        ("l", intensity(&[1, 2]), "has 2 values; give 3"),
        ("l", intensity(&[1, 2, 256]), "use 0 to 255"),
        ("l", Patch { color: Some("red".into()), ..intensity(&[0, 0, 0]) }, "disagree"),
        ("l", pixels(&[1]), "has 1 values; give 6"),
        ("l", text("hi"), "need a matrix"),
        ("c_8", color("red"), "need a light with colors"),
        ("c_8", pixels(&[1]), "needs a strip or a matrix"),
    ];
    for (light, patch, message) in cases {
        let refusal = rig.try_apply([("c_7", brightness(1)), (light, patch)]).unwrap_err();
        assert!(
            refusal.kind == ErrorKind::InvalidArgs && refusal.message.contains(message),
            "{refusal}"
        );
        assert_eq!((rig.light("c_7").base().brightness, rig.wire()), (0, String::new()));
    }
}
