//! Tests the exact bytes that the 323x, the 3196 and the 3730 are sent. Every register number is
//! taken afresh from the datasheets.

use lumend_core::light::Patch;
use lumend_hardware::frame::Setting;
use proptest::prelude::*;

use crate::rig::{Rig, brightness, chip, effect, pixels, seeded, text, times};

const ALL_36: &str = "[led.all]\noutputs = \"c:1-36\"\nbrightness = 255\npixels = []";

fn start_up(config: &str) -> String {
    let mut rig = Rig::cold(config);
    rig.step();
    rig.wire()
}

#[test]
fn a_323x_is_filled_and_latched_before_it_is_woken() {
    let models = [
        ("3236a", "4b 01 | ", "01", "26", 36),
        ("3236", "", "01", "26", 36),
        ("3235a", "4b 01 | ", "05", "2a", 28),
        ("3235", "", "05", "2a", 28),
    ];
    for (model, frequency, pwm, control, count) in models {
        let dark = times(count, "00");
        let on = times(count, "01");
        assert_eq!(
            start_up(&chip(model, "")),
            format!("{frequency}{pwm} {dark} | {control} {on} | 25 00 | 4a 00 | 00 01")
        );
    }
}

#[test]
fn a_3196_starts_one_register_at_a_time() {
    let pwm = (0x07..=0x0c).map(|register| format!("{register:02x} 00 | ")).collect::<String>();
    for model in ["3196", "3196a"] {
        assert_eq!(
            start_up(&chip(model, "")),
            format!("04 00 | 01 77 | {pwm}10 00 | 03 00 | 00 01 | 06 00 | 01 77 | 10 00 | 05 00")
        );
    }
}

#[test]
fn a_3730_gets_its_current_and_dimmer_before_any_picture() {
    let blank = times(11, "00");
    assert_eq!(
        start_up(&chip("3730", "")),
        format!("0e {blank} | 01 {blank} 00 | 00 00 | 19 80 | 0d 0b")
    );
    let lit = chip(
        "3730",
        &format!(
            "[matrix.m]\ntiles = [{{ source = \"c:1\" }}]\nbrightness = 9\npixels = [1{}]",
            ", 0".repeat(63)
        ),
    );
    assert_eq!(start_up(&lit), format!("0d 0b | 00 00 | 19 09 | 0e {blank} | 01 01 {blank}"));
}

#[test]
fn one_channel_is_six_bytes_on_every_chip() {
    let cases = [
        ("3236a", 1, "01 b5 | 25 00"),
        ("3236a", 36, "24 b5 | 25 00"),
        ("3235", 1, "05 b5 | 25 00"),
        ("3235a", 28, "20 b5 | 25 00"),
        ("3196a", 1, "07 b5 | 10 00"),
        ("3196a", 6, "0c b5 | 10 00"),
    ];
    for (model, output, wire) in cases {
        let mut rig = Rig::new(&chip(model, ""));
        let before = rig.status(0).bytes;
        rig.set(&format!("c_{output}"), brightness(181));
        assert_eq!(rig.wire(), wire);
        assert_eq!(rig.status(0).bytes - before, 6);
    }
}

#[test]
fn a_full_3236a_frame_is_two_messages_and_41_bytes() {
    let mut rig = Rig::new(&chip("3236a", ALL_36));
    let before = rig.status(0);
    rig.set("all", brightness(7));
    assert_eq!(rig.wire(), format!("01 {} | 25 00", times(36, "07")));
    assert_eq!((rig.status(0).bytes - before.bytes, rig.status(0).frames - before.frames), (41, 1));
}

#[test]
fn no_change_is_no_bytes_and_no_timer() {
    let mut rig = Rig::new(&chip("3236a", "refresh = \"off\""));
    rig.set("c_1", brightness(9));
    rig.sent();
    rig.set("c_1", brightness(9));
    rig.wait(60_000);
    assert_eq!((rig.wire(), rig.engine.next_due(), rig.worker_due()), (String::new(), None, None));
}

#[test]
fn the_writes_key_decides_where_a_burst_is_cut() {
    let cases = [
        ("burst", "02 01 02 00 00 03 00 00 00 04 | 25 00"),
        ("sparse", "02 01 02 00 00 03 | 0a 04 | 25 00"),
        ("single", "02 01 | 03 02 | 06 03 | 0a 04 | 25 00"),
    ];
    for (writes, wire) in cases {
        let mut rig = Rig::new(&chip("3236a", &format!("writes = \"{writes}\"")));
        rig.try_apply([
            ("c_2", brightness(1)),
            ("c_3", brightness(2)),
            ("c_6", brightness(3)),
            ("c_10", brightness(4)),
        ])
        .unwrap();
        assert_eq!(rig.wire(), wire);
    }
}

proptest! {
    #![proptest_config(seeded(128))]
    #[test]
    fn sparse_never_takes_more_than_six_bytes_a_channel(changed in prop::collection::btree_set(0..36usize, 1..36)) {
        let mut rig = Rig::new(&chip("3236a", &format!("writes = \"sparse\"\n{ALL_36}")));
        rig.set("all", pixels(&(0..36).map(|n| if changed.contains(&n) { 1 } else { 255 }).collect::<Vec<_>>()));
        prop_assert!(rig.wire_bytes() <= (6 * changed.len()).min(41));
    }
}

#[test]
fn a_change_of_scale_latches_both_banks_with_one_update() {
    let mut rig = Rig::new(&chip("3235a", ""));
    rig.set("c_2", Patch { scale: Some(0.5), ..brightness(200) });
    assert_eq!(rig.wire(), "06 c8 | 2b 03 | 25 00");
}

#[test]
fn a_3730_burst_runs_on_into_the_update_only_where_that_is_shorter() {
    let only =
        |x: usize| pixels(&(0..55).map(|index| u8::from(index == 11 + x)).collect::<Vec<_>>());
    for (x, wire) in
        [(0, "01 02 | 0c 00"), (8, "09 02 | 0c 00"), (9, "0a 02 00 00"), (10, "0b 02 00")]
    {
        let mut rig = Rig::new(&chip("3730", "mode = \"5x11\"\ncurrent = 40"));
        rig.set("c_1", only(x));
        assert_eq!(rig.wire(), wire);
    }
}

#[test]
fn a_scroll_phat_frame_is_at_most_14_bytes() {
    let mut rig = Rig::new("[board.b]\nmodel = \"scroll-phat\"\nbus = 1\nrefresh = \"off\"");
    rig.set("b", pixels(&[1; 55]));
    assert_eq!(rig.wire(), format!("01 {} 00", times(11, "1f")));
    assert_eq!(largest_scrolling_frame(&mut rig), 14);
}

#[test]
fn a_micro_dot_phat_scrolls_in_60_bytes_and_changes_a_digit_in_15() {
    let mut rig = Rig::new("[board.b]\nmodel = \"micro-dot-phat\"\nbus = 1\nrefresh = \"off\"");
    for digit in 0..6 {
        rig.set("b", text("888888"));
        rig.sent();
        rig.set("b", text(&format!("{}1{}", "8".repeat(digit), "8".repeat(5 - digit))));
        assert_eq!(rig.wire_bytes(), [11, 15][digit % 2]);
    }
    assert_eq!(largest_scrolling_frame(&mut rig), 60);
}

fn largest_scrolling_frame(rig: &mut Rig) -> usize {
    rig.set(
        "b",
        Patch {
            text: Some("THE QUICK BROWN FOX. 0123456789".into()),
            ..effect("scroll speed=100")
        },
    );
    rig.sent();
    let frame = |_| {
        rig.wait(10);
        rig.wire_bytes()
    };
    (0..300).map(frame).max().unwrap()
}

#[test]
fn waking_restores_the_dimmer_before_the_data() {
    let mut rig = Rig::new(&chip("3730", ""));
    rig.set("c_1", Patch { brightness: Some(5), ..pixels(&[&[1][..], &[0; 63]].concat()) });
    assert_eq!(rig.wire(), "19 05 | 0d 0b | 01 01 | 0c 00");
    rig.set_device_setting(Setting::Enabled(false));
    assert_eq!(rig.wire(), "01 00 | 0c 00 | 00 80");
    rig.set_device_setting(Setting::Enabled(true));
    let blank = times(11, "00");
    assert_eq!(
        rig.wire(),
        format!("0e {blank} | 01 {blank} 00 | 00 00 | 19 05 | 0d 0b | 01 01 | 0c 00")
    );
}

#[test]
fn a_brighter_3730_picture_is_latched_before_the_dimmer_rises() {
    let mut rig = Rig::new(&chip("3730", ""));
    rig.set("c_1", brightness(5));
    rig.sent();
    rig.set("c_1", Patch { brightness: Some(100), ..pixels(&[&[1][..], &[0; 63]].concat()) });
    assert_eq!(rig.wire(), "0d 0b | 01 01 | 0c 00 | 19 64");
}

#[test]
fn reset_writes_the_reset_register_and_then_everything() {
    for (model, reset) in
        [("3236a", "4f 00"), ("3235", "4f 00"), ("3196a", "ff 00"), ("3730", "ff 00")]
    {
        let mut rig = Rig::new(&chip(model, ""));
        rig.pipeline.engine.reset_device(rig.chip_id(0));
        rig.step();
        let blank = times(11, "00");
        let everything = match model {
            "3730" => format!("00 00 | 19 80 | 0d 0b {blank} | 01 {blank} 00"),
            _ => start_up(&chip(model, "")),
        };
        assert_eq!(rig.wire(), format!("{reset} | {everything}"));
    }
}

#[test]
fn on_exit_leaves_a_chip_shut_down_or_untouched() {
    for (model, wire) in [("3236a", "00 00 | 01 00 | 25 00"), ("3196a", "00 00 | 07 00 | 10 00")] {
        for (on_exit, wire) in [("off", wire), ("keep", "")] {
            let mut rig = Rig::new(&chip(model, &format!("on-exit = \"{on_exit}\"")));
            rig.set("c_1", brightness(9));
            rig.sent();
            rig.stop();
            assert_eq!(rig.wire(), wire);
        }
    }
}
