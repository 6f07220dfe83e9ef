//! Tests `lumenctl image`: how it tells foreground from background, and how it fits an image to a
//! matrix.

use std::fs::File;
use std::io::BufReader;

use image::codecs::gif::GifDecoder;
use image::{AnimationDecoder, DynamicImage, Rgba, RgbaImage};
use lumend_testbed::{Daemon, Process, assert_contains, until};

use crate::{BOARD, sh};

const WHITE: [u8; 4] = [255; 4];
const BLACK: [u8; 4] = [0, 0, 0, 255];
const RED: [u8; 4] = [220, 0, 20, 255];
const CLEAR: [u8; 4] = [0; 4];
const DISPLAYS: &str = "[chip.more]\nmodel = \"is31fl3236a\"\nbus = \"simulated\"\naddress = 0x3d\n\
    [matrix.gray]\noutputs = \"more:1-4\"\nwidth = 4\n\
    [matrix.clock]\nsegments = [\"more:5-12\", \"more:13-20\"]";

fn start() -> Daemon {
    Daemon::start(&format!("{BOARD}{DISPLAYS}"))
}

/// Draws an image that is ten times as wide and as tall as the matrix `sign`.
fn drawing(
    foreground: [u8; 4],
    background: [u8; 4],
    is_foreground: fn(u32, u32) -> bool,
) -> RgbaImage {
    RgbaImage::from_fn(110, 50, |x, y| {
        Rgba(if is_foreground(x, y) { foreground } else { background })
    })
}

fn block(x: u32, y: u32) -> bool {
    (20..50).contains(&x) && (10..40).contains(&y)
}

const BLOCK: &str = ".........../..###....../..###....../..###....../...........";

#[track_caller]
fn sign_after(daemon: &Daemon, script: &str) -> String {
    let shown = sh(daemon, &format!("{script}; lumenctl get sign shown"));
    let marks: Vec<_> =
        shown.split(' ').map(|level| if level == "0" { '.' } else { '#' }).collect();
    marks.chunks(11).map(String::from_iter).collect::<Vec<_>>().join("/")
}

#[track_caller]
fn shown(daemon: &Daemon, picture: RgbaImage, flags: &str) -> String {
    picture.save(daemon.bus.scratch("a.png")).unwrap();
    sign_after(daemon, &format!("lumenctl image sign a.png {flags}"))
}

#[test]
fn the_figure_is_lit_whatever_its_ground() {
    let daemon = start();
    let navy = [0, 0, 90, 255];
    for (foreground, background) in [
        (WHITE, BLACK),
        (BLACK, CLEAR),
        (WHITE, CLEAR),
        (RED, WHITE),
        (BLACK, WHITE),
        (WHITE, RED),
        (navy, BLACK),
    ] {
        assert_eq!(
            shown(&daemon, drawing(foreground, background, block), ""),
            BLOCK,
            "{foreground:?} on {background:?}"
        );
    }
    assert_eq!(shown(&daemon, drawing(BLACK, WHITE, block), "--invert"), BLOCK);
    assert!(
        shown(&daemon, drawing(BLACK, WHITE, block), "--bright").starts_with("###########/##...#")
    );
}

#[test]
fn white_on_black_stays_so_though_it_fills_most_of_the_border() {
    let picture = drawing(WHITE, BLACK, |x, y| !(x >= 80 && (10..40).contains(&y)));
    assert_eq!(
        shown(&start(), picture, ""),
        "###########/########.../########.../########.../###########"
    );
}

#[test]
fn a_thin_outline_survives() {
    let outline = |x, y| {
        (14..=95).contains(&x)
            && (14..=35).contains(&y)
            && ([14, 95].contains(&x) || [14, 35].contains(&y))
    };
    let daemon = start();
    for (foreground, background) in [(BLACK, CLEAR), (WHITE, BLACK), (BLACK, WHITE)] {
        assert_eq!(
            shown(&daemon, drawing(foreground, background, outline), ""),
            ".........../.#########./.#.......#./.#########./..........."
        );
    }
}

#[test]
fn a_result_that_is_all_on_or_all_off_gets_a_warning() {
    let daemon = start();
    for (color, warning) in [(WHITE, "every pixel is on"), (BLACK, "every pixel is off")] {
        drawing(color, color, block).save(daemon.bus.scratch("a.png")).unwrap();
        assert_contains(&daemon.shell("lumenctl image sign a.png").stderr, &[warning]);
    }
}

#[test]
fn a_wide_banner_scrolls_by_at_its_full_height() {
    let daemon = start();
    RgbaImage::from_fn(400, 50, |x, _| Rgba(if x < 190 { WHITE } else { BLACK }))
        .save(daemon.bus.scratch("a.png"))
        .unwrap();
    let looping = ["image", "sign", "a.png", "--speed", "50", "--loop"];
    let player = Process::spawn(daemon.bus.lumend_command("lumenctl").args(looping));
    until("it fills the sign", || !sign_after(&daemon, "true").contains('.'));
    drop(player);
    assert!(!sign_after(&daemon, "lumenctl image sign a.png --speed 1000").contains('#'));
    assert_eq!(sign_after(&daemon, "lumenctl image sign a.png --fit").matches('#').count(), 5);
}

#[test]
fn jpeg_bmp_animated_png_and_standard_input_are_read() {
    let daemon = start();
    let picture = DynamicImage::from(drawing(RED, WHITE, block)).into_rgb8();
    for name in ["a.jpg", "a.bmp"] {
        picture.save(daemon.bus.scratch(name)).unwrap();
        assert_eq!(sign_after(&daemon, &format!("lumenctl image sign {name}")), BLOCK);
        assert_eq!(
            sign_after(
                &daemon,
                &format!("lumenctl text sign A; cat {name} | lumenctl image sign -")
            ),
            BLOCK
        );
    }
    let mut encoder =
        png::Encoder::new(File::create(daemon.bus.scratch("a.png")).unwrap(), 110, 50);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_animated(2, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    for frame in [drawing(WHITE, BLACK, |x, _| x < 10), drawing(WHITE, BLACK, block)] {
        writer.write_image_data(&frame).unwrap();
    }
    writer.finish().unwrap();
    assert_eq!(sign_after(&daemon, "lumenctl image sign a.png"), BLOCK);
}

#[test]
fn a_gray_matrix_gets_the_levels_and_digits_get_no_picture() {
    let daemon = start();
    image::GrayImage::from_raw(4, 1, vec![0, 40, 130, 255])
        .unwrap()
        .save(daemon.bus.scratch("a.png"))
        .unwrap();
    assert_eq!(
        sh(&daemon, "lumenctl image gray a.png; lumenctl get gray pixels; lumenctl get gray depth"),
        "0 40 130 255\n8"
    );
    assert_contains(&daemon.shell("lumenctl image clock a.png").err(), &["seven-segment"]);
}

#[test]
fn watch_draws_digits_as_digits() {
    let expected = "\
clock
  ·     ━━━
·   ┃  ·   ┃
  ·     ━━━
·   ┃  ┃   ·
  ·  ●  ━━━ ·";
    assert_eq!(sh(&start(), "lumenctl text clock 1.2; lumenctl watch --frames 1 clock"), expected);
}

#[test]
fn a_gif_has_the_colors_of_the_png() {
    let demo = std::fs::read_to_string(lumend_testbed::in_repository("packaging/demo/board.toml"))
        .unwrap();
    let daemon = Daemon::start(&demo);
    sh(&daemon, "lumenctl set '*' off; lumenctl set bar -e 'rainbow period=999h'; lumenctl set ring -e 'spin period=999h tail=9'
        lumenctl set 'front_?' 30; lumenctl snapshot a.png; lumenctl snapshot a.gif --for 50ms");
    let exact = image::open(daemon.bus.scratch("a.png")).unwrap().into_rgba8();
    let gif = GifDecoder::new(BufReader::new(File::open(daemon.bus.scratch("a.gif")).unwrap()));
    let frame = gif.unwrap().into_frames().next().unwrap().unwrap().into_buffer();
    let worst = exact.iter().zip(frame.iter()).map(|(exact, near)| exact.abs_diff(*near)).max();
    assert!(worst.is_some_and(|worst| worst < 16), "{worst:?}");
}

#[test]
fn white_on_black_keeps_a_frame_at_its_edge_and_the_thickness_of_its_lines() {
    let daemon = start();
    let framed = drawing(WHITE, BLACK, |x, y| !((7..103).contains(&x) && (7..43).contains(&y)));
    assert_eq!(
        shown(&daemon, framed, ""),
        "###########/#.........#/#.........#/#.........#/###########"
    );
    let bar = drawing(WHITE, BLACK, |x, _| (21..33).contains(&x));
    assert_eq!(shown(&daemon, bar, ""), ["..#........"; 5].join("/"));
}

#[test]
fn a_color_matrix_shows_a_picture_in_full_color_and_a_text_in_its_own() {
    let daemon = lumend_testbed::Daemon::start(
        "[board.m]\nmodel = \"rgb-matrix-5x5\"\nbus = 1\ngamma = \"linear\"",
    );
    let color_at = |x: u32, y: u32| image::Rgb([50 * x as u8, 40, 50 * y as u8]);
    image::RgbImage::from_fn(5, 5, color_at).save(daemon.bus.scratch("gradient.png")).unwrap();
    let shown_after = |script: &str| {
        let shown = daemon.shell(&format!("{script}; lumenctl get m shown")).ok();
        shown.split_whitespace().map(|level| level.parse().unwrap()).collect::<Vec<u8>>()
    };
    let gradient: Vec<_> = (0..25).flat_map(|at| color_at(at % 5, at / 5).0).collect();
    assert_eq!(shown_after("lumenctl image m gradient.png"), gradient);
    assert_eq!(shown_after("lumenctl set m --pixels navy"), [0, 0, 128].repeat(25));
    assert_eq!(
        shown_after("lumenctl set m --pixels '.#' --color red")[..9],
        [0, 0, 0, 255, 0, 0, 0, 0, 0]
    );
    assert_eq!(
        shown_after("lumenctl set m --color lime; lumenctl set m --pixels '#'")[..6],
        [0, 255, 0, 0, 0, 0]
    );
    let letter = shown_after("lumenctl set m --text T --color '#ff8000'");
    assert!(
        letter.starts_with(&[255, 128, 0].repeat(3)) && letter.ends_with(&[0; 3]),
        "{letter:?}"
    );
}
