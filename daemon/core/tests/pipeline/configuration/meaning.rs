//! A configuration does what was meant, or is refused with the cure.

use lumend_core::config::Config;
use lumend_testbed::assert_contains;

use super::inputs::board;
use crate::rig::{Rig, brightness, config, effect, warnings_of};

/// The board, with these `keys` on its light `rgb`.
fn with_light(keys: &str) -> String {
    board("").replace("[input.a]", keys)
}

fn assert_refused(text: &str, cure: &str) {
    let Err(error) = Config::parse(text, "f") else { panic!("this was accepted:\n{text}") };
    assert_contains(&error.to_string(), &[cure]);
}

fn assert_accepted(text: &str) {
    assert_eq!(warnings_of(|| drop(config(text))), [""; 0]);
}

#[test]
fn a_light_with_a_color_comes_on_unless_it_has_a_brightness() {
    let cases = [
        ("color = \"red\"", [255, 0, 0]),
        ("intensity = [0, 255, 0]", [0, 255, 0]),
        ("color = \"red\"\nbrightness = 0", [0, 0, 0]),
        ("scale = 1", [0, 0, 0]),
    ];
    for (keys, shown) in cases {
        assert_accepted(&with_light(keys));
        assert_eq!(Rig::new(&with_light(keys)).shown("rgb"), shown, "{keys}");
    }
    let strip = board("[led.bar]\noutputs = \"c:1-2\"\npixels = [255, 0]");
    assert_eq!(Rig::new(&strip).shown("bar"), [255, 0]);
}

#[test]
fn a_new_color_lights_a_light_unless_a_client_has_switched_it_off() {
    let (plain, red) =
        (with_light("restore = true"), with_light("restore = true\ncolor = \"red\""));
    let mut rig = Rig::new(&plain);
    rig.reload(&red);
    assert_eq!(rig.shown("rgb"), [255, 0, 0]);
    rig.reload(&plain);
    assert_eq!(rig.shown("rgb"), [0; 3]);

    rig.set("rgb", brightness(0));
    let warnings = warnings_of(|| {
        rig.reload(&red);
        assert_eq!(rig.shown("rgb"), [0; 3]);
        rig.restart();
        rig.step();
        assert_eq!(rig.shown("rgb"), [0; 3]);
    });
    assert_eq!(warnings, [""; 0]);
}
