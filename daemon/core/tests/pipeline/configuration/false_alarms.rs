//! A healthy product gets no complaint, a complaint goes with its cause, and a mistake gets one.

use super::inputs::board;
use crate::rig::{Rig, warnings_of};

const MODE: &str = "[scene.s]\nwhen = \"a != off\"\nleds.rgb = { color = \"{a}\" }";

fn last_error(rig: &Rig) -> String {
    rig.engine.input_named("a").unwrap().last_error()
}

#[test]
fn a_placeholder_is_judged_only_while_its_scene_is_on() {
    let warnings = warnings_of(|| {
        let mut rig = Rig::new(&board(&format!("default = \"off\"\n{MODE}")));
        for value in ["off", "red", "off"] {
            rig.set_input("a", value);
            assert_eq!(last_error(&rig), "", "{value}");
        }
    });
    assert_eq!(warnings, [""; 0]);
}

#[test]
fn a_complaint_goes_with_its_scene() {
    let scene = "[scene.s]\nactive = true\nleds.rgb = { color = \"{a}\" }";
    let mut rig = Rig::new(&board(scene));
    rig.set_input("a", "loud");
    for is_on in [false, true] {
        rig.switch_scene(0, is_on);
        assert_eq!(last_error(&rig).contains("scene s"), is_on);
    }
    rig.reload(&board(scene));
    assert!(last_error(&rig).contains("scene s"));
    rig.reload(&board(""));
    assert_eq!(last_error(&rig), "");
}

#[test]
fn the_default_stands_in_for_a_first_value_that_does_not_fit() {
    let scene = "[scene.s]\nwhen = \"a != blue\"\nleds.rgb = { color = \"{a}\" }";
    let mut rig = Rig::new(&board(&format!("default = \"blue\"\n{scene}")));
    rig.set_input("a", "loud");
    assert_eq!(rig.shown("rgb"), [0, 0, 255]);
}

#[test]
fn a_value_that_flaps_gets_one_warning_an_hour() {
    let mut rig = Rig::new(&board(&format!("default = \"off\"\n{MODE}")));
    let warnings = warnings_of(|| {
        for value in ["red", "loud", "off"].repeat(30) {
            rig.set_input("a", value);
            rig.wait(60_000);
        }
    });
    assert_eq!(warnings.len(), 2, "{warnings:?}");
}

#[test]
fn a_timeout_is_for_a_marker_that_is_there() {
    let mut rig = Rig::new(&board("exists = \"/run/a\"\ntimeout = 500"));
    for (reading, later) in [("false", "false"), ("true", "")] {
        rig.report(&[("a", reading)]);
        rig.wait(500);
        assert_eq!((rig.engine.input_value("a"), last_error(&rig).as_str()), (later, ""));
    }
}

#[test]
fn a_missing_value_gets_no_warning_and_a_wrong_one_does() {
    let warnings = warnings_of(|| {
        Rig::new(&board("[scene.s]\nactive = true\nleds.rgb.color = \"{a}\""))
            .set_input("a", "loud")
    });
    assert!(warnings.len() == 1 && warnings[0].contains("loud"), "{warnings:?}");
}

#[test]
fn a_scene_that_a_reload_switches_off_does_not_complain_of_its_placeholder() {
    let with_key = |key| {
        board(&format!(
            "map = {{ {key} = \"red\" }}\n[scene.s]\nwhen = \"a != ''\"\nleds.rgb.color = \"{{a}}\""
        ))
    };
    let mut rig = Rig::new(&with_key(2));
    rig.set_input("a", "2");
    let warnings = warnings_of(|| rig.reload(&with_key(3)));
    assert!(warnings.len() == 1 && warnings[0].contains("is dropped"), "{warnings:?}");
}

#[test]
fn a_count_takes_each_whole_number_that_a_condition_does() {
    let mut rig =
        Rig::new(&board("[scene.s]\nwhen = \"a > 0\"\nleds.c_1.effect = \"timer count={a}\""));
    for (value, count) in [("0x1F", "count=31"), ("2.0", "count=2")] {
        rig.set_input("a", value);
        assert!(
            rig.light("c_1").top_state().effect.to_string().contains(count),
            "{}",
            last_error(&rig)
        );
    }
}

#[test]
fn hex_is_a_number_in_a_placeholder_as_it_is_in_a_condition() {
    let scene = "[scene.s]\nwhen = \"a > 0\"\nleds.c_1 = { brightness = \"{a}\", effect = \"timer delay_on={a}\" }";
    let mut rig = Rig::new(&board(scene));
    rig.set_input("a", "0xc8");
    assert_eq!((rig.shown("c_1"), last_error(&rig)), (vec![200], String::new()));
}

#[test]
fn a_color_that_the_light_cannot_mix_is_refused_wherever_it_stands() {
    let light =
        "[led.two]\noutputs = \"c:20-21\"\ncolors = [\"red\", \"green\"]\n[scene.s]\nleds.two.";
    let cases = [
        ("", "effect = \"pattern blue 500 black 500\""),
        ("", "effect = \"rainbow colors=black,black\""),
        ("default = \"blue\"", "color = \"{a}\""),
        ("map = { 1 = \"red\", 2 = \"blue\" }", "color = \"{a}\""),
        ("map = { 1 = \"pattern blue 1s\" }", "effect = \"{a}\""),
    ];
    for (keys, state) in cases {
        let text = board(&format!("{keys}\n{light}{state}"));
        let error = lumend_core::config::Config::parse(&text, "f").unwrap_err().to_string();
        assert!(error.contains("cannot mix") || error.contains("dark"), "{error}");
    }
}
