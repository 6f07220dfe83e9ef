//! Tests how fades combine with Scale, layers, effects and edits.

use lumend_core::light::Patch;

use crate::rig::{Rig, brightness, chip, config, effect, fading, pixels, scale};

const HOUR: u32 = 3_600_000;
const BOARD: &str = "[led.l]\noutputs = \"c:1\"\n[led.strip]\noutputs = \"c:2-3\"\n\
    [scene.fault]\nleds.l = { effect = \"timer delay_on=100 delay_off=100\" }";

fn rig() -> Rig {
    Rig::new(&chip("3236a", BOARD))
}

/// Returns what the light `l` shows now, and after each of `count` waits of 100 ms.
fn samples(rig: &mut Rig, count: usize) -> Vec<u8> {
    let waits = [0].into_iter().chain([100].repeat(count));
    waits.map(|millis| (rig.wait(millis), rig.shown("l")[0]).1).collect()
}

#[test]
fn no_fade_gets_past_scale() {
    let mut rig = rig();
    rig.set("l", brightness(255));
    rig.claim("l", fading(HOUR, brightness(255)), 0);
    rig.set("l", scale(0.0));
    assert_eq!(rig.shown("l"), [0]);
}

#[test]
fn a_dusk_dims_an_alarm_only_by_its_scale() {
    let mut rig = rig();
    rig.switch_scene(0, true);
    rig.wait(100);
    rig.set("l", fading(600_000, scale(0.5)));
    assert_eq!(samples(&mut rig, 3), [0, 255, 0, 255]);
    rig.wait(600_000);
    assert_eq!(samples(&mut rig, 1), [255, 0].map(|level: u8| level.div_ceil(2)));
}

#[test]
fn a_fade_runs_on_under_a_claim() {
    for dusk in [scale(0.5), brightness(9)] {
        let [plain, claimed] = [false, true].map(|is_claimed| {
            let mut rig = rig();
            rig.set("l", brightness(255));
            rig.set("l", fading(1000, dusk.clone()));
            if is_claimed {
                rig.claim("l", brightness(0), 50);
            }
            rig.wait(50);
            samples(&mut rig, 10)
        });
        assert_eq!(claimed, plain);
        assert!(plain.is_sorted_by(|a, b| a > b), "{plain:?}");
    }
}

#[test]
fn pixels_set_during_a_fade_show_at_once() {
    for fade in [scale(0.5), pixels(&[9, 9])] {
        let mut rig = rig();
        rig.set("strip", Patch { brightness: Some(255), ..pixels(&[0, 0]) });
        rig.set("strip", fading(HOUR, fade));
        rig.set("strip", pixels(&[200, 100]));
        assert_eq!(rig.shown("strip"), [147, 32]);
    }
}

#[test]
fn a_running_effect_keeps_its_shape_while_its_peak_fades() {
    let mut rig = rig();
    rig.set("l", effect("timer delay_on=100 delay_off=100"));
    rig.set("l", fading(400, brightness(24)));
    assert_eq!(samples(&mut rig, 4), [255, 0, 112, 0, 24]);
}

#[test]
fn a_chip_breathes_on_while_its_peak_or_its_scale_fades() {
    for dusk in [scale(0.2), brightness(51)] {
        let mut rig = Rig::new(&chip("3196a", BOARD));
        rig.set("l", effect("breathe rise=260 hold=16640 fall=260"));
        rig.wait(300);
        rig.set("l", fading(400, dusk));
        assert!(rig.light("l").is_offloaded());
        let levels = samples(&mut rig, 4);
        assert!(levels.is_sorted_by(|a, b| a > b) && levels[4] == 51, "{levels:?}");
    }
}

#[test]
fn asking_for_a_fade_again_does_not_put_off_its_end() {
    for goal in [scale(0.2), brightness(51)] {
        let mut rig = rig();
        rig.set("l", brightness(255));
        for _ in 0..4 {
            rig.set("l", fading(400, goal.clone()));
            rig.wait(100);
        }
        assert_eq!((rig.shown("l"), rig.engine.next_due()), (vec![51], None));
    }
}

const SCENE: &str = "[scene.s]\nrestore = true\nleds.c_1 = { fade = \"300ms\" }\n\
    leds.c_2 = { brightness = 2 }\nleds.c_3 = { effect = \"transient duration=50ms\" }\n";

#[test]
fn a_restored_scene_does_not_fade_in_again() {
    let mut rig = Rig::new(&chip("3236a", SCENE));
    rig.switch_scene(0, true);
    rig.wait(400);
    rig.restart_with(config(&chip("3236a", SCENE)).setup);
    rig.step();
    assert_eq!(rig.shown("c_1"), [255]);
}

#[test]
fn an_edit_to_a_scene_leaves_its_other_lights_and_its_place_alone() {
    let mut rig = Rig::new(&chip("3236a", SCENE));
    rig.switch_scene(0, true);
    rig.run_for(400);
    let claim = rig.claim("c_2", brightness(7), 0);
    rig.sent();
    rig.reload(&chip("3236a", &SCENE.replace("brightness = 2", "brightness = 22")));
    assert_eq!(rig.wire(), "");
    rig.release_claim(claim, 0).unwrap();
    rig.step();
    assert_eq!(rig.shown("c_2"), [22]);
}
