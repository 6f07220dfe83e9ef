//! `set system halted` in a product's test, and what `--check` says of a condition for a stage.

use lumend_testbed::{Product, assert_contains};

use crate::{product, scene};

const INPUTS: &str = "[input.system]\nsystem = \"state\"\n[input.app]\nunit = \"app\"\n\
                      [input.kept]\nrestore = true\n[input.door]\nexists = \"/run/door\"\n";
const BEFORE: &str = "set system running\nset app inactive\nset a 1\nset kept 1\nset door true\n";

fn with_scene(when: &str, keys: &str) -> Product {
    product(&[INPUTS, &scene("s", when, "red", keys)].concat())
}

#[test]
fn a_halt_loses_what_the_real_one_does_and_the_check_says_so() {
    let cases = [
        ("system = halted and app = inactive", false),
        ("system = halted and a", false),
        ("system = halted and system changes", false),
        ("system = halted for 5min", false),
        ("system = halted and kept and door", true),
        ("system = halted and app = '' and not a", true),
        ("system = halted for 30s", true),
    ];
    for (when, is_met) in cases {
        let product = with_scene(when, "timeout = \"1h\"");
        let look = if is_met { "lit" } else { "dark" };
        let outcome = product.test(format!("{BEFORE}set system halted\nexpect status is {look}"));
        assert_eq!(outcome.code, Some(0), "{when}: {outcome:?}");
        let check = product.lumend(&["--check"]);
        assert_eq!(check.stderr.contains("never comes on"), !is_met, "{when}: {check:?}");
    }
}

#[test]
fn nothing_runs_after_a_halt() {
    let inputs = INPUTS.replace("\"state\"\n", "\"state\"\ntimeout = \"10s\"\n");
    let scene = scene("s", "system = halted and door", "red", "timeout = \"5min\"");
    let product = product(&[inputs, scene].concat());
    let halt = format!("{BEFORE}set system halted\n");
    product.test(format!("{halt}set door false\nwait 1h\nexpect status is red")).ok();
    for line in ["set a 1", "scene s off", "restart"] {
        let outcome = product.test(format!("{halt}{line}\nexpect status is red"));
        assert_eq!(outcome.code, Some(78));
        assert_contains(&outcome.stderr, &["a.test:7: ", "no daemon"]);
    }
}

#[test]
fn maintenance_and_a_new_boot_lose_what_is_not_saved() {
    let product = with_scene("a and kept", "");
    for states in ["maintenance", "halted", "rebooting\nset system starting"] {
        let away = format!("set system {states}\nset system running");
        let test = format!("{BEFORE}{away}\nexpect status is dark\nset a 1\nexpect status is red");
        product.test(test).ok();
    }
}

#[test]
fn a_halt_shows_the_one_frame_that_the_real_stage_would() {
    let scenes = [
        INPUTS.into(),
        scene("brief", "system = halted", "red", "priority = 1\ntimeout = \"30s\""),
        "[scene.blink]\nactive = true\nleds.status.effect = \"timer\"".into(),
    ];
    let halt = "set system halted\nexpect status shows blink\nexpect status is lit\nexpect status blinks 0 in 5s\n";
    let boot = "set system starting\nexpect status blinks 5 in 5s\n";
    product(&scenes.concat()).test(format!("{halt}{boot}{halt}")).ok();
}

#[test]
fn a_restart_during_a_shutdown_hands_the_scenes_over() {
    let product = with_scene("a changes", "timeout = \"1h\"");
    for (state, look) in [("running", "dark"), ("stopping", "red")] {
        product.test(format!("set system {state}\nset a 1\nrestart\nexpect status is {look}")).ok();
    }
}

#[test]
fn the_end_of_maintenance_is_a_change_of_the_system() {
    let product = with_scene("system changes", "timeout = \"5s\"");
    let maintenance = "set system maintenance\nwait 1min\nexpect status is dark";
    product.test(format!("{maintenance}\nset system running\nexpect status is red")).ok();
}
