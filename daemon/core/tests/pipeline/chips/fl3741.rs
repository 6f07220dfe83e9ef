//! Tests the exact bytes of the IS31FL3741, and how it heals.

use std::sync::{Arc, Mutex};

use lumend_core::config::Config;
use lumend_hardware::frame::Setting;
use lumend_hardware::sim::{Led, SimChip};
use lumend_testbed::assert_contains;

use super::adapters::in_pieces;
use crate::rig::{Rig, brightness, chip, config, lost_ack, pixels, times};

const BOARD: &str = "[board.b]\nmodel = \"rgb-matrix-13x9\"\nbus = 1\n";

fn page(number: u8) -> String {
    format!("fe c5 | fd {number:02x}")
}

fn full_rewrite() -> String {
    let bank =
        |number, count, value| format!("{} | {}", page(number), in_pieces(&times(count, value)));
    let banks = [bank(0, 180, "00"), bank(1, 171, "00"), bank(2, 180, "ff"), bank(3, 171, "ff")];
    format!("{1} | 01 37 | {} | {1} | 02 77 | 00 01", banks.join(" | "), page(4))
}

#[test]
fn every_page_is_written_before_the_chip_runs() {
    let mut rig = Rig::cold(&chip("3741", ""));
    rig.step();
    assert_eq!(
        (rig.wire(), rig.chip_spec(0).address),
        (format!("{} | 00 00 | {}", page(4), full_rewrite()), 0x30)
    );

    rig.pipeline.engine.reset_device(rig.chip_id(0));
    rig.step();
    assert_eq!(rig.wire(), format!("{} | 3f ae | {}", page(4), full_rewrite()));
    rig.set_device_setting(Setting::Enabled(false));
    assert_eq!(rig.wire(), format!("{} | 00 00", page(4)));
}

#[test]
fn an_output_with_no_led_has_a_scaling_of_zero() {
    let mut rig = Rig::cold(&chip("3741", "outputs = \"2,351\""));
    rig.step();
    let scalings = format!(
        "fd 02 | {} | {} | {} |",
        in_pieces(&format!("00 ff {}", times(178, "00"))),
        page(3),
        in_pieces(&format!("{} ff", times(170, "00")))
    );
    assert!(rig.wire().contains(&scalings));
}

#[test]
fn only_what_differs_is_sent() {
    let mut rig = Rig::linear(&chip("3741", ""));
    for (light, wire) in [
        ("c_1", "fd 00 | 00"),
        ("c_180", "fd 00 | b3"),
        ("c_181", "fd 01 | 00"),
        ("c_351", "fd 01 | aa"),
    ] {
        rig.set(light, brightness(181));
        assert_eq!((rig.wire(), rig.shown(light)), (format!("fe c5 | {wire} b5"), vec![181]));
    }

    let mut rig = Rig::linear(BOARD);
    let mut picture = [7; 351];
    rig.set("b", pixels(&picture));
    assert_eq!(rig.wire_bytes(), 377);
    for pixel in 0..117 {
        picture[3 * pixel..][..3].fill(9);
        rig.set("b", pixels(&picture));
        assert_eq!(rig.wire_bytes(), 11);
    }
}

#[test]
fn it_heals_whatever_page_and_lock_a_loss_of_power_leaves_and_even_while_dark() {
    let mut rig = Rig::new(&chip("3741", ""));
    for level in (0..30).map(|round| round % 4) {
        rig.sim(0).power_cycle();
        rig.set("c_200", brightness(level));
        rig.wait(10_000);
        let lit: Vec<_> = rig.sim(0).lit().into_iter().map(|(led, _)| led).collect();
        assert_eq!(
            (lit, rig.shown("c_200")),
            (Vec::from_iter((level > 0).then_some(Led::Out(200))), vec![level as u8])
        );
    }
}

#[test]
fn it_heals_after_a_lost_acknowledgement_at_any_byte_of_a_page_change() {
    for byte in 0..7 {
        let mut rig =
            Rig::linear(&chip("3741", "[led.pair]\noutputs = \"c:1,351\"\nbrightness = 255"));
        rig.sim(0).inject_faults(lost_ack(byte));
        rig.set("pair", pixels(&[1, 2]));
        rig.run_for(100);
        assert_eq!((rig.shown("pair"), rig.sim(0).lit().len()), (vec![1, 2], 2));
    }
}

#[test]
fn an_output_peaks_at_38_milliamps_or_at_its_current_whatever_the_resistor() {
    for (keys, ohms, expected) in [
        ("", 2200.0, 37.0..=38.0),
        ("current = 10", 2200.0, 9.4..=10.0),
        ("current = 174", 2200.0, 173.0..=174.0),
        ("r-ext = 4700", 4700.0, 37.6..=38.0),
        ("r-ext = 20000", 20_000.0, 19.0..=19.15),
        ("max-current = 5", 2200.0, 4.8..=5.0),
    ] {
        let mut rig = Rig::new(&format!("{BOARD}{keys}"));
        rig.set("b", pixels(&[[255].as_slice(), &[0; 350]].concat()));
        let (_, output) = rig.sim(0).lit()[0];
        let milliamps = output.level * output.milliamps.unwrap() * 2200.0 / ohms;
        assert!(expected.contains(&milliamps), "{keys}: {milliamps} mA");
    }
}

#[test]
fn a_current_that_the_resistor_cannot_give_is_refused() {
    for current in ["50", "0.1"] {
        let text = format!("{BOARD}r-ext = 10000\ncurrent = {current}");
        assert_contains(
            &Config::parse(&text, "f").unwrap_err().to_string(),
            &["0.2 to 38 mA", "r-ext"],
        );
    }
}

fn leds_ma(chip: &SimChip) -> f64 {
    let peaks = chip.lit().into_iter().map(|(_, output)| output.level * output.milliamps.unwrap());
    peaks.sum::<f64>() / 10.125
}

#[test]
fn its_leds_have_850_milliamps_or_what_their_supply_gives() {
    let supply = |budget| format!("[supply.s]\nchips = [\"b\"]\nmax-current = {budget}");
    for (more, expected) in [
        (String::new(), 845.0..=850.0),
        (supply(100), 90.0..=95.5),
        (supply(2000), 1296.0..=1297.0),
    ] {
        let mut rig = Rig::new(&format!("{BOARD}{more}"));
        rig.set("b", pixels(&[255; 351]));
        assert!(expected.contains(&leds_ma(rig.sim(0))), "{more}: {}", leds_ma(rig.sim(0)));
    }
}

#[test]
fn the_budget_holds_half_way_through_a_frame_and_through_the_first_after_a_crash() {
    let half =
        |lit: usize| -> Vec<u8> { (0..351).map(|n| 255 * u8::from(n / 180 == lit)).collect() };
    let board = |lit| {
        let light =
            format!("[led.all]\noutputs = \"c:1-351\"\nbrightness = 255\npixels = {:?}", half(lit));
        chip("3741", &light)
    };
    for is_crash in [false, true] {
        let mut rig = Rig::new(&board(1));
        let peak = Arc::new(Mutex::new(0.0f64));
        let seen = peak.clone();
        rig.sim(0).audit(move |chip| {
            let mut seen = seen.lock().unwrap();
            *seen = seen.max(leds_ma(chip));
        });
        match is_crash {
            true => rig.restart_with(config(&board(0)).setup),
            false => rig.load(&board(0)),
        }
        rig.step();
        assert!(rig.shown("all") == half(0) && *peak.lock().unwrap() <= 850.0, "{peak:?}");
    }
}
