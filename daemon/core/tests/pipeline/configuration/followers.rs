//! Maps that have names, the source `from`, and inputs that are set together.

use lumend_core::config::Config;
use lumend_core::input::examples;
use lumend_testbed::assert_contains;

use super::inputs::board;
use crate::rig::{Rig, config};

/// `c` comes before `b` in the file, and follows it.
const CHAIN: &str = "restore = true\n[map]\nlevel = [[0, \"low\"], [50, \"high\"]]\n\
                     [input.c]\nfrom = \"b\"\nmap = { low = \"red\", high = \"lime\" }\ndefault = \"blue\"\n\
                     [input.b]\nfrom = \"a\"\nmap = \"level\"\n";

fn values(rig: &Rig) -> [&str; 3] {
    ["a", "b", "c"].map(|name| rig.engine.input_value(name))
}

#[test]
fn a_chain_settles_before_any_scene_looks() {
    let torn = "[scene.torn]\nwhen = \"a changes and a >= 50 and c != lime\"\ntimeout = \"1h\"\nleds.c_1 = {}";
    let mut rig = Rig::new(&board(&format!("{CHAIN}{torn}")));
    assert_eq!(values(&rig), ["", "", "blue"]);
    for (reading, expected) in
        [("10", ["low", "red"]), ("70", ["high", "lime"]), ("", ["", "blue"])]
    {
        rig.set_input("a", reading);
        assert_eq!((&values(&rig)[1..], &*rig.active_scenes()), (&expected[..], ""));
        assert_eq!(rig.engine.input_named("c").unwrap().last_error(), "");
    }
    rig.set_input("a", "loud");
    assert_contains(&rig.engine.input_named("b").unwrap().last_error(), &["not a number"]);
}

#[test]
fn a_reload_or_a_restart_gives_each_follower_its_value_and_that_is_no_change() {
    let text =
        board(&format!("{CHAIN}[scene.s]\nwhen = \"c changes\"\ntimeout = 500\nleds.c_1 = {{}}"));
    let mut rig = Rig::new(&text);
    rig.set_input("a", "60");
    assert_eq!(rig.active_scenes(), "s");
    for (reading, scenes) in [("60", "s"), ("61", ""), ("60", "")] {
        rig.wait(500);
        rig.set_input("a", reading);
        assert_eq!(rig.active_scenes(), scenes, "{reading}");
    }
    rig.restart();
    assert_eq!((values(&rig), &*rig.active_scenes()), (["60", "high", "lime"], ""));
    rig.reload(&text.replace("[50,", "[80,"));
    assert_eq!((values(&rig), &*rig.active_scenes()), (["60", "low", "red"], ""));
}

#[test]
fn a_follower_sees_its_leader_expire_and_has_a_timeout_of_its_own() {
    let text = board(
        "timeout = \"2s\"\ndefault = 0\n[input.b]\nfrom = \"a\"\n[input.c]\nfrom = \"a\"\ntimeout = \"1s\"",
    );
    let mut rig = Rig::new(&text);
    rig.set_input("a", "1");
    rig.wait(1000);
    rig.reload(&text);
    assert_eq!(values(&rig), ["1", "1", ""]);
    rig.wait(1000);
    assert_eq!(values(&rig), ["0", "0", "0"]);
}

#[test]
fn a_followers_timeout_runs_on_through_a_handover_after_its_leader_has_expired() {
    let mut rig = Rig::new(&board(
        "file = \"/run/a\"\ntimeout = \"1s\"\ndefault = 0\n\
         [input.b]\nfrom = \"a\"\ntimeout = \"2s\"\n[input.c]\nfrom = \"b\"",
    ));
    rig.report(&[("a", "1")]);
    rig.wait(1000);
    rig.wait(1500);
    rig.hand_over_to(rig.engine.setup());
    rig.report(&[("a", "1")]);
    assert_eq!(values(&rig), ["0", "0", "0"]);
    rig.wait(500);
    assert_eq!(values(&rig), ["0", "", ""]);
}

#[test]
fn a_follower_waits_for_its_leaders_source() {
    let mut rig = Rig::new(&board(&CHAIN.replace("restore = true", "file = \"/run/a\"")));
    rig.report(&[("a", "70")]);
    assert_eq!(values(&rig), ["70", "high", "lime"]);
}

#[test]
fn a_chain_that_cannot_work_is_an_error() {
    let cases = [
        ("from = \"a\"", "circle: a and a again"),
        (
            "from = \"b\"\n[input.b]\nfrom = \"c\"\n[input.c]\nfrom = \"b\"",
            "circle: b, c and b again",
        ),
        ("from = \"b\"\n[input.b]\ntime = \"{a}\"", "circle: a, b and a again"),
        ("from = \"bb\"\n[input.b]", "did you mean \"b\""),
        ("map = \"batery\"\n[map]\nbattery = { 1 = 2 }", "did you mean \"battery\""),
        ("map = { x = \"red\" }\n[input.b]\nfrom = \"a\"\nmap = { x = 1 }", "is never one that"),
        (
            "map = [[0, 0], [100, 1]]\n[input.b]\nfrom = \"a\"\n[scene.s]\nleds.c_1.brightness = \"{b}\"",
            "give it percentages",
        ),
        (
            "unit = \"app\"\n[input.b]\nfrom = \"a\"\n[scene.s]\nwhen = \"b > 0\"\ndim = 0",
            "never a number",
        ),
        ("[map]\nunused = [[1, 2]]", "two or more pairs"),
    ];
    for (keys, words) in cases {
        assert_contains(&Config::parse(&board(keys), "f").unwrap_err().to_string(), &[words]);
    }
}

#[test]
fn the_head_of_a_chain_has_the_examples_of_its_followers() {
    let setup = config(&board(CHAIN)).setup;
    let all = examples(setup.inputs.iter(), [].into_iter());
    let readings = |at: usize| all[at].1.iter().map(|own| &*own.reading).collect::<Vec<_>>();
    assert_eq!([0, 1, 2].map(readings), [vec!["0", "50"], vec![], vec![]]);
}

#[test]
fn inputs_that_are_set_together_change_in_one_frame_or_not_at_all() {
    let scene = "[scene.s]\nwhen = \"a changes and b = 2\"\ntimeout = 500\nleds.c_1 = {}";
    let mut rig = Rig::new(&board(&format!("[input.b]\nstep = 1\n[input.c]\n{scene}")));
    let [a, b] = ["a", "b"].map(|name| rig.engine.input_named(name).unwrap().id);
    let now = rig.now();
    assert!(rig.pipeline.engine.set_inputs(&[(a, "1"), (b, "two")], now).is_err());
    assert_eq!(values(&rig), ["", "", ""]);
    rig.pipeline.engine.set_inputs(&[(a, "1"), (b, "2")], now).unwrap();
    assert_eq!(rig.active_scenes(), "s");
}
