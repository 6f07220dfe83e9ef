//! Tests the bytes that a strip gets, and when it gets them.

use lumend_core::light::Patch;
use lumend_core::scheduler::Health;
use lumend_hardware::bus::gpio::LineSpec;
use lumend_hardware::frame::Setting;
use lumend_hardware::sim::{SimStrip, StripFaults};

use super::{MAINS, record, tape};
use crate::rig::{Rig, brightness, color, pixels};

fn lit(values: &[u8]) -> Patch {
    Patch { brightness: Some(255), ..pixels(values) }
}

#[test]
fn a_clocked_frame_is_blue_green_red_between_zeros() {
    for model in ["apa102", "sk9822"] {
        let mut rig = Rig::linear(&tape(model, 2, ""));
        let sent = record(&rig);
        rig.set("tape", lit(&[255, 2, 3, 4, 5, 255]));
        let frame = [&[0; 4][..], &[0xff, 3, 2, 255], &[0xff, 255, 5, 4], &[0; 5]].concat();
        assert_eq!(sent(), [frame]);
    }
}

#[test]
fn a_one_wire_frame_is_green_red_blue_white_between_pauses() {
    let mut rig = Rig::linear(&tape("sk6812-rgbw", 1, ""));
    let sent = record(&rig);
    let intensity = Some(vec![0xff, 0x1b, 0x00, 0x80]);
    rig.set("tape", Patch { intensity, ..brightness(255) });
    let colors = [[0x88, 0x8c, 0xc8, 0xcc], [0xcc; 4], [0x88; 4], [0xc8, 0x88, 0x88, 0x88]];
    assert_eq!(sent(), [[&[0; 120][..], colors.as_flattened(), &[0; 120]].concat()]);
}

#[test]
fn the_colors_key_gives_the_order_on_the_wire() {
    let mut rig = Rig::linear(&tape("apa102", 1, "colors = [\"green\", \"blue\", \"red\"]"));
    let sent = record(&rig);
    rig.set("tape", color("#010203"));
    assert_eq!((&sent()[0][5..8], rig.shown("tape")), (&[2, 3, 1][..], vec![1, 2, 3]));
}

#[test]
fn every_value_reaches_the_last_pixel_of_a_long_strip() {
    for (model, colors) in [("ws2812", 3), ("sk6812-rgbw", 4), ("apa102", 3), ("sk9822", 3)] {
        let light = "[led.tape]\noutputs = \"tape\"\ndimming = \"plain\"";
        let mut rig = Rig::linear(&tape(model, 257, &format!("{MAINS}\n{light}")));
        let picture: Vec<u8> = (0..=255).cycle().take(257 * colors).collect();
        rig.set("tape", lit(&picture));
        assert_eq!(rig.shown("tape"), picture, "{model}");
    }
}

#[test]
fn a_one_wire_strip_reads_its_colors_at_any_speed_that_is_allowed() {
    for speed in (2_400_000..=16_000_000).step_by(50_000) {
        let mut rig = Rig::linear(&tape("ws2812", 1, &format!("speed = {speed}")));
        rig.set("tape", color("#1bffa4"));
        assert_eq!(rig.shown("tape"), [0x1b, 0xff, 0xa4], "{speed} Hz");
    }
}

#[test]
fn at_6_4_megahertz_each_bit_is_one_byte() {
    let mut rig = Rig::new(&tape("ws2812", 1, "speed = 6400000"));
    let sent = record(&rig);
    rig.set("tape", color("red"));
    assert_eq!(sent(), [[&[0; 256][..], &[0xc0; 8], &[0xf0; 8], &[0xc0; 8], &[0; 256]].concat()]);
}

#[test]
fn the_one_wire_simulator_goes_by_the_widths_of_the_pulses() {
    let red_at = |clock_hz, lead: usize, tail: usize| {
        let strip = SimStrip::new("ws2812");
        strip.build(1, None, None);
        let bytes = [vec![0; lead], vec![0xc0; 8], vec![0xf0; 8], vec![0xc0; 8], vec![0; tail]];
        strip.receive(&bytes.concat(), clock_hz);
        strip.levels() == [1.0, 0.0, 0.0]
    };
    assert!(red_at(6_400_000, 240, 240));
    assert!(!red_at(3_200_000, 240, 240), "each pulse is too long");
    assert!(!red_at(6_400_000, 0, 240), "the idle line counts as a bit");
    assert!(!red_at(6_400_000, 240, 40), "50 us does not latch a new part");
}

#[test]
fn the_clocked_simulators_need_the_end_of_a_frame() {
    let lit_pixels = |model, end: &[u8]| {
        let strip = SimStrip::new(model);
        strip.build(66, None, None);
        strip.receive(&[&[0; 4][..], &[0xff; 4 * 64], end].concat(), 4_000_000);
        strip.levels().iter().filter(|&&level| level > 0.0).count() / 3
    };
    assert_eq!([lit_pixels("apa102", &[]), lit_pixels("apa102", &[0; 4])], [63, 64]);
    assert_eq!([lit_pixels("sk9822", &[0; 3]), lit_pixels("sk9822", &[0; 8])], [0, 64]);
    assert_eq!(lit_pixels("apa102", &[0xff; 8]), 65);
}

#[test]
fn a_still_picture_sends_nothing_unless_refresh_is_set() {
    for (key, transfers) in [("", 0), ("refresh = \"1s\"", 60)] {
        let mut rig = Rig::new(&tape("ws2812", 3, key));
        rig.set("tape", color("red"));
        let sent = record(&rig);
        rig.set("tape", color("red"));
        (0..60).for_each(|_| rig.wait(1000));
        assert_eq!((sent().len(), rig.worker_due().is_some()), (transfers, transfers > 0));
    }
}

#[test]
fn a_one_wire_frame_that_does_not_fit_is_not_sent_and_the_error_has_the_cure() {
    let attempt = |length, bufsiz| {
        let mut rig = Rig::cold(&tape("ws2812", length, ""));
        rig.strip(0).set_faults(StripFaults { bufsiz: Some(bufsiz), ..StripFaults::default() });
        let sent = record(&rig);
        rig.step();
        (sent().len(), rig.status(0).last_error.unwrap_or_default().to_string())
    };
    assert_eq!(attempt(321, 4096), (1, String::new()));
    let (transfers, error) = attempt(322, 4096);
    assert!(transfers == 0 && error.contains("spidev.bufsiz=4104 "), "{error}");
    assert_eq!([attempt(322, 4103).0, attempt(322, 4104).0], [0, 1]);
}

#[test]
fn a_clocked_frame_that_does_not_fit_goes_in_parts() {
    let mut rig = Rig::new(&tape("apa102", 2000, MAINS));
    rig.strip(0).set_faults(StripFaults { bufsiz: Some(4096), ..StripFaults::default() });
    let sent = record(&rig);
    rig.set("tape", color("white"));
    assert_eq!((sent().len(), rig.shown("tape")), (2, vec![255; 6000]));
}

#[test]
fn a_frame_that_was_cut_off_does_not_shift_the_next() {
    for cut in 0..16 {
        let mut rig = Rig::linear(&tape("apa102", 3, ""));
        rig.strip(0).set_faults(StripFaults { fails_after: Some(cut), ..StripFaults::default() });
        rig.set("tape", lit(&[1, 2, 3, 4, 5, 6, 7, 8, 9]));
        assert_eq!(rig.status(0).health, Health::Offline);
        rig.strip(0).set_faults(StripFaults::default());
        rig.wait(5000);
        assert_eq!(rig.shown("tape"), [1, 2, 3, 4, 5, 6, 7, 8, 9], "{cut}");
    }
}

#[test]
fn an_edit_that_shortens_a_strip_puts_the_rest_out() {
    let mut rig = Rig::new(&tape("ws2812", 3, ""));
    rig.set("tape", color("white"));
    rig.reload(&tape("ws2812", 2, ""));
    assert_eq!(rig.strip(0).levels()[5..], [1.0, 0.0, 0.0, 0.0]);
}

#[test]
fn the_power_line_is_high_while_the_strip_is_enabled() {
    let mut rig =
        Rig::new("[board.ring]\nmodel = \"respeaker-4mic\"\ncolor = \"red\"\nbrightness = 255");
    let line = rig.simulators().line(&LineSpec::Named("GPIO5".into())).unwrap().clone();
    let red = [255, 0, 0].repeat(12);
    assert_eq!((line.is_high(), rig.shown("ring")), (true, red.clone()));
    rig.set_device_setting(Setting::Enabled(false));
    let sent = record(&rig);
    rig.pipeline.engine.reset_device(rig.chip_id(0));
    rig.wait(10);
    assert_eq!((line.is_high(), sent().len()), (false, 0));
    rig.set_device_setting(Setting::Enabled(true));
    assert_eq!(rig.shown("ring"), red);
    rig.stop();
    assert!(!line.is_high());
}

#[test]
fn a_stop_puts_a_strip_out_unless_it_is_to_keep_its_picture() {
    for (key, level) in [("", 0.0), ("on-exit = \"keep\"", 1.0)] {
        let mut rig = Rig::new(&tape("ws2812", 1, key));
        rig.set("tape", color("white"));
        let strip = rig.strip(0).clone();
        rig.stop();
        assert_eq!(strip.levels(), [level; 3]);
    }
}
