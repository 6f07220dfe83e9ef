//! Tests the layers that show through, that dim, and that end by themselves.

use lumend_core::engine::{LayerOwner, Lifetime};
use lumend_core::light::Patch;
use lumend_testbed::assert_contains;

use crate::rig::{Rig, brightness, chip, color, effect, fading, pixels, root};

const STRIP: &str = "[led.l]\noutputs = \"c:1-6\"\ncolors = [\"red\", \"green\", \"blue\"]\ncolor = \"blue\"\nbrightness = 255\n";

fn with_scenes(scenes: &str) -> Rig {
    Rig::linear(&chip("3236a", &format!("{STRIP}{scenes}")))
}

fn switch(rig: &mut Rig, scene: usize, is_on: bool) {
    rig.switch_scene(scene, is_on);
    rig.step();
}

fn is_on(rig: &Rig) -> bool {
    rig.engine.is_active(rig.engine.scenes().next().unwrap())
}

fn transparent(patch: Patch) -> Patch {
    Patch { transparent: Some(true), ..patch }
}

#[test]
fn a_transparent_pixel_covers_by_its_intensity_and_not_by_its_brightness() {
    let mut rig = with_scenes("");
    let claim = rig.claim("l", transparent(pixels(&[255, 0, 0, 51, 0, 0])), 0);
    assert_eq!(rig.shown("l"), [255, 0, 0, 51, 0, 204]);
    rig.pipeline
        .engine
        .update_claim(claim, 0, rig.patches([("l", brightness(100))]), rig.now())
        .unwrap();
    rig.step();
    assert_eq!(rig.shown("l"), [100, 0, 0, 20, 0, 204]);
    assert_contains(
        &rig.refusal("l", transparent(Patch::default())).message,
        &["only a claim or a scene"],
    );
}

#[test]
fn a_transparent_blink_shows_what_lies_beneath_while_it_is_dark_and_once_it_has_ended() {
    let mut rig = with_scenes("");
    rig.claim("l", transparent(Patch { effect: Some("timer repeat=1".into()), ..color("red") }), 0);
    for wanted in [[255, 0, 0], [0, 0, 255], [0, 0, 255]] {
        assert_eq!(rig.shown("l")[..3], wanted);
        rig.wait(500);
    }
}

#[test]
fn on_a_3730_the_dots_of_a_transparent_layer_join_those_beneath() {
    let mut rig = Rig::new(&chip(
        "3730",
        "[matrix.m]\ntiles = [{ source = \"c:1\", width = 3, height = 1 }]",
    ));
    rig.set("m", pixels(&[1, 0, 0]));
    rig.claim("m", transparent(pixels(&[0, 0, 1])), 0);
    assert_eq!(rig.picture("m"), ["#.#"]);
}

#[test]
fn a_chips_breath_goes_on_in_software_beneath_a_transparent_layer() {
    let mut rig = Rig::new(&chip("3196a", ""));
    rig.set("c_1", effect("breathe"));
    rig.claim("c_1", transparent(effect("timer delay=9s")), 0);
    rig.wait(1040);
    assert_eq!((rig.light("c_1").is_offloaded(), rig.shown("c_1")), (false, vec![255]));
}

#[test]
fn a_once_scene_goes_off_with_its_effect_and_can_play_again() {
    let mut rig = with_scenes(
        "[scene.s]\nonce = true\nleds.l = { color = \"red\", effect = \"timer repeat=1\" }",
    );
    for _ in 0..2 {
        switch(&mut rig, 0, true);
        assert_eq!(rig.shown("l")[0], 255);
        assert_eq!(rig.engine.end_time(LayerOwner::Scene(rig.scene_id(0))), Some(rig.now() + 1000));
        rig.sleep(1000, |_| ());
        assert_eq!((is_on(&rig), rig.shown("l")[2], rig.engine.next_due()), (false, 255, None));
    }
}

#[test]
fn switching_a_scene_on_again_starts_its_timeout_again_and_it_fades_out() {
    let mut rig =
        with_scenes("[scene.s]\ntimeout = \"1s\"\nfade-out = \"200ms\"\nleds.l.color = \"red\"");
    for _ in 0..2 {
        switch(&mut rig, 0, true);
        rig.sleep(900, |_| ());
        assert!(is_on(&rig));
    }
    rig.sleep(200, |_| ());
    let half_way = rig.shown("l");
    assert!(
        !is_on(&rig) && half_way[0] == half_way[2] && (1..255).contains(&half_way[0]),
        "{half_way:?}"
    );
    rig.sleep(100, |_| ());
    assert_eq!((&rig.shown("l")[..3], rig.engine.next_due()), (&[0, 0, 255][..], None));
}

#[test]
fn a_once_claim_outlasts_its_caller_and_needs_a_finite_effect() {
    let mut rig = with_scenes("");
    let once = Lifetime { once: true, ..Lifetime::default() };
    let refusal = rig
        .pipeline
        .engine
        .claim(root(), rig.patches([("l", effect("timer"))]), 0, once, 5)
        .unwrap_err();
    assert_contains(&refusal.message, &["Once needs an effect that ends"]);
    rig.pipeline
        .engine
        .claim(root(), rig.patches([("l", effect("play notice"))]), 0, once, 5)
        .unwrap();
    rig.pipeline.engine.caller_left(&root().name, 5);
    rig.sleep(459, |rig| assert_eq!(rig.engine.claims().len(), 1));
    rig.sleep(10, |_| ());
    assert!(rig.engine.claims().is_empty());
}

#[test]
fn dims_multiply_use_the_dividers_and_spare_a_layer_that_is_not_below_them() {
    let mut rig = with_scenes(
        "[scene.night]\npriority = 50\ndim = 0.5\n[scene.away]\npriority = 60\ndim = { \"*\" = 0, \"l*\" = 0.5 }\n\
         [scene.alarm]\npriority = 50\nleds.l.color = \"red\"",
    );
    rig.set("c_7", brightness(255));
    rig.sent();
    switch(&mut rig, 0, true);
    assert!(rig.sent().iter().all(|message| message[0] >= 0x25), "only dividers are written");
    switch(&mut rig, 1, true);
    assert_eq!((rig.shown("l")[2], rig.shown("c_7")[0], rig.light("l").base().scale), (64, 0, 1.0));
    switch(&mut rig, 2, true);
    assert_eq!(rig.shown("l")[0], 128);
    switch(&mut rig, 1, false);
    assert_eq!((rig.shown("l")[0], rig.shown("c_7")[0]), (255, 128));
}

#[test]
fn a_lights_own_name_wins_over_a_glob_and_a_longer_glob_over_a_shorter() {
    let rig = with_scenes(
        "[scene.s]\nactive = true\nleds.c_10.brightness = 1\nleds.\"c_1?\".brightness = 2\nleds.\"c_*\".brightness = 3",
    );
    assert_eq!(["c_10", "c_11", "c_20"].map(|light| rig.shown(light)[0]), [1, 2, 3]);
}

#[test]
fn a_fade_to_opaque_starts_from_the_sum_of_the_layer_and_what_shows_through() {
    let mut rig =
        Rig::new(&chip("3236a", &STRIP.replace("255", "20").replace("\"blue\"\n", "\"white\"\n")));
    let claim = rig.claim("l", fading(400, transparent(color("white"))), 0);
    rig.run_for(170);
    rig.wait(8);
    let before = rig.shown("l");
    let opaque = Patch { transparent: Some(false), ..fading(400, brightness(1)) };
    rig.pipeline.engine.update_claim(claim, 0, rig.patches([("l", opaque)]), rig.now()).unwrap();
    rig.step();
    assert_eq!(rig.shown("l"), before);
}
