//! Tests how claims and scenes stack over a light's base.

use lumend_client::ErrorKind;
use lumend_core::engine::{Caller, LayerOwner, Lifetime};
use lumend_core::light::Patch;
use proptest::prelude::*;

use crate::rig::{Rig, brightness, chip, color, effect, seeded};

const BOARD: &str = "[led.rgb]\noutputs = \"c:4-6\"\ncolors = [\"red\", \"green\", \"blue\"]\n\
    [scene.low]\npriority = 0\nleds = { c_1 = { brightness = 201 }, c_2 = { brightness = 201 } }\n\
    [scene.high]\npriority = 1\nleds = { c_2 = { brightness = 202 } }";

fn caller(uid: u32) -> Caller {
    Caller { name: format!(":1.{uid}"), uid, ..Caller::default() }
}

fn claim(
    rig: &mut Rig,
    light: &str,
    patch: Patch,
    uid: u32,
) -> Result<usize, lumend_hardware::refusal::Refusal> {
    let outcome = rig.pipeline.engine.claim(
        caller(uid),
        rig.patches([(light, patch)]),
        0,
        Lifetime::default(),
        rig.now(),
    );
    rig.step();
    outcome
}

#[test]
fn a_layer_is_full_white_and_steady_unless_it_says_otherwise_and_scale_comes_through() {
    let mut rig = Rig::new(&chip("3236a", BOARD));
    rig.set("rgb", Patch { scale: Some(0.2), effect: Some("timer".into()), ..color("red") });
    let id = claim(&mut rig, "rgb", Patch::default(), 1).unwrap();
    assert_eq!((rig.shown("rgb"), rig.engine.next_due()), (vec![51; 3], None));

    for patch in [Patch { color: Some("blue".into()), ..Patch::default() }, brightness(100)] {
        rig.pipeline.engine.update_claim(id, 1, rig.patches([("rgb", patch)]), 5).unwrap();
    }
    rig.set("rgb", color("lime"));
    assert_eq!(rig.shown("rgb"), [0, 0, 20]);
    rig.release_claim(id, 1).unwrap();
    rig.step();
    assert_eq!(rig.shown("rgb"), [0, 51, 0]);
    assert!(
        claim(&mut rig, "rgb", Patch { scale: Some(1.0), ..Patch::default() }, 1)
            .unwrap_err()
            .message
            .contains("from the base")
    );
}

#[test]
fn a_finite_effect_ends_on_time_under_a_claim() {
    let mut rig = Rig::new(&chip("3236a", BOARD));
    rig.set("c_1", effect("transient duration=100"));
    claim(&mut rig, "c_1", brightness(9), 1).unwrap();
    assert_eq!(rig.engine.next_due(), Some(105));
    rig.wait(100);
    assert_eq!((rig.light("c_1").base().brightness, rig.shown("c_1")), (0, vec![9]));
}

#[test]
fn only_the_owners_user_or_root_may_touch_a_claim() {
    let mut rig = Rig::new(&chip("3236a", BOARD));
    let id = claim(&mut rig, "c_1", brightness(9), 1000).unwrap();
    assert_eq!(
        rig.pipeline.engine.update_claim(id, 1001, vec![], 0).unwrap_err().kind,
        ErrorKind::AccessDenied
    );
    assert_eq!(rig.release_claim(id, 1001).unwrap_err().kind, ErrorKind::AccessDenied);
    rig.release_claim(id, 0).unwrap();
}

#[test]
fn claims_are_limited_for_each_user_and_in_all() {
    let mut rig = Rig::new(&chip("3236a", BOARD));
    for uid in 1..=4 {
        assert!((0..256).all(|_| claim(&mut rig, "c_1", Patch::default(), uid).is_ok()));
        assert!(
            claim(&mut rig, "c_1", Patch::default(), uid)
                .unwrap_err()
                .message
                .contains("this user has 256")
        );
    }
    assert_eq!(
        claim(&mut rig, "c_1", Patch::default(), 5).unwrap_err().kind,
        ErrorKind::LimitsExceeded
    );
}

#[derive(Clone, Debug)]
enum Step {
    Base(usize, u8),
    Claim { light: usize, level: u8, priority: i32, timeout: u32, uid: u32 },
    Update(usize, usize, u8),
    Release(usize),
    Leave(u32),
    Scene(usize, bool),
    Wait(u64),
}

fn step() -> impl Strategy<Value = Step> {
    let light = 0..3usize;
    let level = 0..=200u8;
    prop_oneof![
        (light.clone(), level.clone()).prop_map(|(light, level)| Step::Base(light, level)),
        (light.clone(), level.clone(), -1..3, prop_oneof![Just(0), 1..50u32], 1..3u32).prop_map(
            |(light, level, priority, timeout, uid)| Step::Claim {
                light,
                level,
                priority,
                timeout,
                uid
            }
        ),
        (1..6usize, light, level).prop_map(|(id, light, level)| Step::Update(id, light, level)),
        (1..6usize).prop_map(Step::Release),
        (1..3u32).prop_map(Step::Leave),
        (0..2usize, any::<bool>()).prop_map(|(scene, active)| Step::Scene(scene, active)),
        (0..30u64).prop_map(Step::Wait),
    ]
}

/// One layer in the plain model, which is a list of layers in their order of arrival.
struct Layer {
    id: LayerOwner,
    priority: i32,
    levels: [Option<u8>; 3],
    ends: Option<u64>,
    tied_to: Option<u32>,
}

proptest! {
    #![proptest_config(seeded(200))]
    #[test]
    fn the_stack_agrees_with_a_plain_model(steps in prop::collection::vec(step(), 1..60)) {
        let mut rig = Rig::new(&chip("3236a", BOARD));
        let names = ["c_1", "c_2", "c_3"];
        let mut base = [0; 3];
        let mut layers = Vec::<Layer>::new();
        for step in steps {
            let now = rig.now();
            let patch = |light: usize, level: u8| rig.patches([(names[light], brightness(level.into()))]);
            let position = |id: LayerOwner| layers.iter().position(|layer| layer.id == id);
            match step {
                Step::Base(light, level) => {
                    rig.pipeline.engine.apply(patch(light, level), now).unwrap();
                    base[light] = level;
                }
                Step::Claim { light, level, priority, timeout, uid } => {
                    let id = LayerOwner::Claim(rig.pipeline.engine.claim(caller(uid), patch(light, level), priority, Lifetime::with_timeout(timeout), now).unwrap());
                    let levels = [0, 1, 2].map(|at| (at == light).then_some(level));
                    let ends = (timeout > 0).then_some(now + u64::from(timeout));
                    layers.push(Layer { id, priority, levels, ends, tied_to: (timeout == 0).then_some(uid) });
                }
                Step::Update(id, light, level) => {
                    let at = position(LayerOwner::Claim(id));
                    prop_assert_eq!(rig.pipeline.engine.update_claim(id, 0, patch(light, level), now).is_ok(), at.is_some());
                    at.into_iter().for_each(|at| layers[at].levels[light] = Some(level));
                }
                Step::Release(id) => {
                    prop_assert_eq!(rig.release_claim(id, 0).is_ok(), position(LayerOwner::Claim(id)).map(|at| layers.remove(at)).is_some());
                }
                Step::Leave(uid) => {
                    rig.pipeline.engine.caller_left(&caller(uid).name, now);
                    layers.retain(|layer| layer.tied_to != Some(uid));
                }
                Step::Scene(scene, active) => {
                    rig.switch_scene(scene, active);
                    let levels = [[Some(201), Some(201), None], [None, Some(202), None]][scene];
                    let id = LayerOwner::Scene(rig.scene_id(scene));
                    match (position(id), active) {
                        (None, true) => layers.push(Layer { id, priority: scene as i32, levels, ends: None, tied_to: None }),
                        (Some(at), false) => drop(layers.remove(at)),
                        _ => {}
                    }
                }
                Step::Wait(millis) => {
                    rig.wait(millis);
                    layers.retain(|layer| layer.ends.is_none_or(|end| end > now + millis));
                }
            }
            rig.step();
            for (light, name) in names.iter().enumerate() {
                let top = layers.iter().filter(|layer| layer.levels[light].is_some()).max_by_key(|layer| layer.priority);
                prop_assert_eq!(rig.light(name).layer(), top.map(|layer| layer.id));
                prop_assert_eq!(rig.shown(name), [top.and_then(|layer| layer.levels[light]).unwrap_or(base[light])]);
            }
        }
    }
}
