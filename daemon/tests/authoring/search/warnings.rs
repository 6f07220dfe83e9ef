//! Compares the warnings of `--check` with what the real engine does for every value of the inputs.

use std::collections::HashSet;

use lumend::authoring::check::{Kind, analyze};
use lumend_core::effect::EFFECTS;
use lumend_core::engine::LayerOwner;

use super::dice::{Dice, search, trace};
use crate::rig::{Rig, chip, config};

/// Clients set the first three inputs, and the others follow those.
const INPUTS: &str = r#"
[input.a]
restore = true
[input.n]
restore = true
map = [[0, 0], [4, 4]]
step = 2
[input.m]
restore = true
map = { 1 = "x", 2 = "y" }
[map]
size = [[0, "low"], [2, "high"]]
[input.size]
from = "a"
map = "size"
[input.mood]
from = "m"
map = { x = "glad" }
default = "sad"
[input.echo]
from = "mood"
[input.brief]
from = "m"
timeout = "1500ms"
"#;
/// Between them, these give the clauses below every combination of truths that any values could.
const READINGS: [(&str, &[&str]); 3] = [
    (
        "a",
        &[
            "", "x", "true", "-1", "0", "0 V", "1", "1 V", "1.5", "1.5 V", "2", "2 V", "3", "3 V",
            "5",
        ],
    ),
    ("n", &["", "0", "2", "4"]),
    ("m", &["", "1", "2"]),
];
const CLAUSES: [&str; 13] = [
    "a", "a = x", "a != 2", "a > 1", "a <= 2", "a < {n}", "n", "n > 2", "n < 2", "n = 3", "m = x",
    "m != y", "m = ''",
];
const CLAUSES_ON_FOLLOWERS: [&str; 8] = [
    "size = low",
    "size != high",
    "mood = glad",
    "mood = sad",
    "echo = sad",
    "echo != sad",
    "brief = x",
    "brief = ''",
];
/// With these parts, a condition that never holds may be missed: a `for`, a comparison of two
/// inputs, and a follower whose value cannot be worked out for every value of its leader.
const INEXACT_PARTS: [&str; 5] = [" for ", "{n}", "size", "echo", "brief"];

fn random_condition(dice: &mut Dice, depth: u32) -> String {
    let kind = if depth == 0 { 0 } else { dice.below(8) };
    let mut part = || format!("({})", random_condition(dice, depth - 1));
    match kind {
        1 => format!("not {}", part()),
        2 => format!("{} for 1s", part()),
        3 | 4 => format!("{} and {}", part(), part()),
        5 => format!("{} or {}", part(), part()),
        _ if dice.chance(30) => dice.pick(&CLAUSES_ON_FOLLOWERS).into(),
        _ => dice.pick(&CLAUSES).into(),
    }
}

fn random_scene(dice: &mut Dice, number: usize) -> String {
    let look = match dice.below(6) {
        0 => "dim.lamp = 0.5".into(),
        1 => "leds.lamp = { brightness = 9, transparent = true }".into(),
        _ => format!("leds.lamp.brightness = {}", dice.within(1..=3)),
    };
    let timeout = dice.pick(&["", "", "", "", "timeout = 500"]);
    format!(
        "[scene.s{number}]\nwhen = \"{}\"\npriority = {}\n{look}\n{timeout}\n",
        random_condition(dice, 2),
        dice.below(2)
    )
}

/// What has been seen to happen, by the names of the scenes.
#[derive(Default)]
struct Seen {
    on: HashSet<String>,
    /// The scenes that have had no opaque scene of a higher priority over them.
    uncovered: HashSet<String>,
    /// The scenes that have been uncovered together with another that has their priority and another look.
    tied: HashSet<String>,
    dimming: HashSet<String>,
}

impl Seen {
    fn look_at(&mut self, rig: &Rig) {
        let light = rig.light("lamp");
        let scene_of = |owner| match owner {
            LayerOwner::Scene(id) => &rig.engine.scene(id).unwrap().spec,
            LayerOwner::Claim(_) => unreachable!(),
        };
        let layers: Vec<_> = light.layer_owners().map(scene_of).collect();
        let opaque = layers.iter().filter(|scene| !scene.states[0].1.state().is_transparent);
        let cover = opaque.map(|scene| scene.priority).max().unwrap_or(0);
        for scene in layers.iter().filter(|scene| scene.priority >= cover) {
            self.uncovered.insert(scene.name.clone());
            if layers
                .iter()
                .any(|other| other.priority == scene.priority && other.states != scene.states)
            {
                self.tied.insert(scene.name.clone());
            }
        }
        for scene in
            rig.engine.scenes().filter(|scene| rig.engine.is_active(scene)).map(|scene| &scene.spec)
        {
            self.on.insert(scene.name.clone());
            if !scene.dims.is_empty()
                && layers.first().is_none_or(|top| top.priority < scene.priority)
            {
                self.dimming.insert(scene.name.clone());
            }
        }
    }
}

fn set_all(rig: &mut Rig, readings: [&str; 3]) {
    for ((name, _), reading) in READINGS.into_iter().zip(readings) {
        let id = rig.engine.input_named(name).unwrap().id;
        let now = rig.now();
        rig.pipeline.engine.set_input(id, reading, now).unwrap();
    }
}

/// Starts with every combination of readings. Then goes on from each to a random other one.
fn try_everything(text: &str, dice: &mut Dice) -> Seen {
    let mut seen = Seen::default();
    let mut rig = Rig::new(text);
    let [(_, of_a), (_, of_n), (_, of_m)] = READINGS;
    let all = of_a
        .iter()
        .flat_map(|a| of_n.iter().flat_map(move |n| of_m.iter().map(move |m| [*a, n, m])));
    for readings in all {
        set_all(&mut rig, readings);
        rig.restart();
        for millis in [0, 1000, 1000] {
            rig.wait(millis);
            seen.look_at(&rig);
        }
        set_all(&mut rig, READINGS.map(|(_, readings)| dice.pick(readings)));
        seen.look_at(&rig);
    }
    seen
}

#[test]
fn search_for_a_false_warning() {
    let mut kinds = HashSet::new();
    search("configurations", (40, 5000), |dice| {
        let scenes: String = (0..4).map(|number| random_scene(dice, number)).collect();
        let text = chip("3193", "[led.lamp]\noutputs = \"c:1\"\nbrightness = 5") + INPUTS + &scenes;
        trace(&text);
        let analysis = analyze(&config(&text).setup);
        let seen = try_everything(&text, dice);
        assert!(analysis.is_complete);
        for finding in &analysis.findings {
            let is_true = match finding.kind {
                Kind::NeverHolds => !seen.on.contains(&finding.scene),
                Kind::AlwaysHidden => !seen.uncovered.contains(&finding.scene),
                Kind::Tie => seen.tied.contains(&finding.scene),
                Kind::DimsNothing => !seen.dimming.contains(&finding.scene),
                // These configurations have no effects, and no `system` input.
                Kind::LostAtHalt | Kind::NoStage => false,
            };
            assert!(is_true, "{finding:?}\n{text}");
            kinds.insert(format!("{:?}", finding.kind));
        }
        // Without an inexact part, no condition that never holds is missed.
        for (number, scene) in scenes.split("[scene.").skip(1).enumerate() {
            let name = format!("s{number}");
            let is_found = analysis
                .findings
                .iter()
                .any(|finding| finding.scene == name && finding.kind == Kind::NeverHolds);
            let may_be_missed = INEXACT_PARTS.iter().any(|part| scene.contains(part));
            assert!(is_found || may_be_missed || seen.on.contains(&name), "{name}\n{text}");
        }
        1
    });
    assert!(kinds.len() == 4 || std::env::var_os("LUMEND_SEED").is_some(), "{kinds:?}");
}

#[test]
fn the_warning_of_a_halt_is_for_just_those_effects_that_a_halt_ends() {
    let effects =
        EFFECTS.iter().filter(|effect| !["scroll", "kernel", "off"].contains(&effect.name));
    let effects: Vec<_> = effects.map(|effect| effect.example).chain(["breathe"]).collect();
    // Only the first of these chips can breathe by itself.
    for model in ["3196a", "3236a"] {
        for effect in &effects {
            let product = format!(
                "[led.lamp]\noutputs = \"c:1-6\"\ncolors = [\"red\", \"green\", \"blue\"]\n\
                 [input.system]\nsystem = \"state\"\n\
                 [scene.safe]\nwhen = \"system = halted\"\nleds.lamp.effect = {effect:?}"
            );
            let text = chip(model, &product);
            let has_warning = !analyze(&config(&text).setup).findings.is_empty();
            let mut rig = Rig::new(&text);
            rig.report(&[("system", "halted")]);
            rig.show_settled();
            let has_ended = rig.light("lamp").top_state().effect.is_none();
            assert_eq!(has_warning, has_ended, "{effect} on a {model}");
        }
    }
}
