//! Tests lights on simulated kernel LEDs. `tests/service` has the tests with real files.

use lumend_core::config::Config;
use lumend_core::light::Patch;
use lumend_core::scheduler::Health;

use crate::rig::{
    Rig, brightness, chip, color, config, effect, fading, is_given_back, kernel_led, scale,
};

fn light(names: &[&str], more: &str) -> String {
    let folders: Vec<_> = names.iter().map(|name| kernel_led(name)).collect();
    format!("[led.l]\nkernel-leds = [{}]\n{more}\n", folders.join(", "))
}

fn file(rig: &Rig, name: &str) -> String {
    rig.kernel_led(0).unwrap().read(name).unwrap()
}

/// Returns the times from now at which the light switches in the next `millis`, and the number of
/// ticks that this took.
fn switchings(rig: &mut Rig, millis: u64) -> (Vec<u64>, usize) {
    let start = rig.now();
    let mut shown = rig.shown("l");
    let mut moments = Vec::new();
    let mut ticks = 0;
    rig.sleep(millis, |rig| {
        ticks += 1;
        if std::mem::replace(&mut shown, rig.shown("l")) != shown {
            moments.push(rig.now() - start);
        }
    });
    (moments, ticks)
}

#[test]
fn a_level_is_put_into_the_range_of_the_led_and_stays_above_zero() {
    for (name, values) in
        [("on-off", [1, 1, 1, 0]), ("three", [1, 2, 3, 0]), ("fine", [16, 2056, 4095, 0])]
    {
        let mut rig = Rig::new(&light(&[name], ""));
        for (level, value) in [1, 128, 255, 0].into_iter().zip(values) {
            rig.set("l", brightness(level));
            assert_eq!(file(&rig, "brightness"), value.to_string(), "{name}");
        }
    }
}

#[test]
fn a_ramp_switches_an_on_off_led_half_way_and_wakes_the_daemon_little() {
    for more in ["", "gamma = 2.2\nscale = 0.1"] {
        let mut rig = Rig::new(&light(&["on-off"], more));
        for patch in [brightness(40), scale(0.0), scale(0.3), brightness(0)] {
            rig.set("l", fading(2000, patch));
            let (moments, ticks) = switchings(&mut rig, 3000);
            assert!(moments == [1000] && ticks < 12, "{moments:?} in {ticks}");
        }
        for ramp in ["breathe period=4s", "pattern 0 2000 255 2000"] {
            rig.set("l", effect(ramp));
            let (moments, ticks) = switchings(&mut rig, 7500);
            assert_eq!(
                moments.iter().map(|at| (at + 20) / 100).collect::<Vec<_>>(),
                [10, 30, 50, 70],
                "{ramp}"
            );
            assert!(ticks < 40, "{ticks}");
        }
    }
}

#[test]
fn three_on_off_leds_show_the_nearest_color() {
    let leds = ["on-off", "on-off-2", "on-off-3"];
    let mut rig = Rig::new(&light(&leds, "colors = [\"red\", \"green\", \"blue\"]"));
    for (name, shown) in [("crimson", [255, 0, 0]), ("gold", [255, 255, 0]), ("navy", [0, 0, 255])]
    {
        rig.set("l", color(name));
        assert_eq!(rig.shown("l"), shown, "{name}");
    }
}

#[test]
fn a_multicolor_led_has_its_colors_by_name_and_takes_one_write_for_each_change() {
    for colors in ["", "colors = [\"red\", \"green\", \"blue\"]"] {
        let mut rig = Rig::linear(&light(&["rgb"], colors));
        rig.set("l", color("#ff8000"));
        assert_eq!([file(&rig, "multi_intensity"), file(&rig, "brightness")], ["50 0 100", "100"]);
        let before = rig.kernel_led(0).unwrap().writes();
        for patch in [color("blue"), brightness(0), brightness(255)] {
            rig.set("l", patch);
        }
        rig.wait(60_000);
        assert_eq!(rig.kernel_led(0).unwrap().writes() - before, 3);
    }
}

#[test]
fn an_absent_led_is_taken_for_multicolor_if_its_name_or_the_count_says_so() {
    let outputs = |names: &str| {
        let text = format!("[led.l]\nkernel-leds = {names}\ncolors = [\"red\", \"green\"]");
        config(&text).setup.lights[0].outputs.len()
    };
    assert_eq!(
        [r#""/no/a""#, r#"["/no/a", "/no/b"]"#, r#"["/no/rgb:a", "/no/rgb:b"]"#].map(outputs),
        [2, 2, 4]
    );
}

#[test]
fn it_is_given_back_at_a_stop_at_a_reload_and_after_a_crash_unless_it_is_kept() {
    let lit = light(&["rgb"], "color = \"red\"\nbrightness = 255");
    let endings: [fn(&mut Rig); 3] = [
        Rig::stop,
        |rig| rig.reload(""),
        |rig| {
            rig.restart();
            rig.step();
            rig.stop();
        },
    ];
    for end in endings {
        for (on_exit, level) in [("give-back", None), ("keep", Some(1.0)), ("off", Some(0.0))] {
            let mut rig = Rig::new(&format!("{lit}on-exit = \"{on_exit}\""));
            let led = rig.kernel_led(0).unwrap().clone();
            assert!(file(&rig, "trigger").contains("none"));
            end(&mut rig);
            assert_eq!((!is_given_back(&led)).then(|| led.level(2)), level, "{on_exit}");

            rig.restart_with(config(&lit).setup);
            rig.step();
            rig.stop();
            assert!(is_given_back(&led), "{on_exit}");
        }
    }
}

#[test]
fn neither_a_restart_nor_a_reload_writes_to_an_led_that_is_right() {
    let mut rig = Rig::new(&light(&["three"], "restore = true"));
    rig.set("l", brightness(170));
    let before = rig.kernel_led(0).unwrap().writes();
    rig.restart();
    rig.step();
    rig.reload(&light(&["three"], "restore = true\non-exit = \"keep\""));
    assert_eq!((rig.kernel_led(0).unwrap().writes(), rig.shown("l")), (before, vec![170]));
}

#[test]
fn a_trigger_that_somebody_has_set_since_stays() {
    let mut rig = Rig::new(&light(&["three"], ""));
    assert!(rig.kernel_led(0).unwrap().write("trigger", "heartbeat"));
    rig.stop();
    assert!(file(&rig, "trigger").contains("heartbeat"));
}

#[test]
fn a_trigger_that_a_reset_has_cleared_is_not_the_one_to_give_back() {
    let mut rig = Rig::new(&light(&["three"], ""));
    assert!(rig.kernel_led(0).unwrap().write("trigger", "heartbeat"));
    rig.pipeline.engine.reset_device(rig.chip_id(0));
    rig.step();
    assert!(file(&rig, "trigger").contains("none"));
    rig.stop();
    assert!(is_given_back(rig.kernel_led(0).unwrap()));
}

#[test]
fn a_change_undoes_what_another_program_wrote_to_either_file() {
    let mut rig = Rig::new(&light(&["rgb"], "color = \"red\"\nbrightness = 255"));
    for (other, text, changes, shown) in
        [("multi_intensity", "9 0 0", [0, 255], 255), ("brightness", "0", [204, 204], 204)]
    {
        assert!(rig.kernel_led(0).unwrap().write(other, text));
        changes.into_iter().for_each(|level| rig.set("l", brightness(level)));
        assert_eq!(rig.shown("l"), [0, 0, shown]);
    }
}

#[test]
fn a_color_that_the_led_lacks_leaves_the_others_where_they_are() {
    let setup = config(&light(&["rgb"], "colors = [\"red\", \"white\", \"green\"]")).setup;
    assert_eq!(
        setup.lights[0].outputs.iter().map(|output| output.index).collect::<Vec<_>>(),
        [2, 1, 0]
    );
}

#[test]
fn a_lit_led_that_goes_is_offline_until_it_is_back() {
    let mut rig = Rig::new(&light(&["three"], "brightness = 85"));
    for (is_plugged, health, shown) in [(false, Health::Offline, 0), (true, Health::Online, 85)] {
        rig.kernel_led(0).unwrap().set_plugged(is_plugged);
        rig.wait(10_000);
        assert_eq!((rig.status(0).health, rig.shown("l")), (health, vec![shown]));
    }
}

#[test]
fn mistakes_are_named() {
    let own = "[chip.c]\nmodel = \"sn3218\"\nbus = 1\n[led.mine]\noutputs = \"c:1\"\nsysfs = true";
    let mistakes = [
        (format!("[led.l]\nkernel-leds = \"mine\"\n{own}"), "lumend's own"),
        (format!("[led.l]\nkernel-leds = \"/sys/class/leds/mine/\"\n{own}"), "lumend's own"),
        ("[led.l]\nkernel-leds = \"l\"\nsysfs = true".into(), "lumend's own"),
        ("[led.l]\nkernel-leds = [\"a\", \"/sys/class/leds/a\"]".into(), "named twice"),
        (light(&["three", "../leds/three"], ""), "named twice"),
        (light(&["three/max_brightness"], ""), "is a file"),
        (light(&["three"], "outputs = \"c:1\""), "not both"),
        (light(&["three"], "max-current = 5"), "use scale"),
        (light(&["rgb"], "colors = [\"red\", \"green\"]"), "whole pixels"),
        (light(&[], ""), "the list is empty"),
        (light(&["three"], "[led.m]\noutputs = \"three:1\""), "has its light already"),
        (format!("{own}\non-exit = \"keep\""), "put it on the chip"),
    ];
    let names = ["", ".", "..", "a/b", "/", "a\\n"]
        .map(|name| (format!("[led.l]\nkernel-leds = \"{name}\""), "a name in"));
    for (text, words) in mistakes.into_iter().chain(names) {
        let error = Config::parse(&text, "f").unwrap_err().to_string();
        assert!(error.contains(words), "{text}: {error}");
    }
}

#[test]
fn leds_and_chips_of_one_name_are_told_apart() {
    let text =
        "[chip.a_b]\nmodel = \"sn3218\"\nbus = 1\n[led.l]\nkernel-leds = [\"a:b\", \"/no/a:b\"]";
    let names: Vec<_> =
        config(text).setup.devices.iter().map(|device| device.name().to_owned()).collect();
    assert_eq!(names, ["a_b", "a:b_2", "a:b_3"]);
}

#[test]
fn each_color_is_put_into_its_own_range() {
    let cases = [
        ("keyboard", "white", 255, ["4", "50 50 50"]),
        ("keyboard", "#ff8000", 255, ["4", "50 25 0"]),
        ("keyboard", "#ff8000", 51, ["4", "10 5 0"]),
        ("keyboard-fn", "#ff8000", 255, ["4", "50 25 0"]),
        ("keyboard-fn", "yellow", 128, ["2", "50 50 0"]),
        ("switched-rgb", "crimson", 100, ["86", "1 0 0"]),
    ];
    for (name, shade, level, files) in cases {
        let mut rig = Rig::linear(&light(&[name], ""));
        rig.set("l", Patch { brightness: Some(level), ..color(shade) });
        assert_eq!([file(&rig, "brightness"), file(&rig, "multi_intensity")], files, "{name}");
    }
}

#[test]
fn a_request_makes_the_led_agree_whatever_others_have_done() {
    for name in ["three", "rgb"] {
        for level in [0, 255] {
            for (other, text) in
                [("brightness", "2"), ("trigger", "heartbeat"), ("multi_intensity", "1 0 1")]
            {
                let mut rig = Rig::new(&light(&[name], &format!("brightness = {level}")));
                rig.kernel_led(0).unwrap().write(other, text);
                rig.set("l", brightness(level));
                assert!(
                    rig.shown("l").iter().all(|&shown| u32::from(shown) == level),
                    "{name} {other}"
                );
                assert_eq!(file(&rig, "trigger"), "none");
            }
        }
    }
}

#[test]
fn a_hardware_key_sets_the_base_and_the_led_stays_where_the_key_put_it() {
    for (name, more, max) in [
        ("three", "", 3),
        ("three", "gamma = 2.2", 3),
        ("keyboard-fn", "color = \"navy\"\nscale = 0.5", 4),
    ] {
        let mut rig = Rig::new(&light(&[name], more));
        for value in (1..=max).chain([0]) {
            assert!(rig.kernel_led(0).unwrap().write("brightness", &value.to_string()));
            rig.pipeline.follow_hardware_key(rig.chip_id(0), value);
            rig.step();
            assert_eq!(file(&rig, "brightness"), value.to_string(), "{name} {more}");
            let base = rig.light("l").base().brightness;
            assert_eq!((base == 0, base == 255), (value == 0, value == max));
        }
    }
}

#[test]
fn a_hardware_key_does_not_get_past_a_layer() {
    let mut rig = Rig::new(&light(&["three"], ""));
    rig.claim("l", brightness(255), 100);
    assert!(rig.kernel_led(0).unwrap().write("brightness", "1"));
    rig.pipeline.follow_hardware_key(rig.chip_id(0), 1);
    rig.step();
    assert_eq!(rig.shown("l"), [255]);
    rig.wait(100);
    assert_eq!(rig.shown("l"), [85]);
}

#[test]
fn each_step_shows_on_any_light() {
    let on_chip = |keys: &str| chip("3236a", &format!("[led.l]\noutputs = \"c:1\"\n{keys}"));
    let lights = [
        light(&["two"], ""),
        light(&["on-off"], ""),
        light(&["keyboard"], ""),
        on_chip("gamma = 2.2"),
        on_chip("scale = 0.02"),
    ];
    for text in lights {
        let mut rig = Rig::new(&text);
        let level = |rig: &Rig| rig.level(0, 0);
        rig.set("l", brightness(255));
        let full = level(&rig);
        for (step, end) in [(-1, 0.0), (1, full)] {
            while level(&rig) != end {
                let before = level(&rig);
                let from = rig.light("l").base().brightness;
                let to = rig.engine.visible_step(
                    rig.light("l"),
                    from,
                    from.saturating_add_signed(step),
                    rig.now(),
                );
                rig.set("l", brightness(to));
                assert!((level(&rig) - before) * f64::from(step) > 0.0, "{text}: {from} to {to}");
            }
        }
    }
}
