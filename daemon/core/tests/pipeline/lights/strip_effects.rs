//! Tests the exact pixels of `wipe`, `mirror`, `bounce`, `rainbow colors=` and `play stretch`.

use lumend_core::light::Patch;
use lumend_testbed::assert_contains;

use crate::rig::{Rig, chip, effect, text};

const RGB: &str = "colors = [\"red\", \"green\", \"blue\"]";

/// The light `l`, with this many `outputs`. Its `kind` is `led` or `matrix`.
fn light(kind: &str, outputs: usize, keys: &str) -> String {
    chip("3236a", &format!("refresh = \"off\"\n[{kind}.l]\noutputs = \"c:1-{outputs}\"\n{keys}"))
}

fn strip(length: usize) -> Rig {
    Rig::linear(&light("led", length, ""))
}

/// Draws `l`, with `#` for a full output, `.` for a dark one, and `+` for any other.
fn drawing(rig: &Rig) -> String {
    let mark = |level| match level {
        0 => '.',
        255 => '#',
        _ => '+',
    };
    rig.shown("l").into_iter().map(mark).collect()
}

/// Starts the effect, and draws `count` pictures of it that are 100 ms apart.
fn film(mut rig: Rig, text: &str, count: usize) -> String {
    rig.set("l", effect(text));
    let mut pictures = Vec::new();
    for _ in 0..count {
        pictures.push(drawing(&rig));
        rig.wait(100);
    }
    pictures.join(" ")
}

/// An animation of one frame, from a drawing.
fn still(drawing: &str) -> String {
    let pixels = drawing.chars().map(|mark| if mark == '#' { "FFF" } else { "000" });
    format!("100:{}", Vec::from_iter(pixels).join(","))
}

fn played(light: &str, frame: &str, keys: &str) -> String {
    film(Rig::with_animation(light, &still(frame)), &format!("play a {keys}"), 1)
}

#[test]
fn a_wipe_fills_and_then_empties_from_the_first_pixel() {
    for (length, text, wanted) in [
        (3, "wipe period=600", "#.. ##. ### .## ..# ... #.."),
        (3, "wipe period=600 reverse", "..# .## ### ##. #.. ... ..#"),
        (3, "wipe period=600 offset=1 repeat=1", ".#. .## ### #.# #.. ... ..."),
        (3, "wipe period=600 background=#333", "#++ ##+ ### +## ++# +++ #++"),
        (5, "wipe period=600 mirror", "..#.. .###. ##### ##.## #...# ..... ..#.."),
        (2, "wipe period=200 mirror", "## .. ## .. ## .. ##"),
    ] {
        assert_eq!(film(strip(length), text, 7), wanted, "{text}");
    }
}

#[test]
fn a_wipe_wakes_the_daemon_once_for_each_step() {
    let mut rig = strip(3);
    rig.set("l", effect("wipe period=6s"));
    let mut times = Vec::new();
    rig.sleep(0, |_| ());
    rig.sleep(6000, |rig| times.push(rig.now() - 5));
    assert_eq!(times, [1000, 2000, 3000, 4000, 5000, 6000]);
}

#[test]
fn a_wipe_crosses_a_matrix_in_columns_and_hides_its_text() {
    let mut rig = Rig::new(&chip("3730", ""));
    rig.set("c_1", Patch { effect: Some("wipe period=800 mirror".into()), ..text("8") });
    rig.wait(100);
    assert_eq!(rig.picture("c_1"), ["..####.."; 8]);
}

#[test]
fn mirror_starts_at_the_middle_and_an_odd_strip_shares_its_middle_pixel() {
    for (length, text, wanted) in [
        (8, "meter value=0.5 mirror", "..####.."),
        (8, "meter value=0.5 mirror reverse", "##....##"),
        (8, "meter value=0.25 mirror offset=4", "#......#"),
        (7, "meter value=0.6 mirror", ".+###+."),
        (7, "meter value=1 mirror", "#######"),
        (7, "chase mirror period=400", "#..#..# ..#.#.. .#...#."),
        (6, "spin mirror period=300", "+.##.+ .#++#. #+..+#"),
    ] {
        assert_eq!(film(strip(length), text, wanted.split(' ').count()), wanted, "{text}");
    }
    let matrix = Rig::new(&light("matrix", 10, "width = 5"));
    assert_eq!(film(matrix, "meter value=2 max=3 mirror", 1), ".###.".repeat(2));
}

#[test]
fn a_bouncing_comet_turns_at_each_end_and_its_tail_follows() {
    for (length, keys, wanted) in [
        (4, "period=600 tail=0", "#... .#.. ..#. ...# ..#. .#.. #..."),
        (4, "period=600 tail=1", "#+.. +#.. .+#. ..+# ..#+ .#+. #+.."),
        (4, "period=600 tail=0 reverse repeat=1", "...# ..#. .#.. #... .#.. ..#. ...."),
        (5, "period=400 tail=0 mirror", "..#.. .#.#. #...# .#.#. ..#.. .#.#. #...#"),
        (2, "period=200", "#. .# #. .# #. .# #."),
    ] {
        assert_eq!(film(strip(length), &format!("spin bounce {keys}"), 7), wanted, "{keys}");
    }
}

#[test]
fn a_comet_with_no_room_to_bounce_is_steady_and_idle() {
    let mut rig = strip(2);
    rig.set("l", effect("spin bounce mirror"));
    assert_eq!((drawing(&rig), rig.engine.next_due()), ("##".into(), None));
}

#[test]
fn a_rainbow_spreads_and_turns_the_colors_that_it_is_given() {
    const RED: [u8; 3] = [255, 0, 0];
    const WHITE: [u8; 3] = [255; 3];
    const BLUE: [u8; 3] = [0, 0, 255];
    let cases: [(&str, u64, &[[u8; 3]]); 7] = [
        ("colors=red,white,blue", 0, &[RED, WHITE, BLUE]),
        ("colors=red,white,blue", 1000, &[WHITE, BLUE, RED]),
        ("colors=red,white,blue reverse", 1000, &[BLUE, RED, WHITE]),
        ("colors=red,white,blue mirror", 0, &[BLUE, WHITE, RED, WHITE, BLUE]),
        ("colors=red,white,blue", 200, &[[255, 51, 51]]),
        ("colors=f00,#0000ff", 0, &[RED, [128, 0, 128], BLUE, [128, 0, 128]]),
        ("mirror", 0, &[[0, 255, 255], RED, RED, [0, 255, 255]]),
    ];
    for (keys, millis, wanted) in cases {
        let mut rig = Rig::linear(&light("led", 3 * wanted.len(), RGB));
        rig.set("l", effect(&format!("rainbow period=3s {keys}")));
        rig.wait(millis);
        assert_eq!(rig.shown("l"), wanted.as_flattened(), "{keys} at {millis}");
    }
}

#[test]
fn a_rainbow_of_one_color_is_idle_and_a_bad_list_is_refused() {
    let mut rig = Rig::linear(&light("led", 6, RGB));
    rig.set("l", effect("rainbow colors=red"));
    assert_eq!((drawing(&rig), rig.engine.next_due()), ("#..#..".into(), None));
    for (list, words) in [
        ("red,bleu", "\"bleu\" is not a color"),
        ("red,,blue", "\"\" is not a color"),
        ("255,128,100", "write #ff8064"),
    ] {
        let refusal = rig.refusal("l", effect(&format!("rainbow colors={list}")));
        assert_contains(&refusal.message, &[words]);
    }
}

#[test]
fn stretch_repeats_or_merges_pixels_and_blurs_no_edge() {
    for (frame, keys, wanted) in [
        ("#.", "stretch", "###..."),
        (".#.", "stretch", "..###.."),
        ("#..", "stretch offset=1", ".##..."),
        ("#..", "stretch reverse", "....##"),
        ("####....", "stretch", "##.."),
        ("...#", "stretch", "#"),
        ("#.", "stretch mirror", "..####.."),
        // With `mirror`, frames of the whole light or of half of it need no `stretch`.
        ("#..", "mirror", "..#.."),
        (".....#", "mirror", "#....#"),
    ] {
        assert_eq!(played(&light("led", wanted.len(), ""), frame, keys), wanted, "{frame} {keys}");
    }
}

#[test]
fn a_lone_pixel_lights_just_one_pixel_of_any_shorter_strip() {
    for (length, lit) in (1..12).flat_map(|length| (0..12).map(move |lit| (length, lit))) {
        let frame = ".".repeat(lit) + "#" + &".".repeat(11 - lit);
        let shown = played(&light("led", length, ""), &frame, "stretch");
        assert_eq!(shown.replace('.', ""), "#", "{frame} on {length}");
    }
}

#[test]
fn a_stretched_animation_keeps_its_colors_and_ramps_to_a_fill() {
    let mut rig = Rig::with_animation(&light("led", 6, RGB), "100:F00,003,000,00F\n100:000");
    rig.set("l", effect("play a stretch smooth"));
    assert_eq!(rig.shown("l"), [255, 0, 0, 0, 0, 255]);
    rig.wait(80);
    assert_eq!(rig.shown("l"), [51, 0, 0, 0, 0, 51]);
}

#[test]
fn on_a_matrix_a_row_is_stretched_across_and_a_picture_is_mirrored_row_by_row() {
    let matrix = light("matrix", 8, "width = 4");
    for (frame, keys, wanted) in [
        ("#.", "stretch", "##..##.."),
        ("#......#", "stretch", "#......#"),
        ("#......#", "mirror", ".##.#..#"),
        ("#..#", "mirror", ".##.#..#"),
    ] {
        assert_eq!(played(&matrix, frame, keys), wanted, "{frame} {keys}");
    }
}

#[test]
fn the_rings_animations_fit_any_ring_and_point_where_offset_says() {
    for (length, text, wanted) in [
        (12, "play think", "#...++#...++"),
        (24, "play think", "##......++++##......++++"),
        (6, "play think", "#.+#.+"),
        (12, "play listen offset=3", "+++#++++++++"),
        (8, "play listen offset=7", "+++++++#"),
        (36, "play listen offset=20", "+++++++++++++++++++###++++++++++++++"),
        (1, "play listen", "#"),
    ] {
        assert_eq!(film(strip(length), text, 1), wanted, "{text} on {length}");
    }
}

#[test]
fn the_full_form_has_a_key_only_if_it_is_in_use() {
    let mut rig = Rig::new(&light("led", 36, RGB));
    for (text, full) in [
        ("wipe", "wipe period=1000"),
        ("spin bounce=false mirror=false", "spin period=1000 tail=4"),
        ("spin mirror bounce", "spin period=1000 tail=2 bounce=true mirror=true"),
        ("rainbow", "rainbow period=5000"),
        ("rainbow colors=red,00F", "rainbow period=5000 colors=#ff0000,#0000ff"),
        ("meter value=40% min=0 max=1", "meter value=0.4"),
        ("meter value=0x10 max=60°C", "meter value=16 min=0 max=60"),
        ("meter value=2 max=1", "meter value=2 min=0 max=1"),
        ("play think", "play think"),
        ("play think stretch", "play think stretch=true"),
    ] {
        rig.set("l", effect(text));
        assert_eq!(rig.light("l").base().effect.to_string(), full);
    }
}
