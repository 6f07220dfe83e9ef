//! The reasoning of `lumend --check`, and `--strict`.

use lumend_testbed::{Run, assert_contains};

use crate::{product, scene};

const INPUTS: &str = "[input.even]\nmap = [[0, 0], [100, 100]]\nstep = 2\n\
                      [input.day]\ntime = \"08:00-18:00\"\n[input.night]\ntime = \"22:00-07:00\"\n";

#[track_caller]
fn warnings(scenes: &[String]) -> Vec<String> {
    let outcome = product(&(scenes.concat() + INPUTS)).lumend(&["--check"]);
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    outcome.stderr.lines().map(Into::into).collect()
}

#[track_caller]
fn assert_warns(scenes: &[String], parts: &[&str]) {
    let found = warnings(scenes);
    assert_eq!(found.len(), 1, "{found:?}");
    assert_contains(&found[0], parts);
}

#[test]
fn a_condition_that_can_never_hold_gets_one_warning() {
    let impossible = [
        "a > 80 and a < 70",
        "a and not a",
        "a = x and a = y",
        "even > 100",
        "even = 81",
        "a for 9s and not (a for 3s)",
    ];
    for when in impossible {
        assert_warns(
            &[scene("s", when, "red", "")],
            &["lumend.toml:11: when: ", "never hold", "scene s"],
        );
    }
    let possible = [
        "a > 1 and a < 2",
        "a > 9007199254740992 and a < 9007199254740994",
        "a > {b} and b > 5",
        "a and a != 1 and a != true",
    ];
    for when in possible {
        assert_eq!(warnings(&[scene("s", when, "red", "")]), [""; 0]);
    }
}

#[test]
fn a_scene_that_others_always_hide_is_named_with_them() {
    let low = scene("low", "a > 90", "red", "");
    let high = |name, when, keys: &str| scene(name, when, "blue", &format!("priority = 1\n{keys}"));
    let hiders =
        [low.clone(), high("x", "a > 80 and b", ""), high("y", "not b", ""), high("z", "day", "")];
    assert_warns(&hiders, &["lumend.toml:10: low: ", "hidden by x and y;"]);
    let waits = scene("x", "a > 80", "{b}", "priority = 1");
    assert_eq!(warnings(&[low.clone(), waits]), [""; 0]);
    assert_eq!(warnings(&[low.clone() + "fade-out = \"5s\"\n", high("x", "a > 80", "")]), [""; 0]);
    let cases = [
        ("a > 91", ""),
        ("a > 80 for 1s", ""),
        ("a > 80", "timeout = \"1s\""),
        ("a > 80", "leds.status.transparent = true"),
    ];
    for (when, keys) in cases {
        assert_eq!(warnings(&[low.clone(), high("x", when, keys)]), [""; 0]);
    }
}

#[test]
fn a_tie_comes_with_values_for_which_it_happens() {
    let pair = |one, other, keys| [scene("x", one, "red", keys), scene("y", other, "blue", "")];
    assert_warns(
        &pair("a > 80", "b = down", ""),
        &["lumend.toml:14: y: ", "and x both", "a is \"81\" and b is \"down\";"],
    );
    assert_warns(&pair("a", "a for 3s", ""), &["a is \"true\" for 3s"]);
    let apart = [
        pair("a > 15", "a < 16", ""),
        pair("even > 80", "even < 82", ""),
        pair("day", "night", ""),
        pair("a", "a for 3s", "timeout = \"2s\""),
        pair("a and not (a for 3s)", "a for 9s", ""),
        [
            scene("x", "a", "red", "leds.status.effect = \"default-on\""),
            scene("y", "b", "#f00", ""),
        ],
        [scene("x", "a", "red", "leds.status.brightness = 0"), scene("y", "b", "black", "")],
    ];
    for scenes in apart {
        assert_eq!(warnings(&scenes), [""; 0]);
    }
    let settled =
        [&pair("a", "b", "")[..], &[scene("both", "a and b", "purple", "priority = 1")]].concat();
    assert_eq!(warnings(&settled), [""; 0]);
}

#[test]
fn a_scene_that_ends_by_itself_settles_only_a_tie_that_ends_too() {
    let brief = "timeout = \"1s\"";
    let above = scene("above", "a", "purple", "priority = 1\ntimeout = \"1s\"");
    let beneath = |keys| [scene("x", "a", "red", keys), scene("y", "b", "blue", ""), above.clone()];
    assert_eq!(warnings(&beneath(brief)), [""; 0]);
    assert_warns(&beneath(""), &["and x both"]);
}

#[test]
fn a_dim_that_can_dim_nothing_gets_a_warning() {
    let ready = scene("ready", "a", "lime", "");
    let dim = |keys: &str| format!("[scene.dusk]\nwhen = \"night\"\n{keys}\n");
    assert_warns(
        &[ready.clone(), dim("dim = 0.1")],
        &["lumend.toml:16: dim: ", "dusk", "those of ready"],
    );
    assert_warns(&[dim("dim = 1")], &["a factor of 1"]);
    assert_warns(&[dim("dim.status = 0.1\nleds.status = {}")], &["those of dusk"]);
    let lit_base = "[led.power]\noutputs = \"front:4\"\nbrightness = 9\n".into();
    for scenes in [
        &[dim("dim = 0.1")][..],
        &[ready.clone(), dim("dim = 0.1\npriority = 1")],
        &[ready, lit_base, dim("dim = 0.1")],
    ] {
        assert_eq!(warnings(scenes), [""; 0]);
    }
}

#[test]
fn an_effect_that_could_run_only_after_a_halt_gets_a_warning() {
    let blinking = |when| {
        let keys = "leds.status.effect = \"timer\"\n[input.system]\nsystem = \"state\"";
        [scene("safe", when, "blue", keys)]
    };
    for when in ["system = halted", "day and system = halted"] {
        assert_warns(&blinking(when), &["scene safe", "halt", "timer", "\"status\""]);
    }
    for when in ["system = stopping or halted", "system != running", "a or system = halted"] {
        assert_eq!(warnings(&blinking(when)), [""; 0]);
    }
}

#[test]
fn strict_fails_after_any_warning_even_one_that_the_log_hides() {
    for scenes in [scene("s", "a and not a", "red", ""), scene("s", "a", "red", "active = true")] {
        let outcome =
            product(&scenes).command(&["--check", "--strict"]).env("LUMEND_LOG", "error").run();
        assert_eq!(outcome.code, Some(78));
    }
    assert_contains(&product("").lumend(&["--check", "--strict"]).ok(), &["is valid"]);
}

#[test]
fn the_work_has_a_bound_and_reaching_it_is_said() {
    // Twelve inputs cannot have different values out of eleven, and only trying them all shows that.
    let table: Vec<_> = (0..11).map(|value| format!("{value} = {value}")).collect();
    let inputs =
        (0..12).map(|n| format!("[input.i{n}]\nmap = {{ {} }}\ndefault = 0\n", table.join(", ")));
    let differences =
        (0..12).flat_map(|n| (0..n).map(move |other| format!("i{n} != {{i{other}}}")));
    let when = differences.collect::<Vec<_>>().join(" and ");
    let config =
        inputs.collect::<String>() + &scene("x", &when, "red", "") + &scene("y", "a", "blue", "");
    assert_contains(
        &product(&config).lumend(&["--check", "--strict"]).ok(),
        &["too many cases", "is valid"],
    );
}

#[test]
fn the_check_knows_that_one_input_follows_another() {
    let inputs = "[input.level]\nfrom = \"a\"\nmap = [[0, \"low\"], [50, \"high\"]]\n\
                  [input.light]\nfrom = \"day\"\nmap = { true = \"sun\", false = \"moon\" }\n";
    let with_rival =
        |when| [scene("x", "level = high", "red", ""), scene("y", when, "blue", inputs)];
    assert_eq!(warnings(&with_rival("a < 20")), [""; 0]);
    assert_warns(&with_rival("a != 3"), &["can be on together", "a is \"50\""]);
    assert_warns(&[scene("s", "day and light = moon", "red", inputs)], &["never hold"]);
}

#[test]
fn a_scene_that_the_halt_or_a_default_keeps_from_showing_gets_a_warning() {
    let system = "[input.system]\nsystem = \"state\"";
    assert_warns(&[scene("s", "system = halted", "{a}", system)], &["input a has no value"]);
    let brief = format!("timeout = \"10s\"\n{system}");
    assert_warns(&[scene("s", "system = halted", "red", &brief)], &["after its timeout"]);
    assert_warns(&[scene("s", "n = ''", "red", "[input.n]\ndefault = 0")], &["never hold"]);
}

#[test]
fn thousands_of_scenes_for_the_values_of_one_input_are_all_checked() {
    let color = |n| format!("#{n:06x}");
    let mut scenes: Vec<_> = (1..=4000)
        .map(|n| scene(&format!("s{n}"), &format!("a = {n} and not b"), &color(n), ""))
        .collect();
    scenes.push(scene("again", "a = 4000", "red", ""));
    assert_warns(&scenes, &["again: this scene and s4000"]);
}

#[test]
fn two_spellings_of_one_value_can_tie() {
    for (one, other) in [("16", "0x10"), ("16 V", "16.0"), ("0", "-0.0"), ("up", "UP")] {
        let with = |name, value, color| scene(name, &format!("a = '{value}'"), color, "");
        assert_warns(&[with("x", one, "red"), with("y", other, "blue")], &["can be on together"]);
    }
}
