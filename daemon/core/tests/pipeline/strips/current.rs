//! Tests that a strip keeps to its supply.

use std::sync::{Arc, Mutex};

use lumend_core::light::Patch;
use lumend_hardware::sim::StripFaults;

use super::{record, tape};
use crate::rig::{Rig, color, config, pixels};

const USB: &str = "[supply.usb]\nchips = [\"tape\"]\nmax-current = 500";

fn draw_ma(levels: &[f64]) -> f64 {
    (levels.len() / 3) as f64 + 20.0 * levels.iter().sum::<f64>()
}

/// Has a clocked strip take its frames pixel by pixel. The returned function gives the highest draw
/// so far.
fn peak_draw(rig: &Rig) -> impl Fn() -> f64 + use<> {
    let strip = rig.strip(0).clone();
    strip.set_faults(StripFaults { bufsiz: Some(4), ..StripFaults::default() });
    let peak = Arc::new(Mutex::new(0.0f64));
    let seen = peak.clone();
    rig.strip(0).observe(move |_| {
        let mut seen = seen.lock().unwrap();
        *seen = seen.max(draw_ma(&strip.levels()));
    });
    move || *peak.lock().unwrap()
}

/// Lights 5 of 60 pixels white, from the pixel `first` on.
fn band(first: usize) -> Patch {
    let values: Vec<_> =
        (0..180).map(|n| 255 * u8::from((first..first + 5).contains(&(n / 3)))).collect();
    Patch { brightness: Some(255), ..pixels(&values) }
}

#[test]
fn sixty_white_pixels_fit_a_usb_port() {
    for model in ["ws2812", "apa102", "sk9822"] {
        let mut rig = Rig::new(&tape(model, 60, USB));
        rig.set("tape", color("white"));
        let draw = draw_ma(&rig.strip(0).levels());
        assert!((485.0..=500.0).contains(&draw), "{model}: {draw}");
        let device = rig.device(0);
        assert!((device.spec.draw_ma(&device.frame()) - draw).abs() < 1e-6);
    }
}

#[test]
fn a_clocked_strip_keeps_to_its_budget_half_way_through_a_frame() {
    let mut rig = Rig::new(&tape("apa102", 60, USB));
    rig.set("tape", band(55));
    let peak = peak_draw(&rig);
    rig.set("tape", band(0));
    assert_eq!((peak(), rig.shown("tape")[0]), (360.0, 255));
}

#[test]
fn a_clocked_strip_gets_one_frame_where_the_supply_has_room_for_both_pictures() {
    let mut rig = Rig::new(&tape("apa102", 60, USB));
    rig.set("tape", band(1));
    let sent = record(&rig);
    rig.set("tape", band(0));
    assert_eq!(sent().len(), 1);
}

#[test]
fn a_strip_on_no_supply_has_850_milliamps_for_its_leds_and_a_supply_raises_that() {
    let larger = "[supply.brick]\nchips = [\"tape\"]\nmax-current = 10000";
    for (length, more, expected) in
        [(14, "", 854.0..=854.0), (150, "", 990.0..=1000.0), (150, larger, 9150.0..=9150.0)]
    {
        let mut rig = Rig::new(&tape("ws2812", length, more));
        rig.set("tape", color("white"));
        let draw = draw_ma(&rig.strip(0).levels());
        assert!(expected.contains(&draw), "{length}: {draw}");
    }
}

#[test]
fn two_strips_on_no_supply_do_not_share_a_budget() {
    let other = tape("ws2812", 14, "").replace("tape", "other").replace("0.0", "1.0");
    let mut rig = Rig::new(&tape("ws2812", 14, &other));
    rig.try_apply([("tape", color("white")), ("other", color("white"))]).unwrap();
    assert_eq!([rig.shown("tape"), rig.shown("other")], [[255; 42]; 2]);
}

#[test]
fn a_process_that_finds_a_strip_shortened_puts_the_rest_out() {
    let lit = format!("{USB}\n[led.tape]\noutputs = \"tape\"\nbrightness = 255");
    for (model, is_crash) in [("ws2812", false), ("ws2812", true), ("apa102", false)] {
        let mut rig = Rig::new(&tape(model, 60, &lit));
        let shorter = config(&tape(model, 30, &lit)).setup;
        if is_crash {
            rig.restart_with(shorter)
        } else {
            rig.hand_over_to(shorter)
        }
        rig.step();
        let levels = rig.strip(0).levels();
        assert!(levels[89] > 0.0 && levels[90..] == [0.0; 90], "{model}");
    }
}

#[test]
fn a_strip_that_has_left_the_files_is_put_out_by_the_next_process() {
    let mut rig = Rig::new(&tape("ws2812", 2, "speed = 6400000"));
    rig.set("tape", color("white"));
    let strip = rig.strip(0).clone();
    rig.hand_over_to(config("").setup);
    rig.step();
    assert_eq!(strip.levels(), [0.0; 6]);
}

#[test]
fn a_length_that_never_fitted_does_not_keep_a_shorter_strip_offline() {
    let mut rig = Rig::cold(&tape("ws2812", 400, ""));
    rig.strip(0).set_faults(StripFaults { bufsiz: Some(4096), ..StripFaults::default() });
    rig.step();
    rig.restart_with(config(&tape("ws2812", 300, "")).setup);
    rig.set("tape", color("red"));
    assert!(rig.shown("tape")[0] > 0);
}

#[test]
fn the_first_frame_to_a_lit_clocked_strip_keeps_to_the_budget() {
    let with_band = |first: usize| {
        let values = band(first).pixels.unwrap();
        let light =
            format!("[led.tape]\noutputs = \"tape\"\nbrightness = 255\npixels = {values:?}");
        tape("apa102", 60, &format!("{USB}\n{light}"))
    };
    for is_reboot in [false, true] {
        let mut rig = Rig::new(&with_band(55));
        let peak = peak_draw(&rig);
        let moved = config(&with_band(0)).setup;
        if is_reboot {
            rig.reboot_with(moved)
        } else {
            rig.restart_with(moved)
        }
        rig.step();
        assert_eq!((peak(), rig.shown("tape")[0]), (360.0, 255));

        rig.strip(0).set_faults(StripFaults::default());
        let sent = record(&rig);
        rig.restart();
        rig.step();
        assert_eq!(sent().len(), 1, "the same picture needs no dark frame first");
    }
}
