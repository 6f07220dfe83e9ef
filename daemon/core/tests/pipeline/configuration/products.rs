//! What the example products do that their own tests cannot ask about.

use lumend_core::input::{Example, InputSpec, examples};
use lumend_testbed::in_repository;

use crate::rig::{Rig, config};

fn voice_assistant() -> Rig {
    let path = in_repository("packaging/examples/voice-assistant.toml");
    let mut rig = Rig::cold(&std::fs::read_to_string(path).unwrap());
    rig.report(&[("night", "false")]);
    rig
}

fn ring(rig: &Rig) -> Vec<[u8; 3]> {
    rig.shown("ring").as_chunks().0.into()
}

#[test]
fn the_voice_assistant_points_at_the_talker_and_then_rests() {
    let mut rig = voice_assistant();
    rig.set_input("phase", "listening");
    for (degrees, pixel) in [("90", 3), ("100", 3), ("270", 9), ("359", 0)] {
        rig.set_input("direction", degrees);
        rig.run_for(300);
        assert_eq!((0..12).max_by_key(|&pixel| ring(&rig)[pixel][2]), Some(pixel), "{degrees}");
    }
    rig.sleep(31_000, |_| ());
    assert_eq!(rig.engine.next_due(), None);
}

#[test]
fn the_voice_assistants_bars_show_between_its_mute_dots() {
    let mut rig = voice_assistant();
    rig.set_input("timer", "0.5");
    rig.run_for(400);
    assert_eq!(ring(&rig).iter().filter(|pixel| **pixel != [0; 3]).count(), 6);
    let arc = ring(&rig)[0];

    rig.set_input("muted", "true");
    assert_eq!(
        [0, 3, 8, 9].map(|pixel| ring(&rig)[pixel]),
        [arc, [255, 0, 0], [0; 3], [255, 0, 0]]
    );

    rig.set_input("volume", "25");
    rig.run_for(1900);
    assert_eq!([2, 3, 4].map(|pixel| ring(&rig)[pixel]), [[255; 3], [255, 0, 0], [0; 3]]);
}

#[test]
fn each_example_of_an_input_is_a_reading_that_gives_its_value() {
    let text = std::fs::read_to_string(in_repository("packaging/examples/appliance.toml")).unwrap();
    let setup = config(&text).setup;
    let described = |(input, examples): (&InputSpec, Vec<Example>)| {
        let pairs = examples.iter().map(|Example { value, reading }| match value == reading {
            true => value.clone(),
            false => format!("{value}<-{reading}"),
        });
        format!("{}: {}", input.name, pairs.collect::<Vec<_>>().join(" "))
    };
    let clauses = setup.scenes.iter().flat_map(|scene| scene.clauses());
    let mut all: Vec<_> =
        examples(setup.inputs.iter(), clauses).into_iter().map(described).collect();
    all.sort();
    assert_eq!(
        all,
        [
            "app: active failed inactive",
            "charge: 15 16",
            "connectivity: <-other none<-4 timer<-3",
            "heat: 80<-80000 78<-78000",
            "in-use: true false",
            "locate: true false",
            "system: starting maintenance stopping rebooting halted running",
        ]
    );
}
