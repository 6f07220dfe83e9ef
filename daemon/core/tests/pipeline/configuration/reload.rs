//! Tests what the engine and the scheduler keep over a reload.

use lumend_core::engine::{Caller, Lifetime};

use crate::rig::{Rig, brightness, chip, effect};

const LIGHTS: &str = "[led.a]\noutputs = \"c:1\"\n[led.b]\noutputs = \"c:2\"\n[scene.s]\nleds.c_3 = { brightness = 3 }\n";

#[test]
fn unchanged_lights_keep_their_state_phase_and_layers_though_their_indices_move() {
    let mut rig = Rig::new(&chip("3236a", LIGHTS));
    rig.set("a", effect("timer"));
    let owner = Caller::default();
    let id = rig
        .pipeline
        .engine
        .claim(owner, rig.patches([("b", brightness(2))]), 0, Lifetime::default(), 5)
        .unwrap();
    rig.switch_scene(0, true);
    rig.wait(300);
    rig.sent();
    rig.reload(&chip("3236a", &format!("[led.new]\noutputs = \"c:9\"\n{LIGHTS}")));
    assert_eq!((rig.wire(), rig.engine.next_due()), (String::new(), Some(505)));
    rig.release_claim(id, 0).unwrap();
    rig.switch_scene(0, false);
    rig.step();
    assert_eq!(rig.wire(), "02 00 00 | 25 00");
}

#[test]
fn changed_lights_and_scenes_take_their_new_definition() {
    let mut rig = Rig::new(&chip("3236a", LIGHTS));
    rig.try_apply([("a", brightness(1)), ("b", brightness(2))]).unwrap();
    rig.switch_scene(0, true);
    let changed = LIGHTS
        .replace("c:1\"", "c:5\"")
        .replace("c:2\"", "c:2\"\nbrightness = 22")
        .replace("= 3 ", "= 33 ");
    rig.reload(&chip("3236a", &changed));
    assert_eq!(["c_1", "a", "b", "c_3"].map(|light| rig.shown(light)[0]), [0, 1, 22, 33]);
}

#[test]
fn a_chip_breathes_on_through_a_reload() {
    let mut rig = Rig::new(&chip("3196a", LIGHTS));
    rig.set("a", effect("breathe"));
    rig.sent();
    rig.reload(&chip("3196a", &format!("[led.new]\noutputs = \"c:6\"\n{LIGHTS}")));
    assert_eq!((rig.wire(), rig.light("a").is_offloaded()), (String::new(), true));
}

#[test]
fn an_id_survives_a_reload_with_its_object_and_names_nothing_once_that_is_removed() {
    let mut rig = Rig::new(&chip("3236a", LIGHTS));
    let a = rig.light("a").id;
    let b = rig.light("b").id;
    let scene = rig.scene_id(0);
    let device = rig.chip_id(0);
    rig.reload(&chip("3236a", &LIGHTS.replace("led.a", "led.other")));
    assert_eq!((rig.light("b").id, rig.scene_id(0), rig.chip_id(0)), (b, scene, device));
    assert!(
        rig.engine.light(a).is_none()
            && rig.pipeline.engine.apply(vec![(a, brightness(1))], 5).is_err()
    );
    assert_eq!(rig.shown("other"), [0]);
}

#[test]
fn the_worker_of_a_bus_ends_when_a_reload_drops_the_bus() {
    let mut rig = Rig::new(crate::scheduling::threads::BOARD);
    assert_eq!(rig.workers.borrow().len(), 2);
    rig.reload(&chip("3236a", ""));
    assert_eq!(rig.workers.borrow().len(), 1);
}

#[test]
fn a_bus_that_is_added_again_before_its_worker_has_ended_gets_no_second_worker() {
    let mut rig = Rig::new(crate::scheduling::threads::BOARD);
    rig.load(&chip("3236a", ""));
    rig.reload(crate::scheduling::threads::BOARD);
    rig.set("c_1", brightness(9));
    assert_eq!((rig.workers.borrow().len(), rig.shown("c_1")), (2, vec![9]));
}

#[test]
fn an_edited_effect_plays_though_the_old_one_had_finished_and_the_new_one_begins_dark() {
    let board = |effect: &str| {
        let scene = format!(
            "[scene.s]\nactive = true\nleds.c_1 = {{ brightness = \"{{a}}\", effect = {effect:?} }}"
        );
        chip("3236a", &format!("[input.a]\ndefault = 9\n{scene}"))
    };
    let mut rig = Rig::new(&board("transient duration=70ms"));
    rig.wait(100);
    rig.set_input("a", "0");
    rig.reload(&board("transient duration=80ms"));
    rig.set_input("a", "30");
    assert_eq!(rig.shown("c_1"), [30]);
}
