//! Tests scrolling, letters beyond ASCII, gray matrices and seven-segment digits.

use std::collections::HashMap;

use lumend_core::config::Config;
use lumend_core::light::Patch;
use lumend_testbed::assert_contains;

use crate::rig::{Rig, brightness, chip, config, effect, fading, pixels, text};

fn board(model: &str) -> Rig {
    Rig::new(&format!("[board.b]\nmodel = \"{model}\"\nbus = 1"))
}

fn moving(words: &str, scroll: &str) -> Patch {
    Patch { text: Some(words.into()), ..effect(&format!("scroll speed=10 {scroll}")) }
}

#[test]
fn a_finished_scroll_leaves_nothing_in_the_base_or_in_a_claim() {
    for patch in
        [moving("Hello", "repeat=1"), Patch { pixels: Some(vec![1; 55]), ..moving("", "repeat=1") }]
    {
        let mut rig = board("scroll-phat");
        rig.set("b", patch.clone());
        rig.claim("b", patch, 0);
        rig.wait(9000);
        let base = rig.light("b").base();
        assert_eq!((&*base.text, base.pixels.len(), base.brightness), ("", 0, 128));
        assert!(!rig.picture("b").concat().contains('#'));
    }
}

#[test]
fn a_new_text_takes_over_where_the_scroll_is() {
    for repeat in ["", "repeat=2"] {
        let [mut changed, mut kept] = ["12:00:01", "12:00:02 and on"].map(|words| {
            let mut rig = board("scroll-phat");
            rig.set("b", moving(words, repeat));
            rig.wait(1500);
            rig
        });
        changed.set("b", text("12:00:02 and on"));
        for _ in 0..30 {
            assert_eq!(changed.picture("b"), kept.picture("b"));
            assert_eq!(changed.light("b").base(), kept.light("b").base());
            changed.wait(500);
            kept.wait(500);
        }
    }
}

#[test]
fn a_text_that_would_be_past_already_comes_in_from_the_edge() {
    let mut rig = board("scroll-phat");
    rig.set("b", moving("a very long text", "repeat=1"));
    rig.wait(4000);
    rig.set("b", text("I"));
    rig.wait(200);
    assert_eq!(rig.picture("b")[0], ".........##");
}

#[test]
fn each_line_rolls_by_through_its_still_picture() {
    let mut rolling = board("micro-dot-phat");
    let mut still = board("micro-dot-phat");
    rolling.set("b", moving("21.5 C\r\nIilil", "direction=up repeat=1"));
    for (millis, line) in [(700, "21.5 C"), (800, "Iilil"), (700, "")] {
        rolling.wait(millis);
        still.set("b", text(line));
        assert_eq!(rolling.picture("b"), still.picture("b"), "{line}");
        let point = lumend_hardware::sim::Led::Dot { matrix: 2, column: 8, row: 7 };
        assert_eq!(rolling.sim(1).led_output(point).level, still.sim(1).led_output(point).level);
    }
    assert!(rolling.light("b").base().effect.is_none());
}

fn drawer(mode: &str) -> impl FnMut(&str) -> Vec<String> {
    let mut rig = Rig::new(&chip("3730", &format!("mode = \"{mode}\"")));
    move |words| {
        rig.set("c_1", text(words));
        rig.picture("c_1")
    }
}

#[test]
fn seven_rows_tell_every_letter_of_an_alphabet_from_the_others() {
    let plain = "abcdefghijklmnopqrstuvwxyz";
    let alphabets = [
        format!("{plain}àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþ"),
        format!("{plain}áäčďéěíĺľňóôŕřšťúůýž"),
        format!("{plain}ąćęłńóśźż"),
        format!("{plain}áéíóöőúüűăâîşţđ"),
        "αβγδεζηθικλμνξοπρστυφχψωάέήίόύώ".into(),
        "абвгдеёжзийклмнопрстуфхцчшщъыьэюяєії".into(),
    ];
    for mode in ["7x9", "8x8"] {
        let mut draw = drawer(mode);
        for alphabet in alphabets.iter().flat_map(|small| [small.clone(), small.to_uppercase()]) {
            let mut seen = HashMap::new();
            for letter in alphabet.chars() {
                assert_eq!(
                    seen.insert(draw(&letter.to_string()), letter),
                    None,
                    "{letter} in {mode}"
                );
            }
        }
        for (own, stand_in) in [("Д", "D"), ("ж", "zh"), ("Ω", "O"), ("λ", "l")] {
            assert_ne!(draw(own), draw(stand_in));
        }
    }
}

#[test]
fn every_height_has_arrows_a_heart_a_tick_and_money() {
    for mode in ["5x11", "7x9", "8x8"] {
        let mut draw = drawer(mode);
        let signs = ["←", "→", "↑", "↓", "♥", "✓", "€", "£", "-", "|", "EUR", "PS", "OK", "\x07"];
        assert_eq!(HashMap::from(signs.map(|sign| (draw(sign), ()))).len(), signs.len(), "{mode}");
        assert_eq!([draw("❤\u{fe0f}A"), draw("✔")], [draw("♥A"), draw("✓")]);
    }
}

fn gray(more: &str) -> String {
    let second = chip("3196a", "").replace("chip.c", "chip.d");
    second
        + &chip(
            "3236a",
            &format!("[matrix.m]\noutputs = [\"c:1-4\", \"d:2-1\"]\nwidth = 3\n{more}"),
        )
}

#[test]
fn a_gray_matrix_shows_levels_across_chips_and_turns() {
    let cases = [
        ("", [10, 20, 30, 40, 50, 60]),
        ("rotate = 90", [50, 30, 10, 60, 40, 20]),
        ("mirror = true", [30, 20, 10, 60, 50, 40]),
    ];
    for (turn, outputs) in cases {
        let mut rig = Rig::linear(&gray(turn));
        rig.set("m", pixels(&[10, 20, 30, 40, 50, 60]));
        assert_eq!(rig.shown("m"), outputs, "{turn}");
        rig.set("m", brightness(51));
        assert_eq!(rig.shown("m"), outputs.map(|level| level / 5));
    }
}

#[test]
fn a_gray_matrix_fades_between_pictures_and_keeps_dimming_under_new_ones() {
    let mut rig = Rig::new(&gray(""));
    rig.set("m", pixels(&[255, 0, 0, 0, 0, 0]));
    rig.set("m", fading(630, pixels(&[0, 255, 0, 0, 0, 0])));
    rig.wait(160);
    assert_eq!(rig.shown("m")[..2], [152, 24]);
    rig.wait(470);
    rig.set("m", fading(630, brightness(0)));
    rig.wait(160);
    rig.set("m", pixels(&[0, 0, 255, 0, 0, 0]));
    assert_eq!(rig.shown("m")[..3], [0, 0, 152]);
}

#[test]
fn a_chip_does_not_breathe_in_a_group_that_has_a_pixel_of_a_matrix() {
    let mut rig = Rig::new(&gray("rotate = 180"));
    rig.set("m", pixels(&[9, 0, 0, 0, 0, 0]));
    rig.set("d_3", effect("breathe"));
    assert!(!rig.light("d_3").is_offloaded());
}

#[test]
fn a_pixel_that_was_merely_on_is_full_when_its_matrix_gets_levels() {
    let one_bit = chip(
        "3730",
        "[matrix.m]\ntiles = [{ source = \"c:1\", width = 3, height = 2 }]\nrestore = true",
    );
    let mut rig = Rig::new(&one_bit);
    rig.set("m", pixels(&[1, 0, 0, 0, 0, 0]));
    rig.restart_with(config(&gray("restore = true").replace("bus = 1", "bus = 2")).setup);
    assert_eq!(rig.light("m").base().pixels, [255, 0, 0, 0, 0, 0]);
}

/// Returns two displays of four digits, one on PWM outputs and one on a chip's matrix. Both have
/// the segments a to g and then the point.
fn clocks(more: &str) -> [Rig; 2] {
    [
        chip("3236a", &format!("[matrix.m]\nsegments = [\"c:1-8\", [\"c:9\", \"c:10-16\"], \"c:17-24\", \"c:25-32\"]\n{more}")),
        chip("3730", &format!("[matrix.m]\nsegments = {{ source = \"c:1\", digits = 4 }}\n{more}")),
    ]
    .map(|text| Rig::new(&text))
}

/// Reads the lit segments of each digit from the simulator.
fn segments(rig: &Rig) -> String {
    let is_lit = |digit: u8, segment: u8| {
        let led = match rig.light("m").spec.outputs.len() {
            1 => lumend_hardware::sim::Led::Dot { matrix: 1, column: digit + 1, row: segment + 1 },
            _ => lumend_hardware::sim::Led::Out((8 * digit + segment + 1).into()),
        };
        rig.sim(0).led_output(led).level > 0.0
    };
    let digit = |digit| {
        (0..).zip("abcdefg.".chars()).filter(|&(n, _)| is_lit(digit, n)).map(|lit| lit.1).collect()
    };
    (0..4).map(digit).collect::<Vec<String>>().join(" ")
}

#[test]
fn digits_show_numbers_and_letters_and_fold_the_point_into_the_one_before() {
    let cases = [
        ("0123", "abcdef bc abdeg abcdg"),
        ("4567", "bcfg acdfg acdefg abc"),
        ("89", "abcdefg abcdfg  "),
        ("-5.0°C", "g acdfg. abcdef abfg"),
        ("12:34", "bc abdeg. abcdg bcfg"),
        (".1..", ". bc. . "),
        ("HéLP", "bcefg adefg def abefg"),
        ("bord", "cdefg cdeg eg bcdeg"),
        ("W", "adg   "),
    ];
    for mut rig in clocks("") {
        for (words, lit) in cases {
            rig.set("m", text(words));
            assert_eq!(segments(&rig), lit, "{words}");
        }
    }
}

#[test]
fn digits_scroll_by_whole_ones_and_only_sideways() {
    for mut rig in clocks("") {
        rig.set("m", moving("1.7", ""));
        for lit in ["   bc.", "  bc. abc", " bc. abc ", "bc. abc  ", "abc   ", "   "] {
            rig.wait(100);
            assert_eq!(segments(&rig), lit);
        }
        assert_contains(
            &rig.refusal("m", effect("scroll direction=up")).message,
            &["left or right"],
        );
    }
}

#[test]
fn digits_can_be_upside_down_or_mirrored() {
    for (turn, lit) in [("rotate = 180", "  def. ef"), ("mirror = true", "  aef. ef")] {
        for mut rig in clocks(turn) {
            rig.set("m", text("1.7"));
            assert_eq!(segments(&rig), lit, "{turn}");
        }
    }
}

#[test]
fn without_points_a_colon_takes_no_room_and_a_decimal_point_is_not_lost() {
    let mut rig = Rig::new(&chip(
        "3730",
        "mode = \"7x9\"\n[matrix.m]\nsegments = { source = \"c:1\", digits = 3 }",
    ));
    for (words, rows) in
        [("1:7", [".#.", "##.", "##.", "..."]), ("1.7", ["..#", "#.#", "#.#", ".#."])]
    {
        rig.set("m", text(words));
        assert_eq!(rig.picture("m")[..4], rows);
    }
}

#[test]
fn a_display_that_cannot_be_is_refused_with_the_reason() {
    let cases = [
        ("3236a", "outputs = \"c:1-7\"\nwidth = 3", "7 pixels do not make whole rows"),
        ("3236a", "outputs = \"c:1-6\"", "width"),
        ("3236a", "segments = [\"c:1-6\"]", "6 outputs"),
        ("3236a", "segments = []", "empty"),
        ("3236a", "segments = [\"c:1-8\"]\nrotate = 90", "0 or 180"),
        ("3236a", "segments = [\"c:1-8\"]\noutputs = \"c:9\"", "one of"),
        ("3236a", "segments = [\"c:1-8\"]\nwidth = 1", "unknown key"),
        ("3730", "segments = { source = \"c:1\", digits = 9 }", "1 to 8"),
    ];
    for (model, keys, reason) in cases {
        let refusal = Config::parse(&chip(model, &format!("[matrix.m]\n{keys}")), "f").unwrap_err();
        assert_contains(&refusal.to_string(), &[reason]);
    }
    let few_rows = chip("3730", "mode = \"5x11\"\n[matrix.m]\nsegments = { source = \"c:1\" }");
    assert_contains(&Config::parse(&few_rows, "f").unwrap_err().to_string(), &["7 rows"]);
}
