//! `lumend --test`.

use std::fs;

use lumend_testbed::{Product, Run, assert_contains, in_repository};

use crate::{product, scene};

#[test]
fn a_failure_says_where_what_and_why() {
    let scenes = [
        scene("ready", "a = active", "lime", ""),
        scene("hot", "b > 80", "red", "priority = 2"),
        "[scene.night]\npriority = 1\nactive = true\ndim = 0.2".into(),
    ];
    let outcome = product(&scenes.concat())
        .test("set a active\nset b 80\nwait 1min\nexpect status is red\nexpect status is 20%");
    let report = r#"a.test:4: expect status is red
  but status is #00ff00, and not #ff0000
  It puts out 20%, in #00ff00.
  1m into the test, at 2027-01-04 12:01:00, its layers from the top down are:
    ready (priority 0, when a = active): brightness 255, color #00ff00
    base: brightness 0, color #ffffff
  These dims leave it at 20%:
    night (priority 1): on
  Its other scenes are:
    hot (priority 2, when b > 80): off
  Their inputs are:
    a is "active"
    b is "80"

a.test: 1 of 2 expectations failed
No expectation has seen these scenes on top: hot.
"#;
    assert_eq!((outcome.code, &*outcome.stdout), (Some(1), report));
}

#[test]
fn every_kind_of_expectation_can_hold_and_can_fail() {
    let product = product(
        "[board.sign]\nmodel = \"micro-dot-phat\"\nbus = 2\n[scene.s]\nactive = true\n\
         leds.status = { color = \"red\", brightness = \"40%\", effect = \"timer\" }\nleds.sign.text = \"No #5\"",
    );
    let pairs = [
        ("status shows s", "status shows base"),
        ("front_4 is dark", "status is dark"),
        ("status is lit", "front_4 is lit"),
        ("status is 41%", "status is 42 %"),
        ("status is #f00", "status is orange"),
        ("sign reads 'No #5'  #1 a comment", "sign reads 'No  #5'"),
        ("status blinks 3 in 2500ms", "status blinks 3 in 2499ms"),
    ];
    for (holding, failing) in pairs {
        let codes = [holding, failing].map(|line| product.test(format!("expect {line}")).code);
        assert_eq!(codes, [Some(0), Some(1)], "{holding}");
    }
}

#[test]
fn a_dim_that_has_faded_out_between_two_frames_leaves_nothing_behind() {
    let scenes = [
        "[input.busy]\ntimeout = \"2s\"\n".into(),
        scene("dusk", "not busy", "blue", "dim = 0.5\nfade = 400\nfade-out = 400"),
        scene("alarm", "not busy", "red", "priority = 1"),
    ];
    let outcome =
        product(&scenes.concat()).test("set busy true\nwait 2100ms\nexpect status is 100%");
    assert_eq!(outcome.code, Some(0), "{}", outcome.stdout);
}

#[test]
fn a_mistake_is_never_a_pass() {
    let product = product(
        "[input.c]\nmap = { x = 1 }\n[scene.fault]\nleds.status = {}\n[led.blue]\noutputs = \"front:6\"\ncolors = [\"blue\"]",
    );
    let mistakes = [
        ("expect statsu is dark", "did you mean \"status\""),
        ("expect status shows falt", "did you mean \"fault\""),
        ("scene falt on", "no scene \"falt\""),
        ("set d 1", "no input \"d\""),
        ("set c y", "not in the input's map"),
        ("set a = 1", "leave out the ="),
        ("set a 'x", "closing quote"),
        ("wait 5", "\"5s\""),
        ("wait", "add a duration"),
        ("time 25:00", "is not a time"),
        ("restart now", "too much"),
        ("exepct status is dark", "did you mean \"expect\""),
        ("expect status is off", "dark, lit"),
        ("expect status is 100", "100%"),
        ("expect front_4 is red", "has no colors"),
        ("expect blue is white", "cannot mix"),
        ("expect status reads x", "not a matrix"),
        ("expect status blinks 1 in 2h", "1h"),
        ("expect status pixel 1 is red", "use 0 to 0"),
        ("expect status pixel 0 has 1 lit", "is or blinks"),
        ("expect status has 2 lit", "only 1"),
        ("expect status looks ##", "2 x 1"),
        ("expect status looks red", "not a drawing"),
        ("expect status runs timer", "not one kernel LED"),
    ];
    for (line, cure) in mistakes {
        let outcome = product.test(format!("expect status is dark\n{line}"));
        assert_eq!(outcome.code, Some(78), "{line}");
        assert_contains(&outcome.stderr, &["a.test:2: ", cure]);
    }
    for nothing in ["", "# expect status is dark\nwait 1s"] {
        let outcome = product.test(nothing);
        assert_eq!(outcome.code, Some(78));
        assert_contains(&outcome.stderr, &["expects nothing"]);
    }
    assert_eq!(product.lumend(&["--test", "absent.test"]).code, Some(78));
}

#[test]
fn a_test_may_be_saved_as_people_save_files() {
    let product = product(&scene("s", "a = café au lait", "red", ""));
    let text = "SET\ta\u{a0}“café au lait” #add more\r\n\r\n  Expect status IS Red # yes\r\n";
    let utf16: Vec<_> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.into(), format!("\u{feff}{text}").into_bytes(), utf16] {
        assert_contains(&product.test(bytes).ok(), &["holds"]);
    }
}

#[test]
fn the_sources_of_time_follow_the_simulated_clock_and_its_zone() {
    let inputs = "[input.night]\ntime = \"03:00-04:00\"\n[input.settled]\nuptime = \"10s\"\n";
    let product = product(&[inputs, &scene("s", "night and settled", "red", "")].concat());
    product.write(
        "a.test",
        "time 03:00\nwait 9999ms\nexpect status is dark\nwait 1ms\nexpect status is lit\nrestart\nexpect status is lit\n\
         time 2027-03-28 01:59\nexpect status is dark\nwait 1min\nexpect status is lit",
    );
    let code_in = |zone| product.command(&["--test", "a.test"]).env("TZ", zone).run().code;
    assert_eq!(["CET-1CEST,M3.5.0,M10.5.0/3", "UTC"].map(code_in), [Some(0), Some(1)]);
}

#[test]
fn a_restart_keeps_only_what_is_saved_or_read_and_touches_no_file() {
    let inputs = "[input.kept]\nrestore = true\n[input.read]\nfile = \"/proc/version\"\n";
    let product =
        product(&[inputs, &scene("s", "kept and read = x and not a", "red", "")].concat());
    product.write("state/state.toml", "not a state file");
    let test =
        "set kept 1\nset read x\nset a 1\nexpect status is dark\nrestart\nexpect status is lit";
    assert_eq!(product.test(test).ok(), "a.test: all 2 expectations hold");
    assert_eq!(product.path("state").read_dir().unwrap().count(), 1);
    assert!(product.path("state/state.toml").exists());
}

#[test]
fn a_reading_that_its_source_never_gives_is_a_mistake() {
    let outcome =
        product("[input.app]\nunit = \"app\"").test("set app actve\nexpect status is dark");
    assert_contains(&outcome.stderr, &["a.test:1: ", "never \"actve\""]);
    assert_eq!(outcome.code, Some(78));
}

#[test]
fn a_value_keeps_its_spaces() {
    let product = product(&scene("s", "a = 'x   y'", "red", ""));
    product
        .test("set a x   y  # three\nexpect status is lit\nset a x y\nexpect status is dark")
        .ok();
}

/// A recipe's test must pass with the recipe, and fail if its scenes are left out of the product.
#[test]
fn each_recipe_has_a_test_that_depends_on_it() {
    let page = fs::read_to_string(in_repository("docs/recipes.md")).unwrap();
    let block = |section: &str, fence: &str| {
        let (_, rest) = section.split_once(&format!("```{fence}\n"))?;
        Some(rest.split_once("```")?.0.to_owned())
    };
    let (introduction, sections) = page.split_once("\n## ").unwrap();
    let board = block(introduction, "toml").unwrap();
    let mut recipes = 0;
    for section in sections.split("\n## ") {
        let Some(recipe) = block(section, "toml") else { continue };
        let test = block(section, "test").unwrap_or_else(|| panic!("no test for {section}"));
        Product::new(&format!("{board}{recipe}")).test(&test).ok();

        let (inputs, _) = recipe.split_once("[scene.").unwrap();
        let without_scenes = Product::new(&format!("{board}{inputs}")).test(&test);
        assert_ne!(without_scenes.code, Some(0), "{section}");
        recipes += 1;
    }
    assert!(recipes >= 7);
}

#[test]
fn one_line_sets_several_inputs_in_one_frame_but_never_a_follower() {
    let keys = "timeout = \"1s\"\n[input.c]\nfrom = \"b\"";
    let product = product(&scene("s", "a changes and c = x y", "red", keys));
    product
        .test("set a=1 b='x y' # both\nexpect status is red\nset b= a=2\nexpect status is dark")
        .ok();
    assert_contains(
        &product.test("set c 1\nexpect status is red").stderr,
        &["follows the input b"],
    );
}
