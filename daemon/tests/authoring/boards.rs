//! One image for several boards, with `compatible` and `enabled`.

use lumend_testbed::assert_contains;

use crate::{product, scene};

#[test]
fn a_file_counts_only_on_its_boards() {
    let product = product(&scene("s", "not a", "red", ""));
    product.write(
        "conf.d/blue.toml",
        "compatible = [\"acme,b\", \"acme,c\"]\nscene.s.leds.status.color = \"blue\"",
    );
    product.write("a.test", "expect status is blue");
    let on = |board, task: &[&str]| product.lumend(&[&["--compatible", board], task].concat());
    assert_eq!(
        ["acme,a", "ACME,c"].map(|board| on(board, &["--test", "a.test"]).code),
        [Some(1), Some(0)]
    );
    assert_contains(&on("acme,b", &["--legend"]).ok(), &["| blue |"]);
    assert_contains(
        &on("acme,a", &["--check", "--strict"]).ok(),
        &["other boards: conf.d/blue.toml"],
    );

    product.write("lumend.toml", "compatible = \"acme,a\"");
    assert_contains(&product.lumend(&["--check"]).stderr, &["lumend.toml:1: ", "conf.d"]);
}

#[test]
fn any_table_can_be_left_out_and_scenes_pass_over_its_lights() {
    let product = product(
        r#"[board.sign]
        model = "scroll-phat"
        bus = 2
        [supply.usb]
        chips = ["front", "sign"]
        max-current = 500
        [scene.s]
        once = true
        dim."stat*" = 0.5
        leds.status.effect = "timer repeat=1"
        leds.front_6 = {}
        leds."si*".text = "a"
        [scene.t]
        leds.sign.text = "{a}""#,
    );
    let cases: [(&[&str], &str); 7] = [
        (&["led.status"], "2 chips, 7 lights, 2 scenes, 2 inputs"),
        (&["chip.front"], "1 chip, 1 light, 2 scenes"),
        (&["board.sign"], "1 chip, 4 lights, 2 scenes"),
        (&["chip.front", "board.sign"], "0 chips, 0 lights, 2 scenes"),
        (&["supply.usb", "scene.t", "input.a"], "5 lights, 1 scene, 1 input"),
        (&["scene.t.leds.sign"], "5 lights, 2 scenes"),
        (&["input.a"], "needs the input a"),
    ];
    for (tables, expected) in cases {
        product.write(
            "conf.d/lite.toml",
            tables.iter().map(|table| format!("{table}.enabled = false\n")).collect::<String>(),
        );
        let outcome = product.lumend(&["--check"]);
        assert_contains(&(outcome.stdout + &outcome.stderr), &[expected]);
    }
    product.write("conf.d/lite.toml", "chip.front.enabled = false");
    product.write("conf.d/more.toml", "chip.front.enabled = true");
    assert_contains(&product.lumend(&["--check"]).ok(), &["2 chips, 5 lights"]);
}

#[test]
fn a_light_on_gpio_lines_is_checked_tested_and_explained_with_no_hardware() {
    let product = lumend_testbed::Product::new(
        r#"[led.status]
        gpio = ["R", "G", "B"]
        colors = "RGB"
        active-low = true
        [input.busy]
        [scene.busy]
        when = "busy"
        leds.status = { color = "orange", brightness = "10%" }"#,
    );
    product.lumend(&["--check", "--strict"]).ok();
    product.test("expect status is dark\nset busy true\nexpect status is yellow").ok();
    assert_contains(&product.lumend(&["--legend"]).ok(), &["| yellow |"]);
}
