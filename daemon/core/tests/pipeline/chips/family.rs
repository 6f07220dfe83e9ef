//! Tests the exact bytes and the quirks of the 3218, the 3199, the 3193 and the 3731. Every
//! register number is taken afresh from the datasheets.

use std::sync::{Arc, Mutex};

use lumend_hardware::frame::Setting;
use lumend_hardware::sim::{InjectedFaults, Led};

use super::adapters::in_pieces;
use crate::rig::{Rig, brightness, chip, current, effect, lost_ack, pixels, times};

const SN3218: &str = "[chip.c]\nmodel = \"sn3218\"\nbus = 1\n";
const RGB: &str = "[led.rgb]\noutputs = \"c:1-3\"\ncolors = [\"red\", \"green\", \"blue\"]";
const PAIR: &str = "[led.pair]\noutputs = \"c:1,144\"";

fn start_up(config: &str) -> String {
    let mut rig = Rig::cold(config);
    rig.step();
    rig.wire()
}

#[test]
fn a_3218_is_filled_before_it_is_woken_and_no_burst_comes_near_its_reset() {
    let dark = times(18, "00");
    assert_eq!(start_up(SN3218), format!("01 {dark} 3f 3f 3f | 16 00 | 00 01 | 16 00"));
    let some = format!("{SN3218}outputs = \"1,8-9,18\"");
    assert_eq!(start_up(&some), format!("01 {dark} 01 06 20 | 16 00 | 00 01 | 16 00"));

    let mut rig = Rig::new(SN3218);
    rig.set("c_18", brightness(181));
    assert_eq!((rig.wire(), rig.shown("c_18")), ("12 b5 | 16 00".into(), vec![181]));
    rig.pipeline.engine.reset_device(rig.chip_id(0));
    rig.step();
    assert!(rig.wire().starts_with("17 00 | 01 00"));
    rig.stop();
    assert_eq!(rig.wire(), "00 00 | 12 00 | 16 00");
}

#[test]
fn a_3199_has_a_third_group_and_takes_bursts() {
    let dark = times(9, "00");
    assert_eq!(
        start_up(&chip("3199", "breath-mark = { channel = 9 }")),
        format!(
            "04 00 | 01 77 07 | 07 {dark} | 10 00 | 03 00 | 00 01 | 06 18 | 01 77 | 10 00 | 05 00"
        )
    );
    let mut rig = Rig::new(&chip("3199", ""));
    rig.set("c_9", brightness(181));
    assert_eq!(rig.wire(), "0f b5 | 10 00");

    rig.set("c_9", effect("breathe delay=260 rise=520 hold=260 fall=1040 off=780 until=off"));
    let wire = rig.wire();
    let others = times(8, "00");
    let times = format!("11 {others} 01 | 1a 00 00 91 | 1d {others} 03");
    assert!(wire.contains(&format!("{times} | 03 40 | 01 77 07 | 07 {others} b5")), "{wire}");
    assert!(wire.ends_with("10 00 | 05 44 | 26 00"), "{wire}");
    rig.wait(260 + 520);
    assert!(rig.light("c_9").is_offloaded() && rig.shown("c_9") == [181]);
}

#[test]
fn a_3199_and_a_3196_breathe_as_one_cascade() {
    let slave = "[chip.s]\nmodel = \"sn3196\"\nbus = 1\naddress = 0x65\ncascade = \"slave\"";
    let mut rig = Rig::new(&chip("3199", &format!("{slave}\n[led.both]\noutputs = \"c:7,s:1\"")));
    rig.set("both", effect("breathe"));
    assert!(rig.wire().ends_with("26 00 | 26 00"));
    rig.wait(1040);
    assert_eq!(rig.shown("both"), [255, 255]);
}

#[test]
fn a_3193_gets_its_current_before_anything_else() {
    let wire = |pwm, on| {
        format!("03 10 | 04 {pwm} | 1d {on} | 07 00 | 02 00 | 00 20 | 1d {on} | 07 00 | 01 00")
    };
    assert_eq!(start_up(&chip("3193", "")), wire("00 00 00", "07"));
    for model in ["3190", "3191"] {
        assert_eq!(start_up(&chip(model, "")), wire("00", "01"));
    }
    for (milliamps, code) in [("42", "00"), ("10", "04"), ("5", "08"), ("30", "0c"), ("17.5", "10")]
    {
        let wire = start_up(&chip("3193", &format!("current = {milliamps}")));
        assert!(wire.starts_with(&format!("03 {code}")), "{wire}");
    }
    let mut rig = Rig::new(&chip("3193", ""));
    rig.pipeline.engine.reset_device(rig.chip_id(0));
    rig.step();
    assert!(rig.wire().starts_with("2f 00 | 03 10"));
    rig.stop();
    assert_eq!(rig.wire(), "00 01");
}

#[test]
fn a_3193_that_lost_power_unseen_does_not_light_at_42_ma() {
    let mut rig = Rig::new(&chip("3193", ""));
    rig.sim(0).power_cycle();
    rig.set("c_2", brightness(181));
    assert_eq!(rig.wire(), "03 10 | 05 b5 | 07 00");
    assert_eq!(rig.sim(0).led_output(Led::Out(2)).milliamps, Some(17.5));
    rig.set_device_setting(current(5));
    assert_eq!(rig.wire(), "03 08");
    let refusal = rig.pipeline.engine.set_device_setting(rig.chip_id(0), current(30)).unwrap_err();
    assert!(refusal.message.contains("use 17.5 mA or less"), "{refusal}");
}

#[test]
fn each_output_of_a_3193_breathes_at_its_own_pace() {
    let mut rig = Rig::new(&chip("3193", "refresh = \"off\""));
    let breaths = [
        ("c_1", effect("breathe delay=130 rise=260 hold=520 fall=16640 off=66560")),
        ("c_3", effect("breathe rise=130 fall=130")),
    ];
    rig.try_apply(breaths).unwrap();
    let wire = rig.wire();
    assert!(
        wire.contains("0a 10 00 00 | 10 26 00 00 | 16 f4 00 00 | 02 20 | 04 ff 00 ff"),
        "{wire}"
    );
    assert!(wire.ends_with("07 00 | 01 00 | 1c 00"), "{wire}");
    rig.wait(130);
    assert_eq!([rig.shown("c_1"), rig.shown("c_3")], [[0], [255]]);
    rig.wait(260);
    assert_eq!((rig.shown("c_1"), rig.wire()), (vec![255], String::new()));

    // The chip has one mode for all outputs, so a steady output takes the breaths off the chip.
    rig.set("c_2", brightness(9));
    assert!(!rig.light("c_1").is_offloaded() && rig.shown("c_2") == [9]);
    let refusal = rig.refusal("c_1", effect("breathe engine=chip"));
    assert!(
        refusal.message.contains("c_2 is lit") && refusal.message.contains("a breath"),
        "{refusal}"
    );
}

#[test]
fn a_3193_stops_a_breath_by_itself_only_when_asked_to() {
    let mut rig = Rig::new(&chip("3193", RGB));
    rig.set("rgb", effect("breathe until=on"));
    assert!(!rig.light("rgb").is_offloaded());
    for (until, register) in [("on", "01 20"), ("off", "01 30")] {
        rig.set("rgb", effect(&format!("breathe until={until} engine=chip")));
        assert!(rig.wire().ends_with(&format!("{register} | 1c 00")));
    }
}

#[test]
fn a_breath_is_timed_anew_when_its_chip_becomes_another_model() {
    let mut rig = Rig::new(&chip("3196", RGB));
    rig.set("rgb", effect("breathe rise=0 hold=260 fall=0 off=780 engine=chip"));
    rig.reload(&chip("3193", RGB));
    let effect = rig.light("rgb").base().effect.to_string();
    assert!(effect.contains("rise=130 hold=260 fall=130 off=520"), "{effect}");
    assert!(rig.light("rgb").is_offloaded());
}

#[test]
fn a_3731_is_cleared_before_it_is_woken() {
    let page = in_pieces(&format!("{} {}", times(18, "ff"), times(18 + 144, "00")));
    assert_eq!(
        start_up(&chip("3731", "")),
        format!(
            "fd 02 | {page} | fd 0b | 01 02 | 00 00 | 05 00 00 | 08 00 00 | 0a 01 | \
             fd 00 | {page} | fd 01 | {page} | fd 0b | 01 00"
        )
    );
    assert!(
        start_up(&chip("3731", "outputs = \"1,10,144\""))
            .starts_with(&format!("fd 02 | 00 01 02 {} 80 00", times(15, "00")))
    );
}

#[test]
fn a_3731_takes_one_byte_in_place_and_more_on_the_hidden_page() {
    let mut rig = Rig::new(&chip("3731", PAIR));
    rig.set("c_2", brightness(181));
    assert_eq!(rig.wire(), "fd 00 | 25 b5");
    rig.set("pair", brightness(7));
    assert_eq!(rig.wire(), "fd 01 | 24 07 b5 | b3 07 | fd 0b | 01 01");
    rig.set("pair", brightness(8));
    assert_eq!(rig.wire(), "fd 00 | 24 08 | b3 08 | fd 0b | 01 00");
    rig.set_device_setting(Setting::Enabled(false));
    assert_eq!(rig.wire(), "fd 0b | 0a 00");
}

#[test]
fn a_3731_never_shows_half_a_frame_whatever_goes_wrong() {
    for writes in ["sparse", "single"] {
        let mut rig = Rig::new(&chip("3731", &format!("writes = \"{writes}\"\n{PAIR}")));
        let torn = Arc::new(Mutex::new(0));
        let count = torn.clone();
        rig.sim(0).audit(move |chip| {
            *count.lock().unwrap() +=
                u32::from(chip.led_output(Led::Out(1)) != chip.led_output(Led::Out(144)));
        });
        for (level, cut) in (1..).zip((0..6).chain(180..190)) {
            rig.sim(0)
                .inject_faults(InjectedFaults { loses_only_ack: level % 2 == 0, ..lost_ack(cut) });
            rig.set("pair", brightness(level));
            if level % 3 == 0 {
                rig.restart();
                rig.set("pair", brightness(level));
            }
            rig.wait(10_000);
            rig.wait(100);
            assert_eq!(rig.shown("pair"), [level as u8; 2]);
        }
        // The chip switches pages, the ACK for that is lost, and a newer frame comes before the
        // next attempt.
        rig.set_between_ticks("pair", brightness(100));
        rig.sim(0).inject_faults(lost_ack(4));
        rig.pipeline.flush();
        rig.workers.borrow_mut()[0].run_once();
        assert_eq!((rig.shown("pair"), rig.sim(0).faults().cut_after), (vec![100; 2], None));
        rig.set("pair", brightness(200));
        assert_eq!((rig.shown("pair"), *torn.lock().unwrap()), (vec![200; 2], 0));
    }
}

#[test]
fn a_3731_that_lost_power_unseen_heals_with_no_garbage() {
    let mut rig = Rig::linear(&chip("3731", PAIR));
    let stray = rig.peak(0, Led::Out(2), |led_output| led_output.level);
    // Each loss of power leaves another page selected.
    for level in 1..=8 {
        rig.sim(0).power_cycle();
        rig.set("pair", lumend_core::light::Patch { brightness: Some(255), ..pixels(&[level, 9]) });
        rig.wait(10_000);
        assert_eq!(rig.shown("pair"), [level, 9]);
        rig.set("pair", pixels(&[0, 0]));
        assert_eq!(rig.sim(0).lit(), []);
    }
    assert_eq!(stray(), 0.0);
}
