//! Tests that a light with the default settings puts out the color that was named.

use lumend_client::{Curve, LedColor};
use lumend_core::light::Patch;
use lumend_dbus::color::{parse, to_hex};

use crate::rig::{Rig, brightness, chip, color, effect, fading, kernel_led, pixels};
use crate::search::colors::{RGB, at, distance, lamp};

fn ring() -> Rig {
    Rig::new(&chip("3236a", &format!("[led.l]\noutputs = \"c\"\ncolors = {RGB:?}")))
}

#[test]
fn every_source_of_a_color_gives_the_same_light() {
    let sources = [
        color("orange"),
        Patch { intensity: Some(vec![255, 165, 0]), ..brightness(255) },
        Patch { brightness: Some(255), ..pixels(&[255, 165, 0].repeat(12)) },
        effect("pattern orange 1s orange 1s"),
        effect("meter background=orange"),
    ];
    for source in sources {
        let mut rig = ring();
        rig.set("l", source.clone());
        assert_eq!(rig.shown("l")[..3], [255, 96, 0], "{source:?}");
    }
    let mut rig = ring();
    rig.set("l", effect("rainbow"));
    assert_eq!(rig.shown("l")[3..6], [255, 55, 0], "the hue of #ff8000");
}

#[test]
fn brightness_stays_a_pwm_value_and_a_gray_is_what_it_is_on_a_screen() {
    let mut rig = Rig::new(&chip("3236a", "[led.l]\noutputs = \"c:1-2\""));
    rig.set("l", Patch { brightness: Some(181), ..pixels(&[255, 188]) });
    assert_eq!(rig.shown("l"), [181, 91]);
    rig.set("l", Patch { brightness: Some(255), ..effect("play notice") });
    rig.wait(310);
    assert_eq!(rig.shown("l"), [81, 81], "the frame #999");
}

#[test]
fn a_slow_sunrise_has_many_steps_and_none_is_white() {
    for warm in ["1500K", "2000K", "2700K", "3000K", "orange"] {
        let mut rig = Rig::new(&lamp(RGB, ""));
        rig.set("l", at(0, warm));
        rig.set("l", fading(600_000, brightness(10)));
        rig.wait(1);
        let mut steps = vec![rig.levels("l")];
        rig.sleep(600_000, |rig| steps.push(rig.levels("l")));
        steps.dedup();
        assert!(steps.len() >= 40, "{warm}: {}", steps.len());
        assert!(steps.iter().all(|step| step[0] >= 2.0 * step[2] && step[0] > 0.0), "{warm}");
    }
}

#[test]
fn a_fade_from_dark_keeps_its_hue() {
    let mut rig = Rig::new(&lamp(RGB, ""));
    rig.set("l", fading(60_000, color("2700K")));
    rig.wait(8000);
    for _ in 0..50 {
        assert!(distance(&rig, LedColor::WARM_WHITE.rgb) < 0.012, "{:?}", rig.levels("l"));
        rig.wait(1000);
    }
}

#[test]
fn the_dimmest_pixel_stays_lit_and_its_weak_colors_go_dark() {
    let mut rig = Rig::new(&lamp(RGB, "").replace("3236a", "3196a"));
    for (name, shown) in [("tomato", [1, 0, 0]), ("#302e2c", [1, 1, 1]), ("#000001", [0, 0, 1])] {
        rig.set("l", at(1, name));
        assert_eq!(rig.shown("l"), shown, "{name}");
    }
}

#[test]
fn a_supply_does_not_whiten_what_it_dims() {
    let mut rig = Rig::new("[chip.l]\nmodel = \"apa102\"\nbus = \"spidev0.0\"\nlength = 3000");
    rig.set("l", color("tomato"));
    assert_eq!(rig.shown("l")[..3], [3, 0, 0]);
}

#[test]
fn a_fast_effect_is_one_burst_and_one_update_a_frame() {
    for text in ["rainbow", "breathe", "spin", "chase", "timer", "play think smooth"] {
        for level in [8, 100, 255] {
            let mut rig = ring();
            rig.set("l", Patch { effect: Some(text.into()), ..at(level, "orange") });
            rig.sent();
            for _ in 0..300 {
                rig.wait(10);
                let sent = rig.sent();
                assert!(sent.len() <= 2, "{text} at {level}: {sent:x?}");
            }
        }
    }
}

#[test]
fn a_dim_color_keeps_its_hue_in_a_fast_effect_too() {
    let mut rig = ring();
    rig.set("l", Patch { effect: Some("timer".into()), ..at(8, "tomato") });
    assert!(distance(&rig, parse("tomato").unwrap()) < 0.005);
    rig.set("l", color("#200c00"));
    assert!(distance(&rig, [0x20, 0x0c, 0]) < 0.01, "a dark color at full Brightness");
}

#[test]
fn a_pattern_of_colors_leaves_the_light_that_it_ends_on() {
    let mut rig = Rig::new(&lamp(RGB, ""));
    rig.set("l", effect("pattern black 100 #805020 100 #805020 0 repeat=1"));
    rig.wait(150);
    assert_eq!(rig.shown("l"), [55, 20, 4]);
    rig.wait(100);
    assert!(rig.light("l").base().effect.is_none());
    assert!(rig.shown("l").iter().zip([55, 20, 4]).all(|(now, before)| now.abs_diff(before) <= 1));
}

#[test]
fn a_kernel_led_gets_all_the_steps_that_it_has() {
    let mut rig = Rig::new(&format!("[led.l]\nkernel-leds = {}", kernel_led("fine")));
    rig.set("l", fading(600_000, brightness(255)));
    let mut values = Vec::new();
    rig.sleep(600_000, |rig| values.extend(rig.kernel_led(0).unwrap().read("brightness")));
    values.dedup();
    assert_eq!(values, (0..=4095).map(|value| value.to_string()).collect::<Vec<_>>());
}

#[test]
fn a_color_outlasts_an_edit_of_the_gamma() {
    let dies = ["red", "green", "blue", "white"];
    let [auto, linear] =
        ["auto", "linear"].map(|gamma| lamp(&dies, &format!("restore = true\ngamma = {gamma:?}")));
    for (before, after) in [(&auto, &linear), (&linear, &auto), (&auto, &auto)] {
        for restarts in [false, true] {
            let mut rig = Rig::new(before);
            rig.set("l", color("#ffc080"));
            match restarts {
                true => rig.restart_with(crate::rig::config(after).setup),
                false => rig.reload(after),
            }
            let light = rig.light("l");
            assert_eq!(to_hex(light.spec.color_of(&light.base().intensity)), "#ffc080");
        }
    }
}

#[test]
fn a_picture_outlasts_an_edit_of_the_gamma_and_values_of_ones_own_stay() {
    let strip = |gamma: &str| {
        let table = "[chip.l]\nmodel = \"sk6812-rgbw\"\nbus = \"spidev0.0\"\nlength = 2\n";
        format!("{table}[led.l]\noutputs = \"l\"\ngamma = {gamma:?}")
    };
    let own = [10, 20, 30, 40, 0, 0, 0, 9];
    let pictures = [([127, 64, 0, 128, 0, 0, 0, 9], [229, 151, 0, 128, 0, 0, 0, 9]), (own, own)];
    for (linear, auto) in pictures {
        let mut rig = Rig::new(&strip("linear"));
        rig.set("l", pixels(&linear));
        rig.reload(&strip("auto"));
        assert_eq!(rig.light("l").base().pixels, auto);
    }
}

#[test]
fn white_and_red_add_up_as_light() {
    let dies = ["red", "white"].map(|name| LedColor::from_name(name).unwrap());
    assert_eq!(Curve::Srgb.mix(&dies, &[188, 188]), [255, 188, 188]);
    assert_eq!(Curve::Linear.mix(&dies, &[127, 128]), [255, 128, 128]);
}
