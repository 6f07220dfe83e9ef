//! The first frame of a start or a reload is right, and a restart changes nothing.

use super::inputs::board;
use crate::rig::{Rig, config};

const TINT: &str = "[input.tint]\nfile = \"/run/tint\"\n";

fn tinted(color: &str) -> String {
    format!("[scene.s]\nactive = true\nfade = \"300ms\"\nleds.rgb = {{ color = {color:?} }}")
}

/// Checks that the light `rgb` shows only red for the next 400 ms.
fn assert_stays_red(rig: &mut Rig) {
    for _ in 0..40 {
        assert_eq!(rig.shown("rgb"), [255, 0, 0], "at {} ms", rig.now());
        rig.wait(10);
    }
}

#[test]
fn a_start_does_not_fade_from_what_stands_in_for_a_reading() {
    let mut rig = Rig::new(&board(&(TINT.to_owned() + &tinted("{tint}"))));
    rig.report(&[("tint", "red")]);
    assert_stays_red(&mut rig);
}

#[test]
fn a_restart_does_not_fade_from_what_stands_in_for_a_saved_value() {
    let mut rig = Rig::new(&board(&format!("restore = true\n{}", tinted("{a}"))));
    rig.set_input("a", "red");
    rig.restart();
    rig.step();
    assert_stays_red(&mut rig);
}

#[test]
fn a_reload_does_not_fade_through_what_stands_in_for_a_reading() {
    let mut rig = Rig::new(&board(&tinted("red")));
    rig.reload(&board(&(TINT.to_owned() + &tinted("{tint}"))));
    rig.wait(100);
    rig.report(&[("tint", "red")]);
    assert_stays_red(&mut rig);
}

#[test]
fn a_scene_that_starts_active_has_its_whole_time_after_a_slow_source() {
    let scene = "[scene.s]\nactive = true\ntimeout = 500\nleds.c_1 = {}";
    let mut rig = Rig::new(&board(&(TINT.to_owned() + scene)));
    rig.step_to(800);
    rig.wait(499);
    assert_eq!(rig.shown("c_1"), [255]);
    rig.wait(1);
    assert_eq!(rig.shown("c_1"), [0]);
}

#[test]
fn at_a_start_the_later_scene_is_on_top_whichever_source_answers_first() {
    let text = board(
        "file = \"/run/a\"\n[input.b]\nfile = \"/run/b\"\n\
         [scene.z]\nwhen = \"a\"\nleds.c_1.brightness = 1\n\
         [scene.y]\nwhen = \"b\"\nleds.c_1.brightness = 2",
    );
    for order in [["a", "b"], ["b", "a"]] {
        let mut rig = Rig::new(&text);
        order.iter().for_each(|input| rig.report(&[(input, "1")]));
        assert_eq!(rig.shown("c_1"), [2], "{order:?}");
    }
}

#[test]
fn a_change_while_a_reload_waits_for_another_source_is_not_lost() {
    let text = "file = \"/run/a\"\n[scene.s]\nwhen = \"a changes\"\ntimeout = 500\nleds.c_1 = {}\n";
    let mut rig = Rig::new(&board(text));
    rig.report(&[("a", "1")]);
    rig.reload(&board(&(text.to_owned() + TINT)));
    rig.report(&[("a", "2")]);
    rig.report(&[("tint", "red")]);
    assert_eq!(rig.active_scenes(), "s");
}

#[test]
fn the_last_good_value_outlasts_a_restart() {
    let text = board("restore = true\n[scene.s]\nactive = true\ndim = \"{a}\"");
    for misfit in ["20", ""] {
        let mut rig = Rig::new(&text);
        rig.set_input("a", "10%");
        rig.set_input("a", misfit);
        for _ in 0..2 {
            rig.restart_with(config(&text).setup);
            rig.step();
            assert_eq!((rig.engine.input_value("a"), rig.light("rgb").dim()), (misfit, 0.1));
        }
        rig.reload(&board("restore = true"));
        rig.stop();
        assert!(rig.state_file.0.lock().unwrap().starts_with("version = 3"));
    }
}

#[test]
fn a_once_scene_ends_when_a_brightness_of_zero_has_ended_its_effect() {
    let mut rig = Rig::new(&board(
        "[input.level]\ndefault = 0\n[scene.s]\nwhen = \"a\"\nonce = true\n\
         leds.c_1 = { brightness = \"{level}\", effect = \"timer repeat=2\" }",
    ));
    rig.set_input("a", "1");
    assert_eq!(rig.active_scenes(), "");
    for (input, value) in [("a", "0"), ("level", "9"), ("a", "1")] {
        rig.set_input(input, value);
    }
    assert_eq!(rig.active_scenes(), "s");
    rig.set_input("level", "0");
    assert_eq!(rig.active_scenes(), "");
}

#[test]
fn a_step_never_leaves_the_range_of_its_map() {
    let mut rig = Rig::new(&board("map = [[0, 0.05], [100, 1]]\nstep = 0.334"));
    let values = ["100", "60", "100", "0"].map(|reading| {
        rig.set_input("a", reading);
        rig.engine.input_value("a").to_owned()
    });
    assert_eq!(values, ["1.000", "0.668", "1.000", "0.050"]);
}
