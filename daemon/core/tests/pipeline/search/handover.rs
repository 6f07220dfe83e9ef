//! Searches for anything by which the lights show that another process has taken over. Two rigs get
//! the same calls, and one of them hands over now and then.

use std::fmt::Write;

use lumend_core::light::Patch;

use super::dice::{Dice, search, trace};
use crate::rig::{Rig, chip};

/// Everything here has `restore` or a source, since nothing else outlasts a handover.
const BOARD: &str = r#"
outputs = "1-40"
[led.lamp]
outputs = "c:1"
restore = true
[led.bar]
outputs = "c:2-5"
restore = true
[led.pin]
gpio = "LED"
active-low = true
restore = true
[matrix.sign]
outputs = "c:6-40"
width = 5
[input.a]
restore = true
default = 0
[input.b]
restore = true
default = 0
timeout = "450ms"
[input.n]
restore = true
default = 3
[input.file]
file = "/run/value"
default = 0
timeout = "650ms"
[input.heat]
file = "/run/heat"
step = 4
[input.echo]
from = "a"
default = 0
timeout = "350ms"
[input.echo-of-echo]
from = "echo"
timeout = "250ms"
[input.file-is-news]
from = "file"
map = { "*" = true }
timeout = "850ms"
[input.coarse-heat]
from = "heat"
step = 5
"#;
const LIGHTS: [&str; 4] = ["lamp", "bar", "pin", "sign"];
const FOLLOWERS: [&str; 4] = ["echo", "echo-of-echo", "file-is-news", "coarse-heat"];
const SCENES: usize = 4;

const SWITCHES: [&str; 15] = [
    "restore = true",
    "active = true",
    "when = \"a\"",
    "when = \"not a\"",
    "when = \"b\"",
    "when = \"file\"",
    "when = \"heat >= 8\"",
    "when = \"a for 300ms\"",
    "when = \"not (a for 200ms)\"",
    "when = \"((a for 100ms) and n > 2) for 200ms\"",
    "when = \"a changes\"",
    "when = \"echo changes\"",
    "when = \"echo-of-echo for 100ms\"",
    "when = \"file-is-news\"",
    "when = \"coarse-heat >= 5\"",
];
const EFFECTS: [&str; 8] = [
    "none",
    "none",
    "timer delay_on=30 delay_off=50",
    "timer delay_on=20 delay_off=20 count={n} pause=100",
    "timer delay_on=40 delay_off=40 repeat=3",
    "breathe period=300",
    "play beacon speed={n}",
    "play think speed={n} mirror",
];

fn product(dice: &mut Dice) -> String {
    let mut text = chip("3731", BOARD);
    for n in 0..SCENES {
        let switch = dice.pick(&SWITCHES);
        let has_timeout =
            switch.contains("changes") || (!switch.contains("restore") && dice.chance(30));
        writeln!(text, "[scene.s{n}]\npriority = {}\n{switch}", dice.below(2)).unwrap();
        text += if has_timeout { "timeout = \"700ms\"\n" } else { "" };
        text += dice.pick(&["", "fade = \"400ms\"\n"]);
        text += dice.pick(&["", "fade-out = \"500ms\"\n"]);
        text += dice.pick(&["", "", "dim = 0.3\n"]);
        let light = dice.pick(&LIGHTS);
        let look = match light {
            "sign" => "text = \"{n}\", effect = \"scroll speed=30\"".into(),
            _ => format!("effect = {:?}", dice.pick(&EFFECTS)),
        };
        let level = dice.pick(&["90", "255", "\"{n}\""]);
        let is_transparent = dice.chance(30);
        writeln!(
            text,
            "leds.{light} = {{ {look}, brightness = {level}, transparent = {is_transparent} }}"
        )
        .unwrap();
    }
    text
}

#[test]
fn search_for_a_handover_that_shows() {
    search("handovers", (150, 20_000), |dice| {
        let product = product(dice);
        trace(&product);
        let mut readings = [("file", "0"), ("heat", "6")];
        let mut rigs = [(); 2].map(|()| Rig::cold(&product));
        rigs.iter_mut().for_each(|rig| rig.report(&readings));
        let mut handovers = 0;
        for _ in 0..30 {
            if dice.chance(25) {
                trace(format_args!("a handover at {}", rigs[1].now()));
                handovers += 1;
                rigs[1].hand_over_to(rigs[1].engine.setup());
                rigs[1].report(&readings);
            } else {
                act(&mut rigs, &mut readings, dice);
            }
            for _ in 0..dice.pick(&[1, 3, 12]) {
                let [steady, handing] = rigs.each_mut().map(|rig| {
                    rig.wait(10);
                    (LIGHTS.map(|light| rig.shown(light)), rig.active_scenes())
                });
                // A daemon may sleep through a bump of one step where two fades cross.
                let mut levels = steady.0.iter().flatten().zip(handing.0.iter().flatten());
                let are_alike = levels.all(|(&one, &other)| one.abs_diff(other) <= 1);
                let now = rigs[0].now();
                assert!(are_alike && steady.1 == handing.1, "at {now}: {steady:?}, {handing:?}");
                for name in FOLLOWERS {
                    let [steady, handing] = rigs.each_ref().map(|rig| rig.engine.input_value(name));
                    assert_eq!(steady, handing, "{name} at {now}");
                }
            }
        }
        handovers
    });
}

fn act(rigs: &mut [Rig; 2], readings: &mut [(&'static str, &'static str); 2], dice: &mut Dice) {
    match dice.below(10) {
        0..5 => {
            let (input, value) = dice.pick(&[
                ("a", "0"),
                ("a", "1"),
                ("b", "1"),
                ("n", "2"),
                ("n", "5"),
                ("n", "100"),
            ]);
            trace(format_args!("{input} = {value}"));
            rigs.iter_mut().for_each(|rig| rig.set_input(input, value));
        }
        5..7 => {
            let source = dice.below(2);
            readings[source].1 = dice.pick(&["0", "5", "7", "9"]);
            trace(format_args!("{:?} is read", readings[source]));
            rigs.iter_mut().for_each(|rig| rig.report(&[readings[source]]));
        }
        7 => {
            let (scene, is_on) = (dice.below(SCENES), dice.chance(60));
            if rigs[0].engine.scenes().nth(scene).unwrap().spec.restore {
                trace(format_args!("s{scene}: {is_on}"));
                for rig in rigs {
                    rig.switch_scene(scene, is_on);
                    rig.step();
                }
            }
        }
        _ => {
            let light = dice.pick(&LIGHTS[..3]);
            let patch = Patch {
                brightness: dice.maybe(70, |dice| dice.pick(&[0, 40, 255])),
                scale: dice.maybe(30, |dice| dice.pick(&[0.2, 1.0])),
                effect: dice.maybe(30, |_| "breathe period=500".into()),
                fade_ms: dice.maybe(70, |_| 600),
                ..Patch::default()
            };
            trace(format_args!("{light}: {patch:?}"));
            rigs.iter_mut().for_each(|rig| rig.set(light, patch.clone()));
        }
    }
}
