//! One process leaves the lights to the next, and the last leaves them for good.

use lumend_hardware::sim::Led;

use crate::rig::{Rig, chip, kernel_led};

fn board(model: &str, more: &str) -> String {
    chip(model, &format!("[led.act]\nkernel-leds = {}\n{more}", kernel_led("fine")))
}

#[test]
fn no_effect_can_tell_that_another_process_has_taken_over() {
    let effects = [
        "none",
        "timer",
        "timer count=3",
        "timer repeat=2",
        "breathe",
        "breathe engine=software",
        "play beacon",
    ];
    for effect in effects {
        let looks = [
            format!("effect = {effect:?}\n[led.lamp]\noutputs = \"c:1\"\neffect = {effect:?}"),
            format!(
                "[led.lamp]\noutputs = \"c:1\"\n[scene.s]\nactive = true\nfade = 300\nleds.\"*\".effect = {effect:?}"
            ),
        ];
        for (look, millis) in
            looks.iter().flat_map(|look| [(look, 120), (look, 1230), (look, 2700)])
        {
            let [mut steady, mut handing] = [(); 2].map(|()| Rig::new(&board("3196a", look)));
            steady.run_for(millis);
            handing.run_for(millis);
            handing.hand_over_to(handing.engine.setup());
            for _ in 0..300 {
                let [one, other] = [&mut steady, &mut handing].map(|rig| {
                    rig.wait(10);
                    [rig.shown("lamp")[0], rig.shown("act")[0]]
                });
                // A chip's own breath has straight ramps, and that of the daemon a curve.
                let tolerance = if effect == "breathe" { [80, 3] } else { [0, 0] };
                let is_near = |at: usize| one[at].abs_diff(other[at]) <= tolerance[at];
                assert!(is_near(0) && is_near(1), "{look} at {}: {one:?} {other:?}", steady.now());
            }
            assert_eq!(steady.light("lamp").is_offloaded(), handing.light("lamp").is_offloaded());
        }
    }
}

#[test]
fn fades_timeouts_waits_and_blink_codes_run_on_through_a_handover() {
    let blinks = "timer delay_on=50 delay_off=50 count={a} pause=300";
    for scene in [
        "when = \"a = 5\"\nfade = \"2s\"\ndim = 0.1".to_owned(),
        "when = \"a = 3\"\nfade-out = \"2s\"\nleds.lamp.brightness = 9".into(),
        "active = true\ntimeout = \"2s\"\nleds.lamp.brightness = 9".into(),
        "when = \"a for 500ms\"\nleds.lamp.brightness = 9".into(),
        format!("active = true\nleds.lamp.effect = {blinks:?}"),
    ] {
        let lamp = "[led.lamp]\noutputs = \"c:1\"\nbrightness = 255\n[input.a]\ndefault = 3\nrestore = true";
        let [steady, handing] = [false, true].map(|hands_over| {
            let mut rig = Rig::new(&chip("3236a", &format!("{lamp}\n[scene.s]\n{scene}")));
            rig.run_for(700);
            rig.set_input("a", "5");
            rig.run_for(700);
            if hands_over {
                rig.hand_over_to(rig.engine.setup());
            }
            let level = |_| {
                rig.wait(10);
                rig.shown("lamp")[0]
            };
            (0..250).map(level).collect::<Vec<_>>()
        });
        assert!(steady == handing, "{scene}");
    }
}

#[test]
fn a_halt_goes_on_from_the_stage_before_it() {
    let scenes = "[input.a]\n[scene.hello]\nactive = true\ntimeout = \"2min\"\nleds.c_1 = {}\n\
                  [scene.idle]\nwhen = \"not a for 2min\"\nleds.c_2 = {}\nleds.c_4.effect = \"breathe delay=260\"";
    let mut rig = Rig::new(&chip("3196a", scenes));
    rig.wait(130_000);
    rig.hand_over_to(rig.engine.setup());
    rig.show_settled();
    assert_eq!(["c_1", "c_2"].map(|light| rig.shown(light)[0]), [0, 255]);
    assert!(rig.light("c_4").is_offloaded());
}

#[test]
fn a_greeting_that_has_ended_is_not_shown_again() {
    let greetings = "[input.a]\n[scene.hello]\nactive = true\ntimeout = 100\nleds.c_1 = {}\n\
                     [scene.booting]\nwhen = \"not a\"\nonce = true\nleds.c_1.effect = \"timer repeat=1\"";
    let mut rig = Rig::new(&chip("3236a", greetings));
    rig.run_for(1100);
    let peak = rig.peak(0, Led::Out(1), |output| output.level);
    rig.hand_over_to(rig.engine.setup());
    rig.run_for(100);
    assert_eq!((peak(), rig.active_scenes()), (0.0, String::new()));
}

#[test]
fn the_settled_frame_is_the_only_one_and_is_never_caught_between_two_blinks() {
    let scenes = "[input.a]\n[scene.now]\nactive = true\ntimeout = \"5s\"\nleds.c_1 = {}\nleds.c_2 = {}\n\
                  [scene.later]\nwhen = \"not a for 2s\"\nfade = \"9s\"\nleds.c_1.brightness = 40\n\
                  leds.c_3 = { brightness = 50, effect = \"timer delay_on=1 delay_off=7001\" }\nleds.c_4.effect = \"breathe\"";
    let mut rig = Rig::cold(&chip("3196a", scenes));
    let peak = rig.peak(0, Led::Out(2), |output| output.level);
    rig.show_settled();
    assert_eq!(["c_1", "c_2", "c_3"].map(|light| rig.shown(light)[0]), [40, 0, 50]);
    assert!(peak() == 0.0 && rig.light("c_4").is_offloaded());
}
