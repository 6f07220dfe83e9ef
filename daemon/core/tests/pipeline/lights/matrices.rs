//! Tests tiles, matrix boards, text, and the dimmer that a 3730's matrices share.

use lumend_client::ErrorKind;
use lumend_core::light::Patch;
use lumend_hardware::sim::Led;

use crate::rig::{Rig, brightness, chip, effect, pixels, text};

fn only(index: usize, of: usize) -> Patch {
    pixels(&(0..of).map(|at| u8::from(at == index)).collect::<Vec<_>>())
}

fn board(model: &str, more: &str) -> Rig {
    Rig::new(&format!("[board.b]\nmodel = \"{model}\"\nbus = 1\n{more}"))
}

#[test]
fn tiles_flip_transpose_rotate_and_mirror() {
    // Each case gives the column and the row on which the pixel at x = 1, y = 0 lands, on a matrix
    // of 7 rows and 9 columns.
    let cases = [
        ("", "", (2, 1)),
        (", flip-x = true", "", (8, 1)),
        (", flip-y = true", "", (2, 7)),
        (", transpose = true", "", (1, 2)),
        (", transpose = true, flip-x = true", "", (1, 6)),
        ("", "rotate = 90", (9, 2)),
        ("", "rotate = 180", (8, 7)),
        ("", "rotate = 270", (1, 6)),
        ("", "mirror = true", (8, 1)),
        ("", "mirror = true\nrotate = 180", (2, 7)),
    ];
    for (tile, matrix, (column, row)) in cases {
        let mut rig = Rig::new(&chip(
            "3730",
            &format!(
                "mode = \"7x9\"\n[matrix.m]\ntiles = [{{ source = \"c:1\"{tile} }}]\n{matrix}"
            ),
        ));
        rig.set("m", only(1, 63));
        assert_eq!(
            rig.sim(0).led_output(Led::Dot { matrix: 1, column, row }).level,
            1.0,
            "{tile} {matrix}"
        );
    }
}

#[test]
fn the_micro_dot_phat_is_wired_as_the_board_is() {
    let chips: Vec<_> = board("micro-dot-phat", "")
        .engine
        .devices()
        .map(|chip| (chip.spec.location().address.unwrap(), chip.settings().current_ma() as u32))
        .collect();
    assert_eq!(chips, [(0x63, 35), (0x62, 35), (0x61, 35)]);
    for digit in 0..6 {
        let mut rig = board("micro-dot-phat", "");
        let before = rig.status(digit / 2).frames;
        rig.set("b", only(2 * 45 + 8 * digit + 3, 45 * 7));
        assert_eq!(rig.wire(), ["0d 0e | 11 04 | 0c 00", "0d 0e | 03 08 | 0c 00"][digit % 2]);
        assert_eq!(rig.status(digit / 2).frames, before + 1);
        rig.set("b", Patch { dots: only(digit, 6).pixels, ..Patch::default() });
        assert_eq!(rig.wire(), ["0d 0e | 15 40 | 0c 00", "0d 0e | 07 80 | 0c 00"][digit % 2]);
    }
}

#[test]
fn still_text_takes_a_digit_each_and_folds_the_point_when_upright() {
    let mut rig = board("micro-dot-phat", "");
    rig.set("b", text("1.7"));
    let digits =
        |rig: &Rig| rig.picture("b").iter().map(|row| row[..21].to_owned()).collect::<Vec<_>>();
    #[rustfmt::skip]
    assert_eq!(digits(&rig), [
        "..#..   #####   .....",
        ".##..   ....#   .....",
        "#.#..   ...#.   .....",
        "..#..   ...#.   .....",
        "..#..   ..#..   .....",
        "..#..   .#...   .....",
        "#####   .#...   .....",
    ]);
    // This is the decimal point at the bottom left of the 7.
    assert_eq!(rig.sim(0).led_output(Led::Dot { matrix: 1, column: 7, row: 8 }).level, 1.0);

    let mut rig = board("micro-dot-phat", "rotate = 180");
    rig.set("b", text("1.7"));
    assert_eq!(digits(&rig)[6], "#####   .##..   .#...");
}

#[test]
fn any_unicode_shows_as_something() {
    for mode in ["5x11", "7x9", "8x8"] {
        let mut rig = Rig::new(&chip("3730", &format!("mode = \"{mode}\"")));
        let mut picture = |words: &str| {
            rig.set("c_1", text(words));
            rig.picture("c_1")
        };
        assert_eq!(picture("—"), picture("--"));
        assert_eq!(picture("カ"), picture("ka"));
        assert_eq!(picture("\u{e000}"), picture("\x07"));
        assert!(picture("\u{e000}")[0].starts_with("####."));
        let mut seen = std::collections::HashMap::new();
        for c in ('!'..='~').filter(|c| mode != "5x11" || !c.is_ascii_lowercase()) {
            let drawn = picture(&c.to_string());
            assert!(drawn.concat().contains('#'), "{c} in {mode}");
            let twin =
                seen.insert(drawn, c).filter(|twin| twin.is_alphanumeric() && c.is_alphanumeric());
            assert_eq!(twin, None, "{c} in {mode}");
        }
        picture(&(1..=0x10ffff).step_by(311).filter_map(char::from_u32).collect::<String>());
    }
}

#[test]
fn the_last_of_text_and_pixels_shows() {
    let mut rig = board("scroll-phat", "text = \"I\"");
    rig.set("b", only(10, 55));
    assert_eq!(
        (rig.picture("b")[0].as_str(), rig.light("b").base().text.as_str()),
        ("..........#", "")
    );
    rig.set("b", text("I"));
    assert_eq!(rig.picture("b")[0], "###........");
    assert_eq!(
        rig.refusal("b", Patch { text: Some("I".into()), ..only(0, 55) }).kind,
        ErrorKind::InvalidArgs
    );
    assert_eq!(rig.refusal("b", text(&"é".repeat(4097))).kind, ErrorKind::LimitsExceeded);
}

#[test]
fn text_scrolls_in_and_out_and_none_only_stops_it() {
    let mut rig = board("scroll-phat", "text = \"I\"");
    let start = rig.now();
    rig.set("b", effect("scroll speed=10 repeat=2"));
    for (elapsed, row) in [
        (0, "..........."),
        (200, ".........##"),
        (1200, "##........."),
        (1600, ".........##"),
        (2800, "..........."),
    ] {
        rig.step_to(start + elapsed);
        assert_eq!(rig.picture("b")[0], row, "at {elapsed}");
    }
    assert_eq!((rig.engine.changes.finished.len(), rig.engine.next_due()), (1, None));
    rig.set("b", text("I"));

    for (direction, row) in
        [("right", "##........."), ("up", "..........."), ("down", ".#.........")]
    {
        rig.set("b", effect(&format!("scroll speed=10 direction={direction}")));
        rig.wait(200);
        assert_eq!(rig.picture("b")[0], row, "{direction}");
    }
    rig.set("b", effect("none"));
    assert_eq!(
        (rig.picture("b")[0].as_str(), rig.light("b").base().brightness),
        ("###........", 128)
    );
}

#[test]
fn the_brighter_lit_matrix_sets_the_dimmer_and_one_at_zero_is_blanked() {
    let mut rig = Rig::new(&chip("3730", "matrices = [1, 2]"));
    let steps = [
        ("c_1", Patch { brightness: Some(32), ..only(0, 64) }, [0.25, 0.0]),
        ("c_2", only(0, 64), [1.0, 1.0]),
        ("c_2", brightness(16), [0.25, 0.25]),
        ("c_1", brightness(0), [0.0, 0.125]),
        ("c_2", brightness(0), [0.0, 0.0]),
    ];
    for (light, patch, levels) in steps {
        rig.set(light, patch);
        assert_eq!(
            [1, 2]
                .map(|matrix| rig.sim(0).led_output(Led::Dot { matrix, column: 1, row: 1 }).level),
            levels
        );
    }
}
