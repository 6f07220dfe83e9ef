//! Tests of lights on GPIO lines.

use lumend_core::config::Config;
use lumend_core::scheduler::Health;
use lumend_hardware::frame::Setting;
use lumend_hardware::sim::SimLine;

use crate::rig::{Rig, brightness, chip, color, config, effect, fading, kernel_led, scale};

const LIT: &str = "brightness = 255";

/// The table of a light called `l` on the line `LED`, followed by the lines in `more`.
fn lamp(more: &str) -> String {
    format!("[led.l]\ngpio = \"LED\"\n{more}\n")
}

fn line(rig: &Rig) -> SimLine {
    rig.led_line(0).unwrap().clone()
}

#[test]
fn the_first_request_makes_the_led_dark() {
    for is_active_low in [false, true] {
        for (keys, is_lit) in [("", false), (LIT, true)] {
            let rig = Rig::new(&lamp(&format!("active-low = {is_active_low}\n{keys}")));
            assert_eq!(line(&rig).was_requested_high(), Some(is_active_low));
            assert_eq!(line(&rig).is_high(), is_lit != is_active_low);
        }
    }
}

#[test]
fn lines_show_what_on_off_kernel_leds_do() {
    let folders = ["on-off", "on-off-2", "on-off-3"].map(kernel_led).join(", ");
    let mut rig = Rig::new(&format!(
        "[led.lines]\ngpio = [\"R\", \"G\", {{ chip = 0, line = 17 }}]\ncolors = \"RGB\"\n\
         active-low = true\n[led.kernel]\nkernel-leds = [{folders}]\ncolors = \"RGB\""
    ));
    assert_eq!(rig.device(2).spec.name(), "gpiochip0_17");
    rig.set("lines", color("yellow"));
    assert_eq!(rig.shown("lines"), [255, 255, 0]);
    for patch in [
        color("orange"),
        color("#ff2000"),
        brightness(1),
        scale(0.01),
        fading(400, color("blue")),
        fading(400, brightness(0)),
        color("white"),
        effect("breathe period=300"),
        scale(0.0),
    ] {
        rig.try_apply([("lines", patch.clone()), ("kernel", patch)]).unwrap();
        for _ in 0..50 {
            assert_eq!(rig.shown("lines"), rig.shown("kernel"));
            rig.wait(10);
        }
    }
}

#[test]
fn nothing_is_written_and_nothing_wakes_unless_the_level_changes() {
    let mut rig = Rig::new(&lamp(LIT));
    let writes = rig.status(0).bytes;
    rig.set("l", brightness(255));
    rig.set("l", brightness(9));
    rig.reload(&lamp(&format!("{LIT}\non-exit = \"keep\"")));
    rig.wait(60_000);
    assert_eq!((rig.status(0).bytes, rig.worker_due(), rig.next_tick()), (writes, None, None));
    rig.set("l", brightness(0));
    assert_eq!(rig.status(0).bytes, writes + 1);
}

#[test]
fn a_line_that_is_absent_or_taken_is_offline_and_heals() {
    let mut rig = Rig::cold(&lamp(LIT));
    line(&rig).set_available(false);
    rig.step();
    assert_eq!(rig.status(0).health, Health::Offline);
    let error = rig.status(0).last_error.unwrap();
    assert!(error.contains("gpioinfo") && !error.contains("SDB"), "{error}");
    line(&rig).set_available(true);
    rig.wait(5000);
    assert_eq!((rig.status(0).health, rig.shown("l")), (Health::Online, vec![255]));
}

#[test]
fn a_dark_led_is_requested_again_when_its_chip_comes_back() {
    let mut rig = Rig::new(&lamp("active-low = true"));
    line(&rig).set_available(false);
    line(&rig).set_available(true);
    rig.scheduler.reopen(|_| true);
    rig.step();
    assert!(line(&rig).is_output() && line(&rig).is_high());
}

#[test]
fn a_reload_flips_drops_and_adds_a_line() {
    let mut rig = Rig::new(&lamp(LIT));
    let line = line(&rig);
    let flipped = lamp(&format!("{LIT}\nactive-low = true"));
    rig.reload(&flipped);
    assert!(!line.is_high());
    rig.reload(&format!("{flipped}enabled = false"));
    assert!(line.is_high());
    rig.reload(&flipped);
    assert!(!line.is_high());
}

#[test]
fn the_led_is_dark_in_sleep_and_while_its_chip_object_is_disabled() {
    let mut rig = Rig::new(&lamp(&format!("{LIT}\nactive-low = true")));
    for is_dark in [true, false] {
        rig.pipeline.set_suspended(is_dark);
        rig.step();
        assert_eq!(line(&rig).is_high(), is_dark);
    }
    for is_dark in [true, false] {
        rig.set_device_setting(Setting::Enabled(!is_dark));
        assert_eq!(line(&rig).is_high(), is_dark);
    }
    // The line was not requested again, which would have been at the lit level.
    assert_eq!(line(&rig).was_requested_high(), Some(true));
}

#[test]
fn a_stop_leaves_the_led_dark_unless_on_exit_keeps_it() {
    for (keys, stays_lit) in [("", false), ("on-exit = \"keep\"", true)] {
        let mut rig = Rig::new(&lamp(&format!("{LIT}\n{keys}")));
        rig.stop();
        assert_eq!(line(&rig).is_high(), stays_lit);
    }
}

#[test]
fn a_crash_a_handover_and_the_halt_cause_no_blink() {
    let mut rig = Rig::new(&lamp(LIT));
    rig.restart();
    rig.step();
    rig.hand_over_to(rig.engine.setup());
    rig.show_settled();
    assert_eq!((line(&rig).was_requested_high(), line(&rig).falls()), (Some(true), 0));
}

#[test]
fn a_line_that_leaves_the_configuration_is_switched_off_only_if_it_was_left_running() {
    for was_stopped in [false, true] {
        let mut rig = Rig::new(&lamp(&format!("{LIT}\nactive-low = true")));
        let line = line(&rig);
        if was_stopped {
            rig.stop();
            line.set_available(false);
            line.set_available(true);
        }
        rig.restart_with(config("").setup);
        rig.step();
        assert_eq!((line.is_high(), line.is_output()), (true, !was_stopped));
    }
}

#[test]
fn mistakes_are_refused_with_their_cure() {
    let strip = "[chip.s]\nmodel = \"apa102\"\nbus = \"spidev0.0\"\nlength = 1\nsdb-gpio = \"LED\"";
    for (text, expected) in [
        (lamp("[led.m]\ngpio = \"LED\""), "an LED of a light already"),
        (
            "[led.l]\ngpio = [{ chip = 0, line = 1 }, { chip = \"gpiochip0\", line = 1 }]".into(),
            "one user",
        ),
        (lamp("[input.key]\ngpio = \"LED\""), "the input \"key\""),
        (lamp(&chip("3236", "sdb-gpio = \"LED\"")), "the sdb-gpio of the chip \"c\""),
        (lamp(strip), "the sdb-gpio of the chip \"s\""),
        (lamp(&chip("3196", "breath-mark = { channel = 1, gpio = \"LED\" }")), "breath-mark"),
        (lamp("kernel-leds = \"ACT\""), "only one of"),
        (lamp("outputs = \"c:1\""), "only one of"),
        (lamp("[led.m]\noutputs = \"LED:1\""), "has its light already"),
        (lamp("colors = \"RGB\""), "whole pixels"),
        (lamp("max-current = 5"), "resistor"),
        (lamp("on-exit = \"give-back\""), "keep"),
        (lamp("effect = \"kernel timer\""), "one kernel LED"),
        ("[led.l]\ngpio = []".into(), "empty"),
        ("[led.l]\ngpio = \"\"".into(), "a line's name"),
        ("[led.l]\ngpio = 17".into(), "line = 17"),
        ("[led.l]\nkernel-leds = \"ACT\"\nactive-low = true".into(), "only a light with gpio"),
    ] {
        let error = Config::parse(&text, "test.toml").unwrap_err().to_string();
        assert!(error.contains(expected), "{text}\n{error}");
    }
}

#[test]
fn a_short_flash_between_two_fades_is_not_slept_through() {
    let mut rig = Rig::new(&lamp(""));
    // Each fade switches the LED half way through.
    rig.set("l", fading(20_000, brightness(255)));
    rig.set("l", fading(20_200, scale(0.0)));
    let mut lit_at = Vec::new();
    rig.sleep(20_200, |rig| lit_at.extend(line(rig).is_high().then(|| rig.now())));
    assert!(matches!(lit_at[..], [10_000..10_010, .., 10_090..10_100]), "{lit_at:?}");
}
