//! The log says why each scene and claim began and ended, and no flood gets into it.

use lumend_core::engine::Lifetime;
use lumend_testbed::assert_contains;
use tracing::Level;

use super::inputs::board;
use crate::rig::{Rig, brightness, log_of, root};

#[test]
fn each_beginning_and_ending_has_its_cause() {
    let scenes = "[scene.hot]\nwhen = \"a > 80\"\nleds.c_1 = {}\n[scene.note]\nactive = true\ntimeout = \"1s\"\nleds.c_1 = {}\n\
                  [scene.done]\nonce = true\nleds.c_1.effect = \"timer repeat=1\"";
    let log = log_of(Level::INFO, || {
        let mut rig = Rig::new(&board(scenes));
        rig.wait(1000);
        for value in ["81", "82", "", "90"] {
            rig.set_input("a", value);
        }
        rig.switch_scene(2, true);
        rig.run_for(1000);
        rig.reload(&board(""));
        let id = rig.claim("c_1", brightness(1), 0);
        rig.release_claim(id, 0).unwrap();
        let patches = rig.patches([("rgb", brightness(1))]);
        rig.pipeline.engine.claim(root(), patches, 0, Lifetime::default(), 2005).unwrap();
        rig.pipeline.engine.caller_left(&root().name, 2005);
        rig.step();
    });
    let expected = [
        "scene note is on: it has active = true",
        "scene note is off: its timeout is over",
        "scene hot is on: `a > 80` holds, as a is \"81\" scene=\"hot\" state=\"on\"",
        "scene hot is off: `a > 80` fails, as a has no value",
        "scene hot is on",
        "scene done is on: a client asked for it (user 0",
        "scene done is off: its effect has finished",
        "scene hot is off: a reload has removed it",
        "claim 1 on c_1 begins: a client asked",
        "claim 1 on c_1 ends: a client asked",
        "claim 2 on rgb begins",
        "claim 2 on rgb ends: its program has left",
    ];
    assert_eq!(log.len(), expected.len(), "{log:#?}");
    log.iter().zip(expected).for_each(|(line, part)| assert_contains(line, &[part]));
}

#[test]
fn a_scene_that_flaps_gets_a_line_a_minute_and_the_last_one_is_true() {
    let mut rig =
        Rig::new(&board("[scene.s]\nwhen = \"a = on\"\nleds.c_1 = {}\n[scene.t]\nleds.c_1 = {}"));
    let log = log_of(Level::INFO, || {
        for value in ["on", "off"].repeat(500) {
            rig.set_input("a", value);
            rig.wait(10);
        }
        rig.switch_scene(1, true);
        rig.step();
        rig.step_to(rig.history.due().unwrap().as_millis() as u64);
    });
    assert_eq!((log.len(), rig.history.due()), (22, None));
    assert_contains(&log[20], &["scene t is on"]);
    assert_contains(
        &log[21],
        &["scene s is off", "(50 s ago; 979 lines before this were left out)"],
    );
}

#[test]
fn a_value_cannot_end_its_own_quotes() {
    let mut rig = Rig::new(&board("[scene.s]\nwhen = \"a != x\"\nleds.c_1 = {}"));
    rig.set_input("a", "x");
    let log = log_of(Level::INFO, || rig.set_input("a", r#"1", b is "\n"#));
    assert_contains(&log.concat(), &[r#"as a is "1\", b is \"\\n""#]);
}
