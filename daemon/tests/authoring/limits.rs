//! Files that are small, and ask for more than the limits allow.

use lumend_testbed::{Product, assert_contains};

use crate::{product, scene};

/// Sparse matrices of 128 by 128 pixels, called m0, m1 and so on.
fn matrices(count: usize) -> String {
    let matrix = |n| {
        format!(
            "[chip.c{n}]\nmodel = \"is31fl3730\"\nbus = {n}\naddress = 0x60\n\
             [matrix.m{n}]\ntiles = [{{ source = \"c{n}:1\", x = 120, y = 120 }}]\n"
        )
    };
    (0..count).map(matrix).collect()
}

fn scenes(count: usize, keys: &str) -> String {
    format!("[scene.\"s${{n}}\"]\neach = {{ n = \"1-{count}\" }}\n{keys}\n")
}

#[track_caller]
fn assert_too_large(config: &str) {
    let outcome = Product::new(config).lumend(&["--check"]);
    assert_eq!(outcome.code, Some(78), "{}", outcome.stdout);
    assert_contains(&outcome.stderr, &["lumend.toml:", "the scenes come to more than 64 MiB"]);
}

#[test]
fn a_color_that_fills_a_matrix_counts_with_all_of_its_pixels() {
    let filled =
        |count, color| matrices(1) + &scenes(count, &format!("leds.m0.pixels = [{color:?}]"));
    Product::new(&filled(100, "white")).lumend(&["--check"]).ok();
    assert_too_large(&filled(3000, "white"));
    assert_too_large(&filled(5000, "black"));
}

#[test]
fn a_text_with_placeholders_counts_for_each_light() {
    let text = format!("leds.\"m*\".text = \"{}\"", "{a}".repeat(1000));
    assert_too_large(&(matrices(16) + "[input.a]\n" + &scenes(100, &text)));
}

#[test]
fn a_condition_one_byte_past_the_limit_is_a_short_error() {
    let check = |bytes: usize| {
        let when = format!("a = {}", "x".repeat(bytes - "a = ".len()));
        product(&scene("s", &when, "red", "")).lumend(&["--check", "--strict"])
    };
    check(4096).ok();
    let outcome = check(4097);
    assert_eq!(outcome.code, Some(78));
    assert_contains(&outcome.stderr, &["error", "the most is 4096 bytes"]);
    assert!(outcome.stderr.len() < 200, "{}", outcome.stderr);
}
