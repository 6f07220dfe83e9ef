//! Tests a meter's `min` and `max`, as numbers and as placeholders.

use lumend_core::config::Config;
use lumend_testbed::assert_contains;

use crate::rig::{Rig, chip, effect, warnings_of};

const BAR: &str = "[led.bar]\noutputs = \"c:1-4\"";
const EMPTY: [u8; 4] = [0; 4];
const QUARTER: [u8; 4] = [255, 0, 0, 0];
const HALF: [u8; 4] = [255, 255, 0, 0];
const FULL: [u8; 4] = [255; 4];

/// A printer with the inputs `heat` and `target`, whose scene runs this effect.
fn printer(effect: &str) -> String {
    let inputs = "[input.heat]\nfile = \"/heat\"\n[input.target]\nfile = \"/target\"";
    let scene = format!("[scene.s]\nactive = true\nleds.bar.effect = {effect:?}");
    chip("3236a", &[BAR, inputs, &scene].join("\n"))
}

/// As [`printer`], once the daemon has given up waiting for the first readings.
fn started_printer(effect: &str) -> Rig {
    let mut rig = Rig::new(&printer(effect));
    rig.wait(10_000);
    assert!(!rig.holds_first_frame());
    rig
}

#[test]
fn the_bar_is_empty_at_min_and_full_at_max() {
    let mut rig = Rig::new(&chip("3236a", BAR));
    for (keys, wanted) in [
        ("value=80 min=20 max=220", [255, 51, 0, 0]),
        ("value=-70dBm min=-90 max=-50", HALF),
        ("value=0x40 max=0x100", QUARTER),
        ("value=500 max=100", FULL),
        ("value=-5 max=100", EMPTY),
        ("value=75 min=100 max=0", QUARTER),
        ("value=7 min=0 max=0", EMPTY),
        ("value=5 min=5 max=5", EMPTY),
        ("value=50% max=100", HALF),
        ("value=50% max=1", HALF),
        ("value=0.4 min=20% max=100%", QUARTER),
    ] {
        rig.set("bar", effect(&format!("meter {keys}")));
        assert_eq!((rig.shown("bar"), rig.engine.next_due()), (wanted.into(), None), "{keys}");
    }
    for (keys, words) in [
        ("value=40", "give a min and a max"),
        ("value=40 min=20", "needs a max"),
        ("max=inf", "\"inf\" is not a number"),
        ("value=nan max=5", "\"nan\" is not a number"),
    ] {
        assert_contains(&rig.refusal("bar", effect(&format!("meter {keys}"))).message, &[words]);
    }
}

#[test]
fn the_bar_follows_two_inputs_in_any_order_and_neither_is_ever_a_misfit() {
    let steps: [(&[(&str, &str)], _); 8] = [
        (&[("heat", "120")], EMPTY),
        (&[("target", "220")], HALF),
        (&[("target", "0")], EMPTY),
        (&[("heat", "70.0 °C")], EMPTY),
        (&[("target", "20")], EMPTY),
        (&[("target", "0x78")], HALF),
        (&[("heat", "220"), ("target", "820 °C")], QUARTER),
        (&[("target", "60"), ("heat", "61")], FULL),
    ];
    for text in ["meter value={heat} min=20 max={target}", "meter max={target} min=20 value={heat}"]
    {
        let mut rig = started_printer(text);
        for (readings, wanted) in steps {
            rig.report(readings);
            assert_eq!(rig.shown("bar"), wanted, "{text} after {readings:?}");
            for (name, _) in readings {
                assert_eq!(rig.engine.input_named(name).unwrap().last_error(), "");
            }
        }
    }
}

#[test]
fn a_percentage_from_an_input_may_have_a_space() {
    for text in ["meter value={heat}", "meter value={heat} max=100"] {
        let mut rig = started_printer(text);
        rig.report(&[("heat", "50 %")]);
        assert_eq!(rig.shown("bar"), HALF, "{text}");
    }
}

#[test]
fn a_fixed_value_may_have_a_range_of_placeholders() {
    let text = printer("meter value=50 min={heat} max={target}");
    assert!(warnings_of(|| drop(Rig::new(&text))).is_empty());
    let mut rig = Rig::new(&text);
    rig.report(&[("heat", "40"), ("target", "80")]);
    assert_eq!(rig.shown("bar"), QUARTER);

    let error = Config::parse(&printer("chase max={target}"), "f").unwrap_err();
    assert_contains(&error.to_string(), &["unknown key \"max\""]);
}
