//! Inputs in the engine: `when`, placeholders, and what reloads, restarts and mistakes do to them.

use lumend_core::config::Config;

use crate::rig::{Rig, chip};

pub fn board(more: &str) -> String {
    chip(
        "3236a",
        &format!(
            "[led.rgb]\noutputs = \"c:31-33\"\ncolors = [\"red\", \"green\", \"blue\"]\n[input.a]\n{more}"
        ),
    )
}

#[test]
fn a_client_overrules_when_until_its_truth_changes() {
    let mut rig = Rig::new(&board("[scene.s]\nwhen = \"a > 5\"\nleds.c_1 = {}"));
    rig.set_input("a", "6");
    assert_eq!(rig.shown("c_1"), [255]);
    rig.switch_scene(0, false);
    let shown = ["7", "1", "8"].map(|value| {
        rig.set_input("a", value);
        rig.shown("c_1")[0]
    });
    assert_eq!(shown, [0, 0, 255]);
}

#[test]
fn scenes_that_follow_one_change_switch_in_one_frame() {
    let mut rig = Rig::new(&board(
        "[scene.x]\nwhen = \"a\"\nleds.c_1 = { brightness = 1 }\n[scene.y]\nwhen = \"not a\"\nleds.c_2 = { brightness = 2 }",
    ));
    rig.set_input("a", "yes");
    assert_eq!(rig.sent(), [vec![0x01, 1, 0], vec![0x25, 0]]);
}

#[test]
fn the_first_reading_is_no_change_and_each_later_one_starts_the_time_again() {
    let text = board(
        "[input.b]\nfile = \"/run/b\"\n[scene.s]\nwhen = \"b changes\"\ntimeout = 100\nleds.c_1 = {}",
    );
    let mut rig = Rig::new(&text);
    let mut after = |reading, millis| {
        rig.report(&[("b", reading)]);
        rig.wait(millis);
        rig.active_scenes()
    };
    assert_eq!(
        [after("1", 0), after("1", 0), after("2", 90), after("3", 90), after("3", 20)],
        ["", "", "s", "s", ""]
    );
}

#[test]
fn a_new_value_does_not_restart_the_effect() {
    let mut rig = Rig::new(&board(
        "[scene.s]\nactive = true\nleds.rgb = { color = \"{a}\", effect = \"timer delay_on=100 delay_off=100\" }",
    ));
    rig.set_input("a", "red");
    rig.wait(120);
    rig.set_input("a", "blue");
    assert_eq!(rig.shown("rgb"), [0; 3]);
    rig.wait(80);
    assert_eq!(rig.shown("rgb"), [0, 0, 255]);
}

#[test]
fn a_value_that_does_not_fit_leaves_the_last_good_one_and_never_becomes_a_key() {
    let text = board(
        "[scene.s]\nactive = true\nleds.bar = { effect = \"meter value={a}\" }\n[led.bar]\noutputs = \"c:1-2\"",
    );
    let mut rig = Rig::new(&text);
    rig.set_input("a", "1");
    let error = |rig: &Rig| rig.engine.input_named("a").unwrap().last_error();
    for misfit in ["much", "0 reverse", "{a}"] {
        rig.set_input("a", misfit);
        assert!(error(&rig).starts_with("its value does not fit scene s"), "{misfit}");
        rig.reload(&text);
        assert_eq!(rig.shown("bar"), [255; 2]);
    }
    rig.set_input("a", "50%");
    assert_eq!((rig.shown("bar"), error(&rig)), (vec![255, 0], String::new()));
}

#[test]
fn nothing_flickers_while_an_edited_source_is_read_anew() {
    let with = |path| {
        board(&format!("[input.b]\nexists = {path:?}\n[scene.s]\nwhen = \"b\"\nleds.c_1 = {{}}"))
    };
    let mut rig = Rig::new(&with("/run/one"));
    rig.report(&[("b", "true")]);
    rig.reload(&with("/run/two"));
    assert_eq!(rig.shown("c_1"), [255]);
    rig.report(&[("b", "false")]);
    assert_eq!(rig.shown("c_1"), [0]);
}

#[test]
fn a_restored_value_passes_through_the_map_only_once() {
    let text = board(
        "restore = true\nmap = [[0, 0], [10, 100]]\n[scene.s]\nactive = true\nleds.c_1 = { brightness = \"{a}\" }",
    );
    let mut rig = Rig::new(&text);
    rig.set_input("a", "3");
    rig.reload(&text);
    rig.restart();
    rig.step();
    assert_eq!((rig.engine.input_value("a"), rig.shown("c_1")), ("30", vec![30]));
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let scene = |keys: &str| format!("[scene.s]\nleds.c_2 = {{}}\n{keys}");
    let cases = [
        (scene("when = \"b\""), "there is no input"),
        (scene("when = \"a >\""), "needs one number"),
        (scene("when = \"a changes\""), "give the scene a timeout"),
        (scene("fade = \"{a}\""), "a placeholder may stand"),
        (scene("fade = \"{{a}}\""), "a placeholder may stand"),
        (scene("leds.rgb = { color = \"#{a}\" }"), "and not within"),
        (scene("leds.rgb = { color = \"{b}\" }"), "there is no input"),
        (scene("leds.rgb = { effect = \"pattern 1 {a}\" }"), "and not in place of"),
        (scene("leds.rgb = { effect = \"{a}\" }"), "a table of them"),
        (scene("leds.rgb = { effect = \"timer dealy={a}\" }"), "did you mean"),
        (scene("leds.rgb = { effect = \"netdev device={a}\" }"), "no input may choose a device"),
        ("exists = \"/run/a\"\nfile = \"/run/a\"".into(), "one source"),
        ("file = \"heat\"".into(), "not a whole path"),
        ("property = \"a.b /c d.e\"".into(), "give four words"),
        ("time = \"10pm-7am\"".into(), "24-hour clock"),
        ("map = [[1, 0], [0, 1]]".into(), "must be greater"),
        ("poll = \"2s\"".into(), "can be polled"),
        ("map = [[0, 1], [1, \"red\"]]".into(), "all numbers or all texts"),
        ("map = { 1 = \"a\", 01 = \"b\" }".into(), "the same reading"),
        ("map = { 1 = \"a\" }\nstep = 1".into(), "takes no step"),
        ("file = \"/run/a\"\ncombine = \"min\"".into(), "needs a glob"),
        ("file = \"/run/a\"\nfield = 1".into(), "only for an input with property"),
        ("exists = \"/run/a\"\npublic = true".into(), "only for an input with file"),
        ("property = \"a.b /c*/d e.f G\"".into(), "only the last part"),
        ("time = \"{b}\"".into(), "there is no input"),
        ("time = \"{a}\"".into(), "is true or false"),
        ("gpio = \"X\"\nbias = \"up\"".into(), "pull-up"),
        ("gpio = \"X\"\n[input.b]\ngpio = \"X\"".into(), "has this line"),
    ];
    for (more, reason) in cases {
        let text = board(&more);
        let error = Config::parse(&text, "test.toml").unwrap_err().to_string();
        lumend_testbed::assert_contains(
            &error,
            &[&format!("test.toml:{}", text.lines().count()), reason],
        );
    }
}

#[test]
fn no_value_can_keep_a_once_scene_from_ending() {
    let mut rig = Rig::new(&board(
        "[scene.s]\nwhen = \"a changes\"\nonce = true\nleds.c_1 = { effect = \"timer repeat={a}\" }",
    ));
    for (value, seconds) in [("1", 1), ("-1", 1), ("3", 3), ("x", 3)] {
        rig.set_input("a", value);
        rig.run_for(1000 * seconds - 100);
        assert_eq!(rig.active_scenes(), "s", "{value}");
        rig.run_for(200);
        assert_eq!(rig.active_scenes(), "", "{value}");
    }
}

#[test]
fn a_dim_takes_a_percentage_in_any_notation() {
    let mut rig = Rig::new(&board("[scene.s]\nactive = true\ndim = \"{a}\""));
    let dims = ["0.5", "40 %", "1e1%"].map(|value| {
        rig.set_input("a", value);
        rig.light("rgb").dim()
    });
    assert_eq!(dims, [0.5, 0.4, 0.1]);
}

#[test]
fn an_example_gives_its_value_after_any_other() {
    for (keys, when, values) in [
        ("map = [[0, 100], [1023, 0]]\nstep = 7", "a > 95 or a < 3", "98 91 0"),
        ("map = [[0, 0], [1000, 7]]\nstep = 1", "a > 3", "3 4"),
        ("step = 0.25", "a > 0.3 or a <= 0.1", "0.25 0.50 0.00"),
        ("map = [[0, \"cool\"], [62, \"warm\"], [64, \"hot\"]]\nstep = 10", "a = hot", "hot cool"),
    ] {
        let tables = format!("[input.a]\n{keys}\n[scene.s]\nwhen = {when:?}\nleds.c_1 = {{}}");
        let mut rig = Rig::new(&chip("3236a", &tables));
        let setup = rig.engine.setup();
        let clauses = setup.scenes.iter().flat_map(|scene| scene.clauses());
        let (_, examples) = lumend_core::input::examples(setup.inputs.iter(), clauses).remove(0);
        let labels: Vec<_> = examples.iter().map(|example| &*example.value).collect();
        assert_eq!(labels.join(" "), values);
        for (before, example) in examples.iter().flat_map(|a| examples.iter().map(move |b| (a, b)))
        {
            rig.set_input("a", &before.reading);
            rig.set_input("a", &example.reading);
            assert_eq!(rig.engine.input_value("a"), example.value, "{keys}: after {before:?}");
        }
    }
}
