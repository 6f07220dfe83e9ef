//! `lumend --legend`, and the key `description`.

use lumend_testbed::assert_contains;

use crate::product;

#[test]
fn each_light_has_its_looks_from_the_top_priority_down() {
    let product = product(
        r#"[input.charge]
        description = "the charge"
        map = [[0, "red"], [100, "lime"]]
        [scene.battery]
        when = "charge != ''"
        leds.status.color = "{charge}"
        [scene.fault]
        description = "It has a fault."
        priority = 9
        leds.status = { color = "red", effect = "timer delay_on=100 delay_off=100" }
        leds."front_?" = { effect = "timer count=3", brightness = "10%" }
        [scene.night]
        description = "It is night."
        priority = 5
        dim = 0.1"#,
    );
    let legend = r#"# What the lights mean

If several lines of a table apply, the light shows the first.

## status

| The light is | Meaning |
|-|-|
| red, blinking fast | It has a fault. |
| as below, but dimmed | It is night. |
| red or green (by the charge) | battery (when charge != '') |
| dark | None of the above |

## front\_4, front\_5, front\_6

| The light is | Meaning |
|-|-|
| blinking 3 times between pauses, dim | It has a fault. |
| dark | None of the above |"#;
    assert_eq!(product.lumend(&["--legend"]).ok(), legend);
}

#[test]
fn the_authors_text_stays_text() {
    let product = product(
        "[led.lamp]\noutputs = \"front:4\"\ndescription = \"1. not a list\"\n\
         [scene.s]\nleds.lamp = {}\ndescription = \"a | <b>*c*</b>\\n# [d](e) {a}\"",
    );
    assert_contains(
        &product.lumend(&["--legend"]).ok(),
        &["\n1\\. not a list\n", r"| on | a \| \<b\>\*c\*\</b\> \# \[d\](e) {a} |"],
    );
}

#[test]
fn every_effect_has_words_of_its_own() {
    let wiring = "[led.ring]\noutputs = \"front:4-6\"\n[led.act]\nkernel-leds = \"absent\"\n[board.sign]\nmodel = \"scroll-phat\"\nbus = 2\n";
    let scenes = lumend_core::effect::EFFECTS.iter().map(|effect| {
        let light = match effect.name {
            "scroll" => "sign = { text = \"a\",",
            "kernel" => "act = {",
            "rainbow" => "status = {",
            _ => "ring = {",
        };
        format!("[scene.{}]\nleds.{light} effect = {:?} }}\n", effect.name, effect.example)
    });
    let legend =
        product(&(wiring.to_owned() + &scenes.collect::<String>())).lumend(&["--legend"]).ok();
    assert!(legend.contains("| heartbeat |") && !legend.contains("with the effect"), "{legend}");
}

#[test]
fn lights_that_differ_only_in_their_numbers_share_a_table() {
    let ports = "[led.\"lan${n}\"]\neach = { n = \"1-5\", out = \"1-5\" }\noutputs = \"c:${out}\"\n\
                 [scene.\"up${n}\"]\neach = { n = \"1-5\", e = \"0-4\" }\ndescription = \"Port ${n} has 1 link, eth${e}.\"\nleds.\"lan${n}\" = {}\n\
                 [scene.other]\ndescription = \"Port 9 has 2 link, eth8.\"\nleds.c_9 = {}";
    let chip = "[chip.c]\nmodel = \"is31fl3236a\"\nbus = 1\naddress = 0x3c\n";
    let legend = lumend_testbed::Product::new(&format!("{chip}{ports}")).lumend(&["--legend"]).ok();
    let parts = [
        "## lan1 to lan5\n\nN is the number",
        "| on | Port N has 1 link, eth(N-1). |",
        "Port 9 has 2",
    ];
    lumend_testbed::assert_contains(&legend, &parts);
    assert_eq!(legend.matches("## ").count(), 2, "{legend}");
}

#[test]
fn the_effect_off_is_called_dark() {
    let product = product(
        r#"[input.link]
        map = { busy = "timer", down = "off" }
        [scene.net]
        leds.status = { color = "red", effect = "{link}" }
        [scene.quiet]
        leds.status = { color = "{tint}", effect = "off" }
        [input.tint]"#,
    );
    let legend = product.lumend(&["--legend"]).ok();
    assert_contains(&legend, &["| dark | quiet |", "| red, blinking or dark (by link) | net |"]);
}

#[test]
fn the_keys_of_a_strips_effects_have_words() {
    let mut text = String::from(
        r#"[led.ring]
        outputs = "c:1-12"
        colors = ["red", "green", "blue"]
        [chip.c]
        model = "is31fl3236a"
        bus = 2
        address = 0x3c
        [input.heat]
        description = "the temperature"
        [input.target]
        description = "the target"
        "#,
    );
    let looks = [
        ("wipe period=3s", "filling and emptying slowly"),
        ("spin bounce", "sweeping to and fro"),
        ("chase mirror reverse", "with running lights from both ends"),
        ("rainbow colors=red,white,blue", "| red, white and blue, changing colors"),
        (
            "meter value={heat} max={target} mirror",
            "as a bar from the middle, following the temperature, full at the target",
        ),
    ];
    for (n, (effect, _)) in looks.iter().enumerate() {
        text += &format!("[scene.s{n}]\npriority = {n}\nleds.ring.effect = {effect:?}\n");
    }
    let legend = product(&text).lumend(&["--legend"]).ok();
    for (_, words) in looks {
        assert_contains(&legend, &[&format!("{words} |")]);
    }
}

#[test]
fn a_table_of_patterns_is_told_by_their_colors() {
    let config =
        std::fs::read_to_string(lumend_testbed::in_repository("packaging/examples/settings.toml"));
    let legend = lumend_testbed::Product::new(&config.unwrap()).lumend(&["--legend"]).ok();
    assert_contains(
        &legend,
        &["| dark, green, blue, blue pulsing, red or red blinking (by the setting"],
    );
}
