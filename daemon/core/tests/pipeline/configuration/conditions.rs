//! The grammar of `when`, its mistakes, and `for`.

use lumend_core::config::Config;
use lumend_core::input::condition::parse;
use lumend_testbed::assert_contains;

use super::inputs::board;
use crate::rig::{Rig, config, warnings_of};

const INPUTS: [&str; 5] = ["a", "b", "c", "charging", "limit"];

fn scene(when: &str) -> String {
    board(&format!("[input.b]\n[scene.s]\nleds.c_1 = {{}}\nwhen = {when}"))
}

#[test]
fn each_text_is_read_as_the_manual_says() {
    let cases = [
        ("a or b and not c for 5s", "a or (b and not c for 5s)"),
        ("!a && b || c", "(not a and b) or c"),
        ("not (a for 1 min 30 s)", "not (a for 1m 30s)"),
        ("NOT a = 1", "not (a = 1)"),
        ("a = down for 5s", "a = down for 5s"),
        ("a = 'up' AND b", "a = up and b"),
        ("a = x or y or b = 1", "(a = x or y) or (b = 1)"),
        ("a = x or not b", "(a = x) or not b"),
        ("a = x or (b)", "(a = x) or b"),
        ("a=x||b changes", "(a = x) or b changes"),
        ("a = Full or Not here", "a = Full or 'Not here'"),
        ("a = idle or not ready", "a = idle or 'not ready'"),
        ("a = x and(b)", "a = x and b"),
        ("(a = auto (eco)) and b", "a = 'auto (eco)' and b"),
        ("a = waiting for input", "a = 'waiting for input'"),
        ("a = 'x or y' or \"it's\"", "a = 'x or y' or \"it's\""),
        ("a > {limit} or a <= 21.5 °C", "a > {limit} or a <= 21.5 °C"),
    ];
    for (text, meaning) in cases {
        assert_eq!(parse(text, &INPUTS).unwrap().to_string(), meaning);
    }
}

#[test]
fn each_clause_holds_for_the_values_that_the_manual_gives() {
    let cases: [(&str, &[&str], &[&str]); 11] = [
        ("a", &["true", "Yes", "on", "UP", "active", "-0.5"], &["", "0", "0.0", "inactive", "nan"]),
        ("a", &["0x50005", "45 %"], &["0x0", "0 V"]),
        ("a = 16 V", &["16", "0x10", "16.0v"], &["16 A", "17 V"]),
        ("not a", &["", "false"], &["1"]),
        ("a = 4", &["4.0", "04"], &["", "5"]),
        ("a=Not ready OR full", &["not Ready", "FULL"], &["ready"]),
        ("a != x or ''", &["y"], &["X", ""]),
        ("a < 15", &["14.9", "-3", "14 %", "0xe"], &["15", "", "low"]),
        ("a<=15", &["15"], &["16"]),
        ("a >= -1", &["-1"], &["-2", "inf"]),
        ("a > 9007199254740992", &["9007199254740993"], &["9007199254740992"]),
    ];
    for (text, holding, failing) in cases {
        let condition = parse(text, &INPUTS).unwrap();
        assert!(holding.iter().all(|value| condition.given("a", value) == Some(true)), "{text}");
        assert!(failing.iter().all(|value| condition.given("a", value) == Some(false)), "{text}");
    }
}

#[test]
fn a_value_that_looks_like_a_slip_is_refused_with_its_cure() {
    let cases = [
        ("a = failed, inactive", "write or between"),
        ("a = failed or b", "write (b) after or"),
        ("a = Full or Not charging", "write (not charging)"),
        ("a = 1..5", "a >= LOW and a <= HIGH"),
        ("a = 'up", "quote is missing"),
        ("a = {limti}", "no input \"limti\""),
        ("a = down for 5", "with a unit"),
        ("a for 5", "5s"),
        ("a = down for -5s", "with a unit"),
        ("a = down for", "with a unit"),
        ("a = not up", "write a != up"),
        ("a = failed not b", "write and"),
        ("a = failed b", "write and"),
    ];
    for (text, cure) in cases {
        assert_contains(&parse(text, &INPUTS).unwrap_err().message, &[cure]);
    }
}

#[test]
fn a_clause_that_its_input_can_never_meet_is_refused() {
    let colors = "map = [[0, \"lime\"], [60, \"yellow\"]]";
    let cases = [
        (colors, "a > 0", "never a number"),
        (colors, "b < {a}", "never a number"),
        (colors, "a", "write a != ''"),
        (colors, "a = yellow", "write #ffff00"),
        ("unit = \"app\"", "a = actve", "never \"actve\""),
        ("unit = \"app\"", "a > 0", "never a number"),
        ("", "not (a changes) for 10s", "give [input.a] that timeout"),
    ];
    for (keys, when, cure) in cases {
        let text =
            board(&format!("{keys}\n[input.b]\n[scene.s]\nleds.c_1 = {{}}\nwhen = {when:?}"));
        assert_contains(&Config::parse(&text, "f").unwrap_err().to_string(), &[cure]);
    }
}

#[test]
fn a_table_finds_a_number_however_it_is_written() {
    let mut rig = Rig::new(&board("map = { 5 = \"five\", 5G = \"fast\", 0x10 = \"hex\" }"));
    for (reading, value) in [("0x5", "five"), ("5 V", "five"), ("5g", "fast"), ("16", "hex")] {
        rig.set_input("a", reading);
        assert_eq!(rig.engine.input_value("a"), value, "{reading}");
    }
}

#[test]
fn a_mistake_has_its_line_its_column_and_a_cure() {
    let deep = format!("\"{}a\"", "!".repeat(17));
    let long = format!("\"{}a\"", "a or ".repeat(1000));
    let cases = [
        ("\"a and bb\"", (0, 15), "did you mean \"b\""),
        ("\"(a or b\"", (0, 9), "never closed"),
        ("\"a or b)\"", (0, 15), "closes nothing"),
        ("\"a = up AND nigth\"", (0, 20), "no input \"nigth\""),
        ("\"a b\"", (0, 11), "join two clauses"),
        ("\"a and\"", (0, 14), "is missing here"),
        ("\"a => 1\"", (0, 11), "not an operator"),
        ("\"a > b\"", (0, 13), "write {b}"),
        ("\"a = 1 b = 2\"", (0, 17), "put it in quotes"),
        ("\"a for ever\"", (0, 15), "one duration"),
        ("\"(a = \\\"é\\\") and c\"", (0, 25), "no input"),
        ("[\"a\",\n  'b <']", (1, 7), "needs one number"),
        ("\"\"\"\na and\n  not c\"\"\"", (2, 7), "no input"),
        ("\"not a changes\"\ntimeout = 500", (0, 9), "under not"),
        ("\"a changes for 1s\"\ntimeout = 500", (0, 19), "under for"),
        (&deep, (0, 26), "too deep"),
        (&long, (0, 9), "too long"),
    ];
    let first_line = scene("").lines().count();
    for (when, (line, column), cure) in cases {
        let error = Config::parse(&scene(when), "f").unwrap_err().to_string();
        assert_contains(&error, &[&format!("f:{}:{column}: when: ", first_line + line), cure]);
    }
}

#[test]
fn only_two_changes_that_must_coincide_get_a_warning() {
    let count = |when: &str| {
        warnings_of(|| drop(config(&scene(&format!("{when:?}\ntimeout = 500"))))).len()
    };
    assert_eq!(
        ["a changes or b changes", "a changes and b", "a changes and b changes"].map(count),
        [0, 0, 1]
    );
}

#[test]
fn a_for_wakes_the_daemon_once_and_starts_again_after_a_break() {
    let mut rig = Rig::new(&scene("\"a for 5s\""));
    for value in ["1", "0", "1"] {
        rig.set_input("a", value);
        rig.sleep(3000, |rig| assert_eq!(rig.active_scenes(), ""));
    }
    rig.set_input("a", "2");
    rig.pipeline.engine.changes.discard_news();
    let start = rig.now();
    let mut ticks = Vec::new();
    rig.sleep(60_000, |rig| ticks.push((rig.now() - start, rig.shown("c_1")[0])));
    assert_eq!(ticks, [(2000, 255)]);
}

#[test]
fn a_for_counts_on_through_a_reload_and_anew_after_a_restart() {
    let mut rig = Rig::new(&scene("\"not a for 5s\""));
    let due = rig.engine.next_due();
    rig.wait(3000);
    rig.reload(&scene("\"(NOT a) for 5000ms\""));
    assert_eq!(rig.engine.next_due(), due);
    rig.restart();
    rig.step();
    assert_eq!(rig.engine.next_due(), Some(rig.now() + 5000));
}

#[test]
fn a_comparison_follows_both_inputs_and_complains_of_what_is_no_number() {
    let mut rig = Rig::new(&scene("[\"a != off\", \"a > {b}\"]"));
    let mut after = |input, value| {
        rig.set_input(input, value);
        (
            rig.active_scenes() == "s",
            rig.engine.input_named(input).unwrap().last_error().contains("not a number"),
        )
    };
    assert_eq!(
        [
            after("a", "7 V"),
            after("b", "5"),
            after("b", "0x10"),
            after("b", "high"),
            after("a", "off"),
            after("b", "")
        ],
        [
            (false, false),
            (true, false),
            (false, false),
            (false, true),
            (false, false),
            (false, false)
        ]
    );
}
