//! What the engine keeps when it takes a new setup.

use lumend::engine::Caller;

use crate::rig::{Rig, brightness, chip, effect};

const LIGHTS: &str = "[led.a]\noutputs = \"c:1\"\n[led.b]\noutputs = \"c:2\"\n[scene.s]\nleds.c_3 = { brightness = 3 }\n";

#[test]
fn unchanged_lights_keep_their_state_phase_and_layers_though_their_indices_move() {
    let mut rig = Rig::new(&chip("3236a", LIGHTS));
    rig.set("a", effect("timer"));
    let owner = Caller::default();
    let id = rig.engine.claim(owner, rig.patches([("b", brightness(2))]), 0, 0, 5).unwrap();
    rig.engine.set_scene(0, true, 5);
    rig.wait(300);
    rig.sent();
    rig.reload(&chip("3236a", &format!("[led.new]\noutputs = \"c:9\"\n{LIGHTS}")));
    assert_eq!((rig.wire(), rig.engine.next_due()), (String::new(), Some(505)));
    rig.engine.release_claim(id, 0).unwrap();
    rig.engine.set_scene(0, false, 5);
    rig.step();
    assert_eq!(rig.wire(), "02 00 00 | 25 00");
}

#[test]
fn changed_lights_and_scenes_take_their_new_definition() {
    let mut rig = Rig::new(&chip("3236a", LIGHTS));
    rig.try_apply([("a", brightness(1)), ("b", brightness(2))]).unwrap();
    rig.engine.set_scene(0, true, 5);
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
