//! Matrices whose pixels have colors, and `meter` on any matrix.

use lumend_core::config::Config;
use lumend_core::light::Patch;

use crate::rig::{Rig, chip, color, effect, fading, pixels, text};

const RGB: &str = "colors = [\"red\", \"green\", \"blue\"]";

/// A matrix of 2 x 2 pixels.
fn square(more: &str) -> String {
    chip(
        "3236a",
        &format!("r-ext = 3042\n[matrix.m]\noutputs = \"c:1-12\"\nwidth = 2\n{RGB}\n{more}"),
    )
}

fn shown_property(rig: &mut Rig, light: &str) -> Vec<[u8; 3]> {
    rig.pipeline.shown(rig.light(light)).as_chunks().0.into()
}

const RED: [u8; 3] = [255, 0, 0];
const BLUE: [u8; 3] = [0, 0, 255];
const BLACK: [u8; 3] = [0; 3];

#[test]
fn pixels_have_their_own_colors_through_rotation_and_balance() {
    let mut rig = Rig::linear(&square("rotate = 90\nbalance = [1, 0.5, 1]\ncolor = \"red\""));
    rig.set("m", pixels(&[1, 4, 3, 0, 0, 0, 0, 0, 0, 7, 8, 9]));
    assert_eq!(rig.shown("m"), [0, 0, 0, 1, 2, 3, 7, 4, 9, 0, 0, 0]);
    assert_eq!(shown_property(&mut rig, "m"), [[1, 2, 3], BLACK, BLACK, [7, 4, 9]]);
    assert!(
        rig.refusal("m", pixels(&[1; 4]))
            .message
            .contains("give 12: 2 rows of 2 pixels, each with 3 colors")
    );
}

#[test]
fn text_takes_the_color_and_scrolls_as_on_a_gray_matrix() {
    let board = |colors| {
        chip(
            "3741",
            &format!("[matrix.m]\nwidth = 7\ntext = \"Hi\"\neffect = \"scroll\"\n{colors}"),
        )
    };
    let mut gray = Rig::linear(&board("outputs = \"c:1-49\"".into()));
    let mut colored =
        Rig::linear(&board(format!("outputs = \"c:1-147\"\n{RGB}\ncolor = \"#ff8000\"")));
    for _ in 0..8 {
        gray.wait(50);
        colored.wait(50);
        let tinted =
            gray.shown("m").into_iter().flat_map(|lit| [255, 128, 0].map(|part| lit.min(part)));
        assert_eq!(colored.shown("m"), Vec::from_iter(tinted));
    }
    assert!(colored.shown("m").contains(&128));
}

#[test]
fn a_picture_scrolls_with_its_colors() {
    let mut rig = Rig::new(&square("pixels = [\"red\", \"blue\", \"black\", \"red\"]"));
    rig.set("m", effect("scroll speed=10"));
    rig.wait(100);
    assert_eq!(shown_property(&mut rig, "m"), [BLACK, RED, BLACK, BLACK]);
}

#[test]
fn a_rainbow_fills_a_blank_matrix_and_colors_a_picture() {
    let mut rig = Rig::new(&square(""));
    rig.set("m", effect("rainbow"));
    assert_eq!(shown_property(&mut rig, "m"), [RED, [0, 255, 255], RED, [0, 255, 255]]);
    assert!(rig.engine.next_due().is_some());
    rig.set("m", pixels(&[BLUE, BLACK, BLACK, BLACK].concat()));
    assert_eq!(shown_property(&mut rig, "m"), [RED, BLACK, BLACK, BLACK]);
}

#[test]
fn animations_transparent_layers_and_fades_keep_their_colors() {
    let mut rig = Rig::with_animation(&square(""), "1s: red, blue, black, red");
    rig.set("m", Patch { text: text("hidden").text, ..effect("play a") });
    let dot = Patch { transparent: Some(true), ..pixels(&[BLUE, BLACK, BLACK, BLACK].concat()) };
    rig.claim("m", dot, 100);
    assert_eq!(shown_property(&mut rig, "m"), [BLUE, BLUE, BLACK, RED]);

    rig.wait(100);
    rig.claim("m", fading(100, pixels(&[BLUE; 4].concat())), 0);
    rig.wait(50);
    let [red, green, blue] = shown_property(&mut rig, "m")[0];
    assert!(red.abs_diff(blue) <= 1 && (1..255).contains(&red) && green == 0, "{red} {blue}");
}

#[test]
fn saved_pixels_follow_their_colors_through_an_edit() {
    let mut rig = Rig::new(&square("restore = true"));
    rig.set("m", Patch { color: color("lime").color, ..pixels(&[RED, BLUE, BLACK, RED].concat()) });
    rig.restart_with(
        crate::rig::config(
            &square("restore = true")
                .replace("\"red\", \"green\", \"blue\"", "\"blue\", \"green\", \"red\""),
        )
        .setup,
    );
    rig.step();
    assert_eq!(shown_property(&mut rig, "m"), [BLUE, RED, BLACK, BLUE]);
}

#[test]
fn a_supply_dims_every_color_alike() {
    let mut rig = Rig::linear(&square("[supply.s]\nchips = [\"c\"]\nmax-current = 159"));
    rig.set("m", pixels(&[255; 12]));
    assert_eq!(rig.shown("m"), [127; 12]);
}

#[test]
fn tiles_and_digits_take_colors_too() {
    let tiles = "tiles = [{ outputs = \"c:1-6\", width = 2, flip-x = true }, { outputs = \"c:7-9\", width = 1, x = 2 }]";
    let mut rig = Rig::linear(&chip("3236a", &format!("[matrix.m]\n{RGB}\n{tiles}")));
    rig.set("m", pixels(&[1, 2, 3, 4, 5, 6, 7, 8, 9]));
    assert_eq!(rig.shown("m"), [4, 5, 6, 1, 2, 3, 7, 8, 9]);

    let rig = Rig::linear(&chip(
        "3236a",
        &format!("[matrix.m]\n{RGB}\nsegments = [\"c:1-21\"]\ntext = \"1\"\ncolor = \"blue\""),
    ));
    assert_eq!(rig.shown("m"), [BLACK, BLUE, BLUE, BLACK, BLACK, BLACK, BLACK].concat());
}

#[test]
fn colors_need_whole_pixels_of_pwm_outputs() {
    let cases = [
        (
            chip("3730", &format!("[matrix.m]\ntiles = [{{ source = \"c:1\" }}]\n{RGB}")),
            "only on or off",
        ),
        (square("").replace("c:1-12", "c:1-11"), "give 3 for each"),
        (square("").replace("c:1-12", "c:1-9"), "3 pixels do not make whole rows; give 2"),
    ];
    for (text, reason) in cases {
        let error = Config::parse(&text, "f").unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn a_meter_is_a_bar_of_whole_columns_on_any_matrix() {
    let mut rig = Rig::new(&square("color = \"red\"\ntext = \"hidden\""));
    rig.set("m", effect("meter value=50% background=blue"));
    assert_eq!(shown_property(&mut rig, "m"), [RED, BLUE, RED, BLUE]);

    let mut rig = Rig::new(&chip("3236a", "[matrix.m]\noutputs = \"c:1-8\"\nwidth = 4"));
    rig.set("m", effect("meter value=0.3 reverse"));
    assert_eq!(rig.shown("m"), [0, 0, 51, 255].repeat(2));

    let mut rig = Rig::new(&chip("3730", ""));
    for (value, row) in
        [(0.0, "........"), (0.3, "##......"), (0.35, "###....."), (1.0, "########")]
    {
        rig.set("c_1", effect(&format!("meter value={value}")));
        assert_eq!(rig.picture("c_1"), [row; 8]);
    }
}
