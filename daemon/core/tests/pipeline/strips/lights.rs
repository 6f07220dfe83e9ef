//! Tests the lights that a configuration makes of a strip's pixels.

use lumend_core::config::Config;
use lumend_core::light::{Geometry, Patch};
use lumend_testbed::in_repository;

use super::tape;
use crate::rig::{Rig, brightness, byte, chip, color, config, pixels, warnings_of};

fn names(rig: &Rig) -> Vec<&str> {
    rig.engine.lights().map(|light| light.spec.name.as_str()).collect()
}

/// For each pixel of a light, the number of the strip's pixel whose green it lights.
fn wiring(text: &str, light: &str) -> Vec<usize> {
    let mut rig = Rig::new(text);
    let count = rig.light(light).spec.pixels();
    let find = |pixel| {
        let values: Vec<_> = (0..3 * count).map(|n| 255 * u8::from(n == 3 * pixel + 1)).collect();
        rig.set(light, Patch { brightness: Some(255), ..pixels(&values) });
        let lit = rig.strip(0).levels().iter().position(|&level| level > 0.0).unwrap();
        assert_eq!(lit % 3, 1);
        lit / 3 + 1
    };
    (0..count).map(find).collect()
}

#[test]
fn a_strip_is_one_light_unless_a_light_names_some_of_it() {
    let rig = Rig::new(&tape("sk6812-rgbw", 5, ""));
    let spec = &rig.light("tape").spec;
    assert_eq!((names(&rig), spec.pixels(), spec.colors().len()), (vec!["tape"], 5, 4));

    let mut rig = Rig::new(&tape("ws2812", 3, "[led.status]\noutputs = \"tape:2\""));
    rig.set("status", color("orange"));
    let levels: Vec<_> = rig.strip(0).levels().into_iter().map(byte).collect();
    assert_eq!((names(&rig), levels), (vec!["status"], vec![0, 0, 0, 255, 96, 0, 0, 0, 0]));
    assert_eq!(rig.light("status").spec.outputs[0].to_string(), "tape:2");
}

#[test]
fn a_range_that_runs_backwards_keeps_the_colors_in_order() {
    let text = tape("ws2812", 6, "[led.edge]\noutputs = \"tape:4-2,6\"");
    assert_eq!(wiring(&text, "edge"), [4, 3, 2, 6]);
}

#[test]
fn every_second_row_of_a_serpentine_matrix_runs_backwards() {
    let matrix = |keys| wiring(&tape("ws2812", 9, &format!("[matrix.face]\n{keys}")), "face");
    let rows = "outputs = \"tape\"\nwidth = 3\nserpentine = true";
    assert_eq!(matrix(rows), [1, 2, 3, 6, 5, 4, 7, 8, 9]);
    let columns =
        "tiles = [{ outputs = \"tape:1-6\", width = 2, transpose = true, serpentine = true }]";
    assert_eq!(matrix(columns), [1, 6, 2, 5, 3, 4]);

    let mut rig = Rig::linear(&chip(
        "3236a",
        "[matrix.m]\noutputs = \"c:1-4\"\nwidth = 2\nserpentine = true",
    ));
    rig.set("m", Patch { brightness: Some(255), ..pixels(&[1, 2, 3, 4]) });
    assert_eq!([0, 1, 2, 3].map(|output| byte(rig.level(0, output))), [1, 2, 4, 3]);
}

#[test]
fn fine_dimming_uses_the_pixels_level_by_default_only_where_that_cannot_flicker() {
    let steps_of = |model, key: &str| {
        let light = format!("[led.l]\noutputs = \"tape\"\nscale = 0.02\n{key}");
        let mut rig = Rig::new(&tape(model, 1, &light));
        let show = |value| {
            rig.set("l", brightness(value));
            rig.level(0, 0)
        };
        let mut levels: Vec<_> = (1..=255).map(show).collect();
        assert!(levels.is_sorted() && (levels[254] - 0.02).abs() < 0.002);
        levels.dedup();
        levels.len()
    };
    assert_eq!([steps_of("apa102", ""), steps_of("apa102", "dimming = \"fine\"")], [5, 158]);
    assert_eq!([steps_of("sk9822", ""), steps_of("sk9822", "dimming = \"plain\"")], [158, 5]);
}

#[test]
fn the_voice_assistant_runs_on_a_respeaker_with_another_first_table() {
    let path = in_repository("packaging/examples/voice-assistant.toml");
    let example = std::fs::read_to_string(path).unwrap();
    let table = "[chip.speaker]\nmodel = \"apa102\"\nbus = \"spidev0.1\"\nlength = 12\nsdb-gpio = \"GPIO5\"\n";
    let rest = &example[example.find("[led.ring]").unwrap()..];
    let [on_chip, on_strip] = [&example, &format!("{table}{rest}")].map(|text| {
        let mut rig = Rig::cold(text);
        rig.report(&[("night", "false")]);
        rig.set_input("phase", "listening");
        rig.run_for(300);
        assert_eq!(rig.light("ring").spec.geometry, Geometry::Ring);
        rig.shown("ring")
    });
    assert!(on_chip == on_strip && on_strip.iter().any(|&level| level > 0));
}

#[test]
fn a_mistake_is_refused_by_its_line() {
    let other = "[chip.more]\nmodel = \"apa102\"\nbus = \"spidev0.0\"\nlength = 1";
    let mixed = chip("3236a", "[led.l]\noutputs = \"tape:1,c:1-3\"");
    for (text, expected) in [
        (tape("ws2812", 4097, ""), "f:4: length: 4097 is out of range; use 1 to 4096"),
        (tape("sk6812", 1, ""), "f:2: model: write \"sk6812-rgbw\" if its pixels have white"),
        (tape("ws2812", 1, "").replace("spidev0.0", "i2c-1"), "f:3: bus: expected an SPI device"),
        (tape("ws2812", 1, "[led.tape]\ngamma = 2"), "such as outputs = \"tape\""),
        (tape("sw2812", 1, ""), "did you mean \"ws2812\"?"),
        (tape("ws2812", 1, "speed = 800000"), "use 2400000 to 16000000"),
        (tape("ws2812", 1, "address = 60"), "f:5: unknown key \"address\""),
        (
            tape("ws2812", 1, "colors = [\"red\", \"green\"]"),
            "f:5: colors: a pixel of the ws2812 has red, green, blue",
        ),
        (
            tape("ws2812", 1, "").replace("\"/dev/spidev0.0\"", "0"),
            "f:3: bus: expected an SPI device",
        ),
        (tape("ws2812", 1, other), "f:7: bus: \"tape\" is on this bus already"),
        (
            tape("ws2812", 8, "[led.l]\noutputs = \"tape:1-24\""),
            "f:6: outputs: \"tape\" has no pixel 24; use 1 to 8",
        ),
        (tape("ws2812", 8, "[led.l]\noutputs = \"tape:2,2\""), "tape:2 is used by both"),
        (
            tape(
                "ws2812",
                8,
                "[led.l]\noutputs = \"tape\"\ncolors = [\"green\", \"red\", \"blue\"]",
            ),
            "f:7: colors: a light on tape has red, green, blue",
        ),
        (tape("ws2812", 8, "[led.l]\noutputs = \"tape\"\ndimming = \"fine\""), "f:7: dimming"),
        (
            tape("ws2812", 8, "[matrix.m]\noutputs = \"tape\"\nwidth = 3"),
            "8 pixels do not make whole rows",
        ),
        (tape("ws2812", 8, &mixed), "tape:1 and c:1 are not the same sort of pixel"),
        (
            tape("ws2812", 600, "[supply.usb]\nchips = [\"tape\"]\nmax-current = 500"),
            "f:7: max-current: these chips draw 600 mA with every LED off",
        ),
    ] {
        let error = Config::parse(&text, "f").unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn two_strips_on_one_controller_are_refused() {
    let with_second = |bus: &str| {
        tape("ws2812", 1, &format!("[chip.b]\nmodel = \"apa102\"\nbus = {bus:?}\nlength = 1"))
    };
    let error = Config::parse(&with_second("spidev0.1"), "f").unwrap_err().to_string();
    assert!(error.contains(":7: bus: \"tape\" is on the same SPI controller"), "{error}");
    assert_eq!(warnings_of(|| drop(config(&with_second("spidev1.0")))), [""; 0]);
}
