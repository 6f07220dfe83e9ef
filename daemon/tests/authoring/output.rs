//! A product's test judges what the simulated LEDs put out, and not what was asked of them.

use lumend_testbed::{Product, assert_contains};

use crate::product;

const STRIP: &str = "[chip.c]\nmodel = \"is31fl3236a\"\nbus = 1\naddress = 0x3c\n\
                     [led.s]\noutputs = \"c:1-12\"\ncolors = [\"red\", \"green\", \"blue\"]\n";

/// Asserts that each of the `holding` expectations holds after the lines of `before`, and that each
/// of the `failing` ones fails.
#[track_caller]
fn judge(product: &Product, before: &str, holding: &[&str], failing: &[&str]) {
    for (lines, code) in [(holding, 0), (failing, 1)] {
        for line in lines {
            let outcome = product.test(format!("{before}\nexpect {line}"));
            assert_eq!(outcome.code, Some(code), "{line}: {outcome:?}");
        }
    }
}

fn strip(keys: &str) -> Product {
    Product::new(&format!("{STRIP}{keys}"))
}

#[test]
fn a_dark_light_has_no_color_and_no_level() {
    judge(&strip(""), "", &["s is dark", "s is 0%", "s has 0 lit"], &["s is white", "s is 1%"]);
    let dimmed = "color = \"red\"\neffect = \"timer\"\n[scene.off]\nactive = true\ndim = 0";
    judge(&strip(dimmed), "", &[], &["s is red"]);
    let no_blinks = "[input.n]\ndefault = 0\n[scene.code]\nactive = true\n\
                     leds.s = { color = \"red\", effect = \"timer count={n}\" }";
    judge(&strip(no_blinks), "", &[], &["s is red"]);
}

#[test]
fn the_colors_of_an_effect_are_the_ones_that_count() {
    judge(&strip("effect = \"pattern red 1s red 1s\""), "", &["s is red"], &["s is white"]);
    judge(&strip("effect = \"rainbow\""), "", &["s pixel 0 is red"], &["s is red", "s is white"]);
}

#[test]
fn a_light_that_blinks_or_breathes_has_its_color_all_through() {
    for effect in [
        "timer",
        "breathe",
        "heartbeat",
        "play beacon",
        "pattern orange 500 orange 0 black 500 black 0",
    ] {
        let keys = format!("color = \"orange\"\neffect = {effect:?}");
        let test = "expect s is orange\nwait 130ms\n".repeat(20);
        strip(&keys).test(&test).ok();
        judge(&strip(&keys), "wait 600ms", &[], &["s is red", "s is yellow"]);
    }
    let rare = "color = \"red\"\neffect = \"timer delay_on=100 delay_off=1h\"";
    judge(&strip(rare), "wait 1s", &["s is red"], &[]);
    // This chip runs the breath by itself.
    let breath =
        "[scene.s]\nactive = true\nleds.status = { color = \"orange\", effect = \"breathe\" }";
    product(breath).test("expect status is orange\nwait 130ms\n".repeat(20)).ok();
    judge(&product(breath), "", &[], &["status is red"]);
}

#[test]
fn a_color_holds_at_any_level_and_with_any_gamma_or_balance() {
    let lights =
        ["", "gamma = 2.2", "gamma = \"datasheet-64\"", "balance = [1.0, 0.6, 0.5]", "scale = 0.3"];
    for keys in lights {
        for brightness in [100, 60, 35] {
            let product =
                strip(&format!("{keys}\ncolor = \"orange\"\nbrightness = \"{brightness}%\""));
            judge(&product, "", &["s is orange"], &["s is red", "s is yellow", "s is #ff7000"]);
        }
    }
}

#[test]
fn pixels_are_judged_one_by_one() {
    let bar = strip("color = \"red\"\neffect = \"meter value=0.375\"");
    let holding = [
        "s has 2 lit",
        "s looks ##..",
        "s looks ##  # the rest is dark",
        "s is red",
        "s pixel 0 is 100%",
        "s pixel 1 is lit",
        "s pixel 1 is red",
        "s pixel 2 is dark",
    ];
    let failing =
        ["s has 3 lit", "s looks ..##", "s looks #", "s pixel 1 is 100%", "s pixel 3 is red"];
    judge(&bar, "", &holding, &failing);
    assert_contains(&bar.test("expect s looks ..##").stdout, &["\n    ##..\n"]);
    let spin = strip("effect = \"spin tail=0\"");
    judge(&spin, "", &["s pixel 1 blinks 2 in 2s"], &["s blinks 2 in 2s"]);
}

#[test]
fn a_matrix_is_judged_by_rows_and_its_text_must_be_seen() {
    let matrix = "[matrix.m]\noutputs = \"c:13-18\"\nwidth = 3\nserpentine = true\npixels = [9, 0, 0, 9, 9, 0]";
    let holding =
        ["m looks #../##.", "m looks #.. ##.", "m pixel 1,1 is lit", "m pixel 1, 0 is dark"];
    judge(
        &strip(matrix),
        "",
        &holding,
        &["m looks ##./#..", "m looks #.. ###", "m pixel 2,1 is lit"],
    );

    let sign = |keys| {
        Product::new(&format!("[board.m]\nmodel = \"scroll-phat\"\nbus = 2\ntext = \"Hi\"\n{keys}"))
    };
    for keys in ["", "effect = \"timer\"", "effect = \"scroll\""] {
        judge(&sign(keys), "wait 600ms", &["m reads Hi"], &["m reads Ho", "m reads ''"]);
    }
    let cropped =
        Product::new("[board.m]\nmodel = \"micro-dot-phat\"\nbus = 1\ntext = \"Error 42\"");
    judge(&cropped, "", &["m reads Error"], &["m reads Error 42", "m reads Err"]);
    for keys in ["brightness = 0", "effect = \"meter value=1\""] {
        judge(&sign(keys), "", &[], &["m reads Hi"]);
    }
}

#[test]
fn the_level_of_a_light_that_the_kernel_runs_is_not_known() {
    let product = product(
        "[led.k]\nkernel-leds = \"absent\"\n[scene.s]\nwhen = \"a for 1s\"\nleds.k.effect = \"kernel timer\"",
    );
    judge(&product, "", &["k runs none", "k is dark"], &["k runs timer"]);
    judge(&product, "set a 1\nwait 1s", &["k runs timer"], &["k runs heartbeat", "k runs none"]);
    for line in
        ["wait 1s\nexpect k is lit", "wait 1s\nexpect k has 1 lit", "expect k blinks 0 in 10s"]
    {
        let outcome = product.test(format!("set a 1\n{line}"));
        assert_eq!(outcome.code, Some(78), "{line}");
        assert_contains(&outcome.stderr, &["expect k runs timer"]);
    }
}

#[test]
fn a_test_keeps_the_frame_rate() {
    let timer = "effect = \"timer delay_on=50 delay_off=50\"";
    judge(&strip(timer), "", &["s blinks 10 in 1s"], &[]);
    let slow = Product::new(&format!("frame-rate = 10\n{STRIP}{timer}"));
    judge(&slow, "", &["s blinks 1 in 1s"], &["s blinks 10 in 1s"]);
    judge(&slow, "wait 1h", &["s is dark"], &[]);
}

#[test]
fn a_busy_neighbor_does_not_change_the_count_of_blinks() {
    let product = strip("effect = \"rainbow\"\n[led.t]\noutputs = \"c:13\"\neffect = \"timer\"");
    product.test("expect t blinks 60 in 1min\nexpect s pixel 0 is red").ok();
}

#[test]
fn a_pixel_that_is_named_by_its_output_shows_a_light_that_is_upside_down() {
    let bar = "effect = \"meter value=0.25\"";
    let (first, last) = (["s pixel c:2 is lit", "s looks #"], ["s pixel c:10 is lit", "s looks #"]);
    judge(&strip(bar), "", &first, &last[..1]);
    judge(&strip(&format!("{bar}\nreverse = true\noffset = 3")), "", &last, &first[..1]);

    let matrix =
        "[matrix.m]\noutputs = \"c:13-16\"\nwidth = 2\nrotate = 180\npixels = [9, 0, 0, 0]";
    judge(&strip(matrix), "", &["m pixel c:16 is lit"], &["m pixel c:13 is lit"]);
    assert_eq!(strip(matrix).test("expect m pixel c:1 is lit").code, Some(78));
}
