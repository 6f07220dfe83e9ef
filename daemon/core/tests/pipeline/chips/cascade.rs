//! Tests a cascade of two 3196s, of which one gives the other its clock.

use lumend_core::config::Config;
use lumend_hardware::frame::Setting;
use lumend_hardware::sim::{InjectedFaults, Led};
use lumend_testbed::assert_contains;

use crate::rig::{ABSENT, Rig, brightness, chip, effect, lost_ack};

const SLAVE: &str =
    "[chip.d]\nmodel = \"is31fl3196a\"\nbus = 1\naddress = 0x65\ncascade = \"slave\"\n";

fn pair(master_keys: &str, more: &str) -> Rig {
    Rig::new(&chip("3196a", &format!("{master_keys}\n{SLAVE}{more}")))
}

/// Returns the highest level that a light reaches in one breath.
fn top(rig: &mut Rig, light: &str) -> u8 {
    let sample = |_| {
        rig.wait(10);
        rig.shown(light)[0]
    };
    (0..208).map(sample).max().unwrap()
}

#[test]
fn a_slave_breathes_in_software_while_it_has_no_clock() {
    let mut marked = pair("breath-mark = { channel = 1 }", "");
    marked.set("d_1", effect("breathe"));
    assert_eq!((marked.light("d_1").is_offloaded(), top(&mut marked, "d_1")), (false, 255));
    let refusal = marked.refusal("d_1", effect("breathe engine=chip"));
    assert_contains(&refusal.message, &["no clock", "mark"]);

    let mut rig = pair("", "");
    rig.set("d_1", effect("breathe"));
    for enabled in [true, false, true] {
        rig.set_device_setting(Setting::Enabled(enabled));
        assert_eq!((rig.light("d_1").is_offloaded(), top(&mut rig, "d_1")), (enabled, 255));
    }
    rig.sim(0).inject_faults(ABSENT);
    rig.sim(0).power_cycle();
    rig.set("c_1", brightness(1));
    assert_eq!((rig.light("d_1").is_offloaded(), top(&mut rig, "d_1")), (false, 255));
    rig.sim(0).inject_faults(InjectedFaults::default());
    rig.run_for(8000);
    assert!(rig.light("d_1").is_offloaded());
}

#[test]
fn a_light_across_both_is_offloaded_and_started_back_to_back() {
    let mut rig = pair("", "[led.l]\noutputs = [\"c:1-3\", \"d:1-3\"]");
    rig.set("l", effect("breathe"));
    assert!(rig.light("l").is_offloaded() && rig.wire().ends_with("| 26 00 | 26 00"));
    assert_eq!(top(&mut rig, "l"), 255);
}

#[test]
fn both_start_again_when_one_does() {
    let mut rig = pair("", "");
    let in_step = |rig: &mut Rig| {
        rig.wait(300);
        let levels = [0, 1].map(|chip| rig.sim(chip).led_output(Led::Out(1)).level);
        assert!(levels[0] > 0.0 && levels[0] == levels[1], "{levels:?}");
    };
    rig.set("c_1", effect("breathe"));
    rig.wait(300);
    rig.set("d_1", effect("breathe"));
    in_step(&mut rig);
    rig.sim(1).inject_faults(lost_ack(0));
    rig.set("d_4", brightness(1));
    in_step(&mut rig);
}

#[test]
fn a_dark_master_that_lost_power_is_refreshed_for_its_slave() {
    let mut rig = pair("", "");
    rig.set("d_1", effect("breathe"));
    rig.sim(0).power_cycle();
    rig.wait(10_000);
    assert_eq!(top(&mut rig, "d_1"), 255);
}

#[test]
fn among_several_masters_a_slave_takes_the_one_that_it_names() {
    let other = "[chip.e]\nmodel = \"is31fl3196a\"\nbus = 1\naddress = 0x66";
    for (keys, is_offloaded) in [("master = \"c\"", false), ("master = \"e\"", true)] {
        let mut rig = pair("", &format!("{keys}\n{other}"));
        rig.set_device_setting(Setting::Enabled(false));
        rig.set("d_1", effect("breathe"));
        assert_eq!(rig.light("d_1").is_offloaded(), is_offloaded, "{keys}");
    }
    for (text, complaint) in [
        (format!("{SLAVE}master = \"d\""), "cannot be a master"),
        (format!("{SLAVE}master = \"x\""), "there is no chip"),
        (chip("3196a", &format!("{SLAVE}{other}")), "may be \"c\" or \"e\""),
        (chip("3196a", "master = \"c\""), "only a slave"),
    ] {
        assert_contains(&Config::parse(&text, "f").unwrap_err().to_string(), &[complaint]);
    }
}
