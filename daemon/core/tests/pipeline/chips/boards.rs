//! Tests the board presets against the wiring that their makers document.

use lumend_core::config::Config;
use lumend_core::light::Patch;
use lumend_hardware::sim::Led;

use crate::rig::{Rig, brightness, effect, pixels, text};

fn board(model: &str, more: &str) -> String {
    format!("[board.b]\nmodel = \"{model}\"\nbus = 1\n{more}")
}

/// Returns the one LED that each value of Pixels lights.
fn wiring(model: &str, address: u8, count: usize) -> Vec<Led> {
    let mut rig = Rig::new(&board(model, ""));
    assert_eq!((rig.engine.lights().len(), rig.chip_spec(0).address), (1, address));
    let light = |at| {
        let values: Vec<_> = (0..count).map(|n| if n == at { 255 } else { 0 }).collect();
        rig.set("b", Patch { brightness: Some(100), ..pixels(&values) });
        <[_; 1]>::try_from(rig.sim(0).lit()).unwrap()[0].0
    };
    (0..count).map(light).collect()
}

fn grid(width: u8, led: impl Fn(u8, u8) -> Led) -> Vec<Led> {
    (0..7 * width).map(|at| led(at % width, at / width)).collect()
}

#[test]
fn each_pixel_is_where_its_board_has_it() {
    let out = |index: u8| Led::Out(u16::from(index) + 1);
    let hd = |x, y| out(if x <= 8 { 16 * (8 - x) + 6 - y } else { 16 * (x - 9) + 8 + y });
    assert_eq!(wiring("scroll-phat-hd", 0x74, 17 * 7), grid(17, hd));
    let small = |x, y| out(if x <= 5 { 16 * x + 6 - y } else { 16 * (x - 6) + 14 - y });
    assert_eq!(wiring("matrix-11x7", 0x75, 11 * 7), grid(11, small));
    let digits = |x, y| match x {
        0..5 => Led::Dot { matrix: 2, column: x + 1, row: y + 1 },
        _ => Led::Dot { matrix: 1, column: y + 1, row: x - 4 },
    };
    assert_eq!(wiring("ltp305", 0x61, 10 * 7), grid(10, digits));
    let arms = [7, 8, 9, 6, 5, 10, 18, 17, 16, 14, 12, 11, 1, 2, 3, 4, 15, 13];
    assert_eq!(wiring("piglow", 0x54, 18), arms.map(Led::Out));
    let shim = wiring("led-shim", 0x75, 3 * 28);
    for (pixel, leds) in
        [(0, [118, 69, 85]), (7, [134, 21, 37]), (21, [15, 95, 111]), (27, [13, 77, 93])]
    {
        assert_eq!(shim[3 * pixel..][..3], leds.map(|n| Led::Out(n + 1)));
    }
}

#[test]
fn outputs_that_a_board_does_not_fit_stay_disabled() {
    let mut rig = Rig::cold(&board("scroll-phat-hd", ""));
    rig.step();
    assert_eq!(rig.sent()[1][1..19], [&[0x7f; 17][..], &[0]].concat());
    let error = Config::parse(&board("led-shim", "[led.x]\noutputs = \"b_1:1\""), "f").unwrap_err();
    assert!(error.to_string().contains("has no LED on output 1"), "{error}");
}

#[test]
fn a_frame_on_a_scroll_phat_hd_is_155_bytes_at_most_and_one_pixel_is_6() {
    for longest_message in [usize::MAX, 33] {
        let mut rig = Rig::linear(&board("scroll-phat-hd", ""));
        rig.adapter().limit_messages(longest_message);
        for level in [1, 2, 3] {
            let mut picture = [level; 17 * 7];
            rig.set("b", pixels(&picture));
            assert!((140..=155).contains(&rig.wire_bytes()));
            picture[40] = 99;
            rig.set("b", pixels(&picture));
            assert_eq!(rig.wire_bytes(), 6);
        }
        rig.set("b", Patch { text: text("Hello, world").text, ..effect("scroll") });
        rig.sleep(9000, |rig| assert!(rig.wire_bytes() <= 155));
    }
}

#[test]
fn a_board_of_one_chip_takes_an_address_and_its_own_sort_of_keys() {
    let rig = Rig::new(&board(
        "matrix-11x7",
        "address = 0x77\nrotate = 90\nr-ext = 20000\nmax-current = 1.6",
    ));
    assert_eq!((rig.chip_spec(0).address, rig.light("b").spec.max_scale), (0x77, 0.5));
    let mut rig = Rig::new(&board("led-shim", "reverse = true\nbalance = [1, 0.5, 0]"));
    rig.set("b", brightness(255));
    assert_eq!(
        (&rig.shown("b")[..3], rig.light("b").spec.outputs[0].index),
        (&[255, 128, 0][..], 13)
    );

    let mistakes = [
        ("micro-dot-phat", "address = 0x61", "several chips"),
        ("piglow", "address = 0x55", "always at 0x54"),
        ("piglow", "rotate = 90", "rotate"),
        ("ltp305", "reverse = true", "reverse"),
    ];
    for (model, line, words) in mistakes {
        let error = Config::parse(&board(model, line), "f").unwrap_err().to_string();
        assert!(error.starts_with("f:4") && error.contains(words), "{error}");
    }
}

#[test]
fn tiles_of_outputs_make_one_gray_picture() {
    let chip = crate::rig::chip("3731", "[matrix.m]");
    let tiles = r#"tiles = [{ outputs = "c:1-4", width = 2 }, { outputs = "c:11-16", width = 3, x = 2, transpose = true, flip-x = true }]"#;
    let mut rig = Rig::linear(&format!("{chip}{tiles}"));
    rig.set("m", pixels(&[1, 2, 3, 4, 5, 6, 7, 8, 9, 10]));
    assert_eq!(rig.shown("m"), [1, 2, 6, 7, 5, 10, 4, 9, 3, 8]);
}

#[test]
fn each_pixel_of_adafruits_boards_and_the_color_ones_is_where_its_maker_has_it() {
    let places =
        |width: u16, height: u16| (0..width * height).map(move |at| (at % width, at / width));
    let out = |n: u16| Led::Out(n + 1);
    assert_eq!(
        wiring("charlieplex-16x9", 0x74, 144),
        Vec::from_iter(places(16, 9).map(|(x, y)| out(x + 16 * y)))
    );
    let bonnet = |(x, y)| out(if x <= 7 { 16 * (x + 1) + 7 - y } else { 16 * (x - 6) - y - 1 });
    assert_eq!(wiring("charlieplex-bonnet", 0x74, 128), Vec::from_iter(places(16, 8).map(bonnet)));
    assert_eq!(wiring("scroll-hat-mini", 0x74, 119), wiring("scroll-phat-hd", 0x74, 119));
    assert_eq!(
        wiring("gfx-hat", 0x54, 18),
        Vec::from_iter((1..=9).rev().chain((10..=18).rev()).map(Led::Out))
    );

    let shim = wiring("led-shim", 0x75, 84);
    let of_shim = |(x, y): (u16, u16)| {
        &shim[3 * usize::from(5 * x + if x % 2 == 0 { y } else { 4 - y })..][..3]
    };
    assert_eq!(
        wiring("rgb-matrix-5x5", 0x74, 75),
        Vec::from_iter(places(5, 5).flat_map(of_shim).copied())
    );

    let red_green_blue = |(x, y): (u16, u16)| {
        let row = [8, 5, 4, 3, 2, 1, 0, 7, 6][usize::from(y)];
        let first = 3 * if x <= 9 { x + 10 * row } else { x + 80 + 3 * row };
        let offsets = if x % 2 == 1 || x == 12 { [1, 0, 2] } else { [2, 1, 0] };
        offsets.map(|offset| out(first + offset))
    };
    assert_eq!(
        wiring("rgb-matrix-13x9", 0x30, 351),
        Vec::from_iter(places(13, 9).flat_map(red_green_blue))
    );
}

#[test]
fn a_board_that_does_not_answer_names_those_that_look_like_it() {
    let mut rig = Rig::cold(&board("rgb-matrix-5x5", ""));
    rig.sim(0).inject_faults(crate::rig::ABSENT);
    rig.run_for(100);
    let error = rig.status(0).last_error.unwrap();
    assert!(error.contains("model = \"rgb-matrix-13x9\" or \"matrix-11x7\""), "{error}");
}
