//! Tests the SDB line, both for one chip and shared between several.

use lumend_core::light::Patch;
use lumend_hardware::bus::gpio::LineSpec;
use lumend_hardware::frame::Setting;
use lumend_hardware::sim::{InjectedFaults, Led, SimLine};

use crate::rig::{ABSENT, CORNER, Rig, brightness, chip, effect, pixels};

/// A configuration with the chips c and d on one SDB line and on two buses.
fn shared(first: &str, first_keys: &str, second_keys: &str) -> String {
    let second = "[chip.d]\nmodel = \"is31fl3730\"\nbus = 2\naddress = 0x60\nsdb-gpio = \"SDB\"";
    chip(first, &format!("sdb-gpio = \"SDB\"\n{first_keys}\n{second}\n{second_keys}"))
}

fn line(rig: &Rig) -> SimLine {
    rig.simulators().line(&LineSpec::Named("SDB".into())).unwrap().clone()
}

#[test]
fn a_shared_line_rises_when_all_chips_are_shut_down_and_falls_when_none_runs() {
    let mut rig = Rig::cold(&shared("3196a", "", ""));
    let line = line(&rig);
    [[0x00, 1], [0x08, 255], [0x10, 0]].iter().for_each(|stale| rig.sim(0).receive(stale).unwrap());
    let stale = rig.peak(0, Led::Out(2), |led_output| led_output.level);
    rig.try_apply([
        ("c_1", brightness(9)),
        ("d_1", Patch { brightness: Some(32), ..pixels(&[1; 64]) }),
    ])
    .unwrap();
    rig.wait(2);
    assert_eq!(
        (rig.shown("c_1"), rig.sim(1).led_output(CORNER).level, stale()),
        (vec![9], 0.25, 0.0)
    );

    for (chip, enabled, is_high) in [(0, false, true), (1, false, false), (1, true, true)] {
        rig.pipeline
            .engine
            .set_device_setting(rig.chip_id(chip), Setting::Enabled(enabled))
            .unwrap();
        rig.step();
        assert_eq!(line.is_high(), is_high);
    }
    assert_eq!((rig.shown("c_1"), rig.sim(1).led_output(CORNER).level), (vec![0], 0.25));
    rig.stop();
    assert!(!line.is_high());
}

#[test]
fn a_chip_that_is_kept_holds_the_line_in_any_order() {
    let keep = "on-exit = \"keep\"";
    for (first, second) in [(keep, ""), ("", keep)] {
        for bus in ["bus = 1", "bus = 2"] {
            let mut rig = Rig::new(&shared("3236a", first, second).replace("bus = 2", bus));
            rig.stop();
            assert!(line(&rig).is_high(), "{first:?}, {second:?}, {bus}");
        }
    }
}

#[test]
fn all_is_written_again_after_the_rise() {
    for model in ["3235", "3235a", "3236", "3236a", "3196", "3196a"] {
        let mut rig = Rig::new(&shared(model, "", ""));
        rig.set("c_1", brightness(9));
        assert_eq!(rig.shown("c_1"), [9], "{model}");
    }
}

#[test]
fn a_disabled_chip_is_shut_down_again_when_another_raises_the_line() {
    let mut rig = Rig::cold(&shared("3235", "", ""));
    rig.sim(0).set_sdb(true);
    let stale = [[0x05, 255], [0x2a, 1], [0x25, 0], [0x00, 1]];
    stale.iter().for_each(|message| rig.sim(0).receive(message).unwrap());
    rig.sim(0).set_sdb(false);
    rig.set_device_setting(Setting::Enabled(false));
    assert_eq!((line(&rig).is_high(), rig.shown("c_1")), (true, vec![0]));
}

#[test]
fn the_line_stays_up_for_a_limited_3730_that_missed_its_shutdown() {
    let light =
        format!("tiles = [{{ source = \"c:1\" }}]\nmax-current = 5\npixels = {:?}", [1; 64]);
    let mut rig = Rig::new(&chip("3730", &format!("sdb-gpio = \"SDB\"\n[matrix.m]\n{light}")));
    let peak = rig.peak(0, CORNER, |led_output| led_output.level);
    rig.sim(0).inject_faults(ABSENT);
    rig.set_device_setting(Setting::Enabled(false));
    rig.sim(0).inject_faults(InjectedFaults::default());
    rig.set_device_setting(Setting::Enabled(true));
    rig.wait(100);
    assert_eq!(peak(), 0.25);
}

#[test]
fn the_line_stays_up_for_a_3730_that_missed_the_reload_which_lifted_its_limit() {
    let board = |current| {
        let light =
            format!("tiles = [{{ source = \"c:1\" }}]\nmax-current = 5\npixels = {:?}", [1; 64]);
        chip("3730", &format!("current = {current}\nsdb-gpio = \"SDB\"\n[matrix.m]\n{light}"))
    };
    let mut rig = Rig::new(&board(20));
    let peak =
        rig.peak(0, CORNER, |led_output| led_output.level * led_output.milliamps.unwrap_or(0.0));
    rig.sim(0).inject_faults(ABSENT);
    rig.reload(&board(5));
    rig.set_device_setting(Setting::Enabled(false));
    rig.sim(0).inject_faults(InjectedFaults::default());
    rig.set_device_setting(Setting::Enabled(true));
    rig.wait(100);
    assert_eq!(peak(), 5.0);
}

#[test]
fn a_disabled_chip_is_sent_nothing() {
    for (model, light) in [("3236a", "c_1"), ("3196a", "c_1"), ("3730", "c_1")] {
        let mut rig = Rig::new(&chip(model, ""));
        rig.set(light, effect("timer delay_on=20 delay_off=20"));
        rig.set_device_setting(Setting::Enabled(false));
        rig.sent();
        rig.set(light, brightness(9));
        rig.run_for(11_000);
        assert_eq!(rig.wire(), "", "{model}");
    }
}
