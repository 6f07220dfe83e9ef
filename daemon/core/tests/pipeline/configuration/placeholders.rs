//! Placeholders for an animation, a pattern's levels, a whole effect and a timeout, and blink codes.

use lumend_core::config::Config;
use lumend_testbed::assert_contains;

use super::inputs::board;
use crate::rig::{Rig, effect, warnings_of};

fn showing(keys: &str, effect: &str) -> Rig {
    Rig::new(&board(&format!("{keys}\n[scene.s]\nactive = true\nleds.rgb.effect = {effect:?}")))
}

fn effect_of(rig: &Rig) -> String {
    let scene = rig.engine.scene_named("s").unwrap();
    rig.engine.scene_states(scene)[0].1.effect.to_string()
}

/// The times within the next `millis` at which the light's first output comes on.
pub fn blinks(rig: &mut Rig, light: &str, millis: u64) -> Vec<u64> {
    let start = rig.now();
    let mut was_lit = rig.shown(light)[0] > 0;
    let mut times = Vec::from_iter(was_lit.then_some(0));
    rig.sleep(millis - 1, |rig| {
        let is_lit = rig.shown(light)[0] > 0;
        times.extend((is_lit && !was_lit).then_some(rig.now() - start));
        was_lit = is_lit;
    });
    rig.wait(1);
    times
}

#[test]
fn another_animation_plays_from_its_beginning_even_after_one_has_ended() {
    let mut rig = showing("", "play {a} speed=2");
    assert_eq!(rig.light("rgb").layer(), None);
    rig.set_input("a", "notice");
    assert_eq!(blinks(&mut rig, "rgb", 1000), [0, 90]);
    rig.set_input("a", "beacon");
    assert_eq!(blinks(&mut rig, "rgb", 2000), [0, 1000]);
    for misfit in ["../notice", "notice reverse", "speed=3", "smooth", ""] {
        rig.set_input("a", misfit);
        assert_eq!(effect_of(&rig), "play beacon speed=2", "{misfit}");
    }
}

#[test]
fn a_new_color_does_not_restart_a_pattern() {
    let mut rig = showing("default = \"red\"", "pattern {a} 100 {a} 0 black 100 black 0");
    rig.wait(120);
    rig.set_input("a", "blue");
    assert_eq!(rig.shown("rgb"), [0; 3]);
    rig.wait(80);
    assert_eq!(rig.shown("rgb"), [0, 0, 255]);
}

#[test]
fn a_table_chooses_a_whole_effect_and_each_of_its_values_is_checked() {
    let map =
        "map = { slow = \"timer\", fast = \"timer delay_on=100 delay_off=100\", \"*\" = \"none\" }";
    let mut rig = showing(map, "{a}");
    for (reading, times) in [("SLOW", &[0][..]), ("fast", &[0, 200, 400]), ("heartbeat", &[0])] {
        rig.set_input("a", reading);
        assert_eq!(blinks(&mut rig, "rgb", 550), times, "{reading}");
    }
    assert_eq!(
        (effect_of(&rig), rig.engine.input_named("a").unwrap().reading()),
        ("none".into(), "heartbeat")
    );

    let text =
        board("map = { x = \"timer\", y = \"tmier\" }\n[scene.s]\nleds.rgb.effect = \"{a}\"");
    assert_contains(
        &Config::parse(&text, "f").unwrap_err().to_string(),
        &["map of input a", "\"timer\""],
    );
}

#[test]
fn a_timeout_follows_its_input_from_the_scenes_start() {
    let mut rig = Rig::new(&board(
        "default = \"1s\"\n[input.b]\n[scene.s]\nwhen = \"b changes\"\ntimeout = \"{a}\"\nleds.c_1 = {}",
    ));
    rig.set_input("b", "1");
    let start = rig.now();
    rig.wait(100);
    for (value, length) in
        [("", 1000), ("2min", 120_000), ("soon", 120_000), ("0", 120_000), ("300", 300)]
    {
        rig.set_input("a", value);
        assert_eq!(rig.engine.next_due(), Some(start + length), "{value}");
    }
}

#[test]
fn a_new_count_takes_over_at_the_pause_and_zero_is_dark() {
    let mut rig = showing("", "timer delay_on=50 delay_off=50 count={a} pause=1s");
    assert_eq!((rig.shown("rgb"), rig.engine.next_due()), (vec![0; 3], None));
    rig.set_input("a", "3");
    assert_eq!(blinks(&mut rig, "rgb", 1370), [0, 100, 200, 1300]);
    rig.set_input("a", "1");
    rig.set_input("a", "2");
    assert_eq!(blinks(&mut rig, "rgb", 2500), [30, 130, 1230, 1330, 2430]);
    rig.set_input("a", "0");
    assert_eq!((blinks(&mut rig, "rgb", 5000), rig.engine.next_due()), (vec![30], None));
}

#[test]
fn a_client_too_changes_a_count_at_the_pause_and_repeat_counts_groups() {
    let mut rig = Rig::new(&board(""));
    let code =
        |count| effect(&format!("timer delay_on=50 delay_off=50 count={count} pause=500 repeat=2"));
    rig.set("c_1", code(2));
    rig.wait(70);
    rig.set("c_1", code(3));
    assert_eq!(blinks(&mut rig, "c_1", 5000), [30, 630, 730, 830]);
    assert!(rig.light("c_1").base().effect.is_none());
}

#[test]
fn a_doubled_brace_in_a_text_is_a_brace() {
    let cases =
        [("{{a}}", "{a}"), ("{{b}}", "{b}"), ("{{{a}}}", "{7}"), ("}{a}{", "}7{"), ("{{{{", "{{")];
    for (written, shown) in cases {
        let warnings = warnings_of(|| {
            let rig = Rig::new(&board(&format!(
                "default = 7\n[board.m]\nmodel = \"scroll-phat\"\nbus = 9\n\
                 [scene.s]\nactive = true\nleds.m.text = \"{written}\""
            )));
            let scene = rig.engine.scene_named("s").unwrap();
            assert_eq!(rig.engine.scene_states(scene)[0].1.text, shown);
        });
        assert_eq!(warnings, [""; 0]);
    }
}

#[test]
fn a_state_shows_only_once_each_of_its_placeholders_has_had_a_good_value() {
    let cases = [
        ("brightness = \"{a}\"", "100%"),
        ("color = \"{a}\"", "white"),
        ("effect = \"timer delay_on={a}\"", "1s"),
        ("effect = \"transient duration={a}\"", "1s"),
        ("effect = \"pattern {a} 1s\"", "255"),
    ];
    for (key, good) in cases {
        let text = board(&format!(
            "[scene.low]\nactive = true\nleds.rgb.color = \"blue\"\n\
             [scene.s]\nactive = true\npriority = 1\nleds.c_1 = {{}}\nleds.rgb.{key}"
        ));
        let mut rig = Rig::new(&text);
        assert_eq!((rig.shown("rgb"), rig.shown("c_1")), (vec![0, 0, 255], vec![255]), "{key}");
        rig.set_input("a", "loud");
        rig.reload(&text);
        assert_eq!(rig.shown("rgb"), [0, 0, 255], "{key}");
        for value in [good, "loud", ""] {
            rig.set_input("a", value);
            rig.reload(&text);
            assert_eq!(rig.shown("rgb"), [255; 3], "{key}: {value}");
        }
    }
}

#[test]
fn a_scene_shows_nothing_until_it_has_its_timeout_which_counts_from_then() {
    let mut rig = Rig::new(&board(
        "[scene.s]\nactive = true\ntimeout = \"{a}\"\nleds.c_1 = {}\ndim.c_2 = 0.5",
    ));
    let look = |rig: &Rig| (rig.shown("c_1")[0], rig.light("c_2").dim());
    rig.wait(5000);
    assert_eq!(look(&rig), (0, 1.0));
    rig.set_input("a", "1s");
    rig.wait(999);
    assert_eq!(look(&rig), (255, 0.5));
    rig.wait(1);
    assert_eq!(look(&rig), (0, 1.0));
}
