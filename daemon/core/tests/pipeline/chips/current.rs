//! Tests that no output is ever above its `current` or its `max-current`.

use lumend_client::ErrorKind;
use lumend_core::light::Patch;
use lumend_hardware::frame::Setting;
use lumend_hardware::sim::{Led, LedOutput};
use lumend_testbed::assert_contains;

use crate::rig::{CORNER, Rig, brightness, chip, config, effect, lost_ack, pixels};

fn milliamps(led_output: LedOutput) -> f64 {
    led_output.level * led_output.milliamps.unwrap_or(0.0)
}

/// Returns the configuration of a chip at `current` with a light `l` that is fully on, and one LED
/// of that light.
fn lit(model: &str, current: u32, chip_keys: &str, light_keys: &str) -> (String, Led) {
    let (light, led) = match model {
        "3730" => (
            format!("[matrix.l]\ntiles = [{{ source = \"c:1\" }}]\npixels = {:?}", [1; 64]),
            CORNER,
        ),
        _ => ("[led.l]\noutputs = \"c:1\"\nbrightness = 255".into(), Led::Out(1)),
    };
    (chip(model, &format!("current = {current}\n{chip_keys}\n{light}\n{light_keys}")), led)
}

#[test]
fn a_scrolling_3730_restates_its_limits_after_a_silent_power_loss() {
    for (current, keys, max) in [(10, "", 10.0), (40, "max-current = 5", 5.0)] {
        let (config, led) = lit("3730", current, "", keys);
        let mut rig = Rig::new(&config);
        rig.set("l", Patch { text: Some("HHHH".into()), ..effect("scroll speed=100") });
        rig.run_for(100);
        rig.sim(0).power_cycle();
        let peak = rig.peak(0, led, milliamps);
        rig.run_for(500);
        assert_eq!(peak(), max);
    }
}

#[test]
fn a_new_limit_reaches_a_3730_whose_dimmer_a_silent_power_loss_has_reset() {
    let with = |limit| lit("3730", 40, "", limit).0;
    let mut rig = Rig::new(&with(""));
    rig.set("l", Patch { scale: Some(0.1), ..Patch::default() });
    rig.sim(0).power_cycle();
    rig.set("l", pixels(&[[1; 8], [0; 8]].concat().repeat(4)));
    assert_eq!(milliamps(rig.sim(0).led_output(CORNER)), 40.0);
    rig.reload(&with("max-current = 5"));
    assert!((3.5..=5.0).contains(&milliamps(rig.sim(0).led_output(CORNER))));
}

#[test]
fn a_3196_that_lost_power_in_shutdown_wakes_at_its_current() {
    let (config, led) = lit("3196a", 5, "", "");
    let mut rig = Rig::new(&config);
    rig.set("l", brightness(1));
    rig.set_device_setting(Setting::Enabled(false));
    rig.sim(0).power_cycle();
    let peak = rig.peak(0, led, milliamps);
    rig.set("l", brightness(255));
    rig.set_device_setting(Setting::Enabled(true));
    assert_eq!(peak(), 5.0);
}

#[test]
fn a_matrix_is_held_to_its_limit_while_the_other_is_lit() {
    let mut rig = Rig::new(&lit("3730", 40, "matrices = [1, 2]", "max-current = 5").0);
    let peak = rig.peak(0, CORNER, milliamps);
    let other = Led::Dot { matrix: 2, column: 1, row: 1 };
    rig.set("c_2", pixels(&[1; 64]));
    assert_eq!(milliamps(rig.sim(0).led_output(other)), 5.0);
    rig.set("l", pixels(&[]));
    assert_eq!(milliamps(rig.sim(0).led_output(other)), 40.0);
    rig.set("l", pixels(&[1; 64]));
    assert_eq!(peak(), 5.0);
}

#[test]
fn a_lower_limit_goes_first_and_a_higher_one_last_wherever_an_ack_is_lost() {
    for (model, highest) in [("3196a", 40), ("3730", 75)] {
        for lost in 0..32 {
            let at = |current| lit(model, current, "", "max-current = 5");
            let mut rig = Rig::new(&at(5).0);
            let peak = rig.peak(0, at(5).1, milliamps);
            for current in [highest, 10, 20, 5] {
                rig.sim(0).inject_faults(lost_ack(lost));
                rig.reload(&at(current).0);
                assert_eq!(rig.sim(0).led_output(at(5).1).milliamps, Some(current.into()));
            }
            assert!((4.5..=5.0).contains(&peak()), "{model}, {lost}: {} mA", peak());
        }
    }
}

#[test]
fn a_start_after_any_edit_of_the_current_keeps_the_limit_and_only_the_first_of_a_boot_blinks() {
    for (model, currents) in
        [("3196a", [5, 10, 15, 40]), ("3193", [5, 10, 30, 42]), ("3730", [5, 10, 15, 75])]
    {
        let at = |current| lit(model, current, "", "max-current = 5");
        let edits = currents.into_iter().flat_map(|old| currents.map(|new| (old, new)));
        for ((old, new), is_reboot) in edits.flat_map(|edit| [(edit, false), (edit, true)]) {
            let (before, led) = at(old);
            let mut rig = Rig::new(&before);
            let peak = rig.peak(0, led, milliamps);
            let darkest = rig.trough(0, led);
            match is_reboot {
                true => rig.reboot_with(config(&at(new).0).setup),
                false => rig.restart_with(config(&at(new).0).setup),
            }
            rig.step();
            assert!((4.5..=5.0).contains(&peak()), "{model}, {old} to {new}: {} mA", peak());
            assert!(is_reboot || darkest() > 0.0, "{model}, {old} to {new}");
        }
    }
}

#[test]
fn a_picture_that_another_program_left_in_a_3730_in_shutdown_never_passes_a_limit() {
    let (config, led) = lit("3730", 40, "", "max-current = 5");
    let mut rig = Rig::cold(&config);
    for message in [[0x00, 0x80], [0x01, 0xff], [0x0c, 0x00]] {
        rig.sim(0).receive(&message).unwrap();
    }
    let peak = rig.peak(0, led, milliamps);
    rig.step();
    assert_eq!(peak(), 5.0);
}

#[test]
fn no_rounding_passes_a_limit() {
    for (model, current, limit) in [("3196a", 40, 5.0), ("3730", 75, 5.0), ("3730", 75, 1.0)] {
        let (config, led) = lit(model, current, "", &format!("max-current = {limit}"));
        let drawn = milliamps(Rig::new(&config).sim(0).led_output(led));
        assert!(drawn <= limit && drawn > limit - 0.6, "{model}: {drawn} mA");
    }
}

#[test]
fn audio_is_forbidden_by_its_key_or_where_it_would_bypass_the_current() {
    let supply = "[supply.s]\nchips = [\"c\"]\nmax-current = 100";
    let cases = [
        ("3730", "", "", Some("audio = true")),
        ("3730", "audio = false", "", Some("audio = true")),
        ("3196a", "audio = false", "", Some("audio = false")),
        ("3730", "", "max-current = 5", Some("audio = true")),
        ("3730", "", supply, Some("audio = true")),
        ("3730", "audio = true", "max-current = 5", None),
        ("3730", "audio = { gain = 3 }", "max-current = 5", None),
        ("3196a", "", "max-current = 5", None),
    ];
    for (model, chip_keys, light_keys, reason) in cases {
        let mut rig = Rig::new(&lit(model, 20, chip_keys, light_keys).0);
        let refusal = rig
            .pipeline
            .engine
            .set_device_setting(rig.chip_id(0), Setting::AudioEnabled(true))
            .err();
        assert_eq!(refusal.is_some(), reason.is_some(), "{model} {chip_keys} {light_keys}");
        if let Some((refusal, reason)) = refusal.zip(reason) {
            assert_eq!(refusal.kind, ErrorKind::NotSupported);
            assert_contains(&refusal.message, &[reason]);
        }
        rig.set_device_setting(Setting::AudioEnabled(false));
    }
}

#[test]
fn a_reload_that_no_longer_allows_audio_switches_it_off() {
    let mut rig = Rig::new(&lit("3730", 20, "audio = true", "").0);
    rig.set_device_setting(Setting::AudioEnabled(true));
    rig.reload(&lit("3730", 20, "", "max-current = 5").0);
    assert_eq!(milliamps(rig.sim(0).led_output(CORNER)), 5.0);
}

#[test]
fn a_lower_current_leads_though_no_frame_has_yet_gone_out_whole() {
    let board = |current| {
        let light = "[led.l]\noutputs = \"c:1\"\nmax-current = 1\nbrightness = 255";
        crate::rig::chip("3196a", &format!("current = {current}\n{light}"))
    };
    for cut in 0..30 {
        let mut rig = Rig::cold(&board(35));
        let peak = rig.peak(0, lumend_hardware::sim::Led::Out(1), |led_output| {
            led_output.level * led_output.milliamps.unwrap_or(0.0)
        });
        rig.sim(0).inject_faults(crate::rig::lost_ack(cut));
        rig.pipeline.flush();
        rig.workers.borrow_mut()[0].run_once();
        rig.reload(&board(15));
        rig.run_for(200);
        assert!(peak() > 0.0 && peak() <= 1.0, "{} mA with a cut at {cut}", peak());
    }
}
