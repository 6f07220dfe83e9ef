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

#[test]
fn a_bare_time_that_may_be_meant_as_seconds_is_refused() {
    let cases = [
        "timeout = 30",
        "timeout = \"30\"",
        "file = \"/run/a\"\npoll = 30",
        "[chip.d]\nmodel = \"sn3218\"\nbus = 1\nrefresh = 30",
        "[scene.s]\nleds.c_1.fade = 30",
        "[scene.s]\nleds.c_1.effect = \"breathe Rise=30\"",
        "[scene.s]\nleds.c_1.effect = \"transient duration=30\"",
        "[scene.s]\nleds.rgb.effect = \"rainbow period=30\"",
    ];
    for keys in cases {
        assert_refused(&board(keys), "write \"30s\" for seconds");
    }
    for keys in ["timeout = \"{a}\"\nleds.c_1 = {}", "leds.c_1.effect = \"breathe period={a}\""] {
        let mut rig = Rig::new(&board(&format!("[scene.s]\nactive = true\n{keys}")));
        rig.set_input("a", "30");
        assert_contains(&rig.engine.input_named("a").unwrap().last_error(), &["write \"30s\""]);
    }
}

#[test]
fn a_short_time_reads_back_with_its_unit() {
    let mut rig = Rig::new(&board(""));
    for text in ["breathe period=120", "rainbow period=50ms", "transient duration=99ms"] {
        rig.set("rgb", effect(text));
        let read_back = rig.light("rgb").base().effect.to_string();
        assert_contains(&read_back, &["ms"]);
        rig.set("rgb", effect(&read_back));
    }
}

#[test]
fn the_effect_off_is_dark_whatever_the_brightness() {
    let mut rig = Rig::new(&board(
        "map = { up = \"none\", down = \"off\" }\n\
         [scene.s]\nactive = true\nleds.c_1 = { brightness = 9, effect = \"{a}\" }",
    ));
    for (reading, shown) in [("up", 9), ("down", 0), ("up", 9)] {
        rig.set_input("a", reading);
        assert_eq!(rig.shown("c_1"), [shown]);
    }
    rig.set("c_2", effect("timer"));
    rig.set("c_2", effect("off"));
    assert_eq!((rig.shown("c_2"), rig.engine.next_due()), (vec![0], None));
    rig.set("c_2", brightness(7));
    assert_eq!(rig.shown("c_2"), [7]);
}

#[test]
fn an_effect_that_is_never_lit_is_refused_but_a_client_may_set_it() {
    let scene = |effect: &str| board(&format!("[scene.s]\nleds.rgb.effect = {effect:?}"));
    let mut rig = Rig::new(&board(""));
    for text in [
        "timer delay_on=0",
        "timer delay_on=0 count=3",
        "timer count=0",
        "oneshot delay_on=0",
        "transient duration=0",
        "pattern 0 100 0 100",
        "pattern black 100 black 100",
        "pattern 255 0 0 100 0 0",
        "netdev device=eth0 link=false rx=false tx=false",
    ] {
        assert_refused(&scene(text), "write \"off\"");
        assert_refused(&with_light(&format!("effect = {text:?}")), "write \"off\"");
        rig.set("rgb", effect(text));
    }
    assert_refused(&scene("timer delay_on=0 count={a}"), "is never lit");
    for text in ["timer delay_off=0", "pattern 255 0 0 100", "pattern 0 9 0 0 255 0 repeat=1"] {
        assert_accepted(&scene(text));
    }
}

#[test]
fn a_default_or_a_map_that_cannot_fit_is_refused_unless_it_keeps_the_scene_off() {
    let color = "leds.rgb.color = \"{a}\"";
    let cases = [
        ("default = \"redd\"", color, "the default of input a does not fit"),
        ("map = { 1 = \"red\", 2 = \"redd\" }", color, "\"redd\" in the map of input a"),
        ("map = [[0, 0], [100, 100]]", "dim = \"{a}\"", "not a dim"),
        ("default = 30", "timeout = \"{a}\"\nleds.c_1 = {}", "write \"30s\""),
        ("map = { 1 = \"timer delay_on=0\" }", "leds.c_1.effect = \"{a}\"", "is never lit"),
        ("default = \"late\"\n[input.b]\ntime = \"{a}\"", "dim = 0.5", "input a does not fit"),
    ];
    for (input, scene, cure) in cases {
        assert_refused(&board(&format!("{input}\n[scene.s]\n{scene}")), cure);
    }
    assert_accepted(&board(&format!("default = \"no\"\n[scene.s]\nwhen = \"a != no\"\n{color}")));
    assert_accepted(&board(
        "default = \"red\"\n[input.b]\ndefault = \"no\"\n\
         [scene.s]\nwhen = \"b != no\"\nleds.rgb.effect = \"pattern {a} 1s {b} 1s\"",
    ));
}

#[test]
fn a_fraction_is_refused_where_steps_are_counted() {
    let with = |input, key| board(&format!("{input}\n[scene.s]\n{key}"));
    let (fractions, level) = ("map = [[0, 0], [100, 1]]", "leds.c_1.brightness = \"{a}\"");
    assert_refused(&with(fractions, level), "[100, \"100%\"]");
    assert_refused(&with("map = { low = 0.2, high = 1 }", level), "percentages");
    assert_refused(&with("default = 0.5", level), "\"50%\"");
    assert_refused(&with(fractions, "leds.c_1.effect = \"pattern {a} 1s\""), "[100, 255]");
    assert_refused(
        &with("map = [[0, 100], [1, 255]]", "leds.rgb.color = \"{a}\""),
        "give it colors",
    );
    assert_accepted(&with(fractions, "dim = \"{a}\""));
    assert_accepted(&with("map = [[0, \"0%\"], [100, \"100%\"]]", level));
    assert_accepted(&with("map = [[0, 0], [100, 255]]", level));
}

#[test]
fn what_would_stay_dark_or_can_be_read_in_two_ways_is_refused() {
    let led = |keys: &str| {
        board(&format!(
            "[chip.d]\nmodel = \"is31fl3196a\"\nbus = 1\naddress = 0x64\n\
             [led.duo]\noutputs = \"d:1-2\"\ncolors = [\"red\", \"green\"]\n{keys}"
        ))
    };
    assert_refused(&led("color = \"blue\""), "cannot mix this from red, green");
    assert_refused(&led("balance = [0, 0]"), "every gain at 0");
    assert_refused(&led("max-current = 10000"), "write 10 for that many microamps");
    assert_refused(&led("max-current = 0.01"), "less than the darkest step");
    assert_accepted(&led("color = 0x000000\nbalance = [1, 0]"));

    let sign = "[board.m]\nmodel = \"scroll-phat\"\nbus = 9\n[scene.s]\nleds.m.text = \"{b}\"";
    assert_refused(&board(sign), "double the braces");
    let lone_slave =
        "[chip.d]\nmodel = \"is31fl3196a\"\nbus = 1\naddress = 0x64\ncascade = \"slave\"";
    assert_accepted(lone_slave);
}

fn strip(model: &str, length: u32, more: &str) -> String {
    format!("[chip.tape]\nmodel = {model:?}\nbus = \"spidev0.0\"\nlength = {length}\n{more}")
}

#[test]
fn a_budget_must_light_every_led_at_its_darkest_step() {
    let usb = |budget| format!("[supply.usb]\nchips = [\"tape\"]\nmax-current = {budget}");
    assert_refused(&strip("ws2812", 432, &usb(500)), "534 mA with each at its darkest step");
    assert_refused(&strip("apa102", 432, &usb(500)), "534 mA");
    assert_refused(&strip("ws2812", 4096, ""), "give it a [supply]");
    assert_accepted(&strip("sk9822", 432, &usb(500)));

    let mut rig = Rig::new(&strip("ws2812", 432, &usb(534)));
    rig.set("tape", brightness(255));
    assert_eq!(rig.shown("tape"), [1; 3 * 432]);
}

#[test]
fn a_strip_and_its_colors_may_be_written_as_shops_write_them() {
    for (written, model) in
        [("WS2812B", "ws2812"), ("SK6812 RGBW", "sk6812-rgbw"), ("apa102c", "apa102")]
    {
        assert_eq!(config(&strip(written, 2, "")), config(&strip(model, 2, "")));
    }
    let listed = strip("ws2812", 2, "colors = [\"blue\", \"red\", \"green\"]");
    assert_eq!(config(&strip("ws2812", 2, "colors = \"BRG\"")), config(&listed));
    assert_refused(&strip("ws2812", 2, "colors = \"GRG\""), "listed twice");
}

#[test]
fn a_part_that_lumend_lacks_is_not_taken_for_a_slip() {
    for model in ["is31fl3194", "IS31FL3208A", "is32fl3738", "sn3216", "pca9685", "ws2801"] {
        let error = Config::parse(&strip(model, 1, ""), "f").unwrap_err().to_string();
        assert_contains(&error, &["is not supported", "kernel-leds"]);
        assert!(!error.contains("did you mean"), "{error}");
    }
    assert_refused(&strip("is31f3236", 1, ""), "did you mean \"is31fl3236\"");
}
