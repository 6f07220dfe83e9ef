//! Tests when a breath is handed to a 3196, and when it is taken back.

use lumend_client::ErrorKind;
use lumend_core::engine::{Caller, Lifetime};
use lumend_core::light::Patch;
use lumend_hardware::frame::Setting;
use lumend_hardware::sim::Led;

use crate::rig::{Rig, brightness, chip, effect, lost_ack};

fn rgb() -> Rig {
    Rig::new(&chip(
        "3196a",
        "[led.rgb]\noutputs = \"c:1-3\"\ncolors = [\"red\", \"green\", \"blue\"]",
    ))
}

#[test]
fn an_offloaded_breath_leaves_the_bus_quiet() {
    let mut rig = rgb();
    rig.set(
        "rgb",
        Patch {
            color: Some("#ff8000".into()),
            ..effect("breathe delay=0,260,0 hold=520 fall=2080 off=1040")
        },
    );
    assert_eq!(
        rig.wire(),
        "04 00 | 00 01 | 06 00 | 11 00 | 12 01 | 13 00 | 14 00 | 15 00 | 16 00 | 1a a2 | 1b 00 | \
         1d 04 | 1e 04 | 1f 04 | 20 00 | 21 00 | 22 00 | 03 10 | \
         01 77 | 07 ff | 08 37 | 09 00 | 0a 00 | 0b 00 | 0c 00 | 10 00 | 05 00 | 26 00"
    );
    assert_eq!((rig.light("rgb").is_offloaded(), rig.engine.next_due()), (true, None));
    for (wait, levels) in [(1040, [255, 41, 0]), (260, [255, 55, 0]), (2340, [0, 7, 0])] {
        rig.wait(wait);
        assert_eq!(rig.shown("rgb"), levels);
    }
    rig.set("rgb", brightness(51));
    assert_eq!(rig.wire(), "07 33 | 08 0b | 10 00", "a new peak does not restart it");
}

#[test]
fn auto_offloads_within_ten_percent_only() {
    let cases = [
        ("rise=936", true),
        ("rise=935", false),
        ("fall=2288", true),
        ("hold=100", false),
        ("fall=520", false),
        ("off=1", false),
        ("engine=software", false),
        ("sync=true", false),
    ];
    for (keys, is_offloaded) in cases {
        let mut rig = rgb();
        rig.set("rgb", effect(&format!("breathe {keys}")));
        assert_eq!(
            (rig.light("rgb").is_offloaded(), rig.engine.next_due().is_none()),
            (is_offloaded, is_offloaded),
            "{keys}"
        );
    }
}

#[test]
fn software_takes_over_while_a_neighbor_disagrees_and_the_peak_never_flashes() {
    let mut rig = rgb();
    let brightest = rig.peak(0, Led::Out(4), |led_output| led_output.level);
    rig.set("c_4", effect("breathe"));
    for (neighbor, is_offloaded) in [
        (brightness(9), false),
        (brightness(0), false),
        (effect("breathe rise=520 fall=520"), false),
        (effect("breathe off=520"), true),
    ] {
        rig.wait(100);
        rig.set("c_5", neighbor);
        assert_eq!(rig.light("c_4").is_offloaded(), is_offloaded);
    }
    assert!((0.01..=400.0 / 1040.0).contains(&brightest()), "no higher than a ramp has come");
}

#[test]
fn the_chip_takes_a_breath_back_between_two_cycles() {
    let mut rig = rgb();
    rig.set("c_4", effect("breathe off=520"));
    for level in [9, 0] {
        rig.run_for(300);
        rig.set("c_5", brightness(level));
    }
    rig.run_for(1990);
    assert!(!rig.light("c_4").is_offloaded());
    rig.wait(10);
    assert!(rig.light("c_4").is_offloaded());
    rig.wait(1040);
    assert_eq!((rig.shown("c_4"), rig.engine.next_due()), (vec![255], None));
}

#[test]
fn the_other_group_is_no_obstacle_and_its_end_restarts_nothing() {
    let mut rig = rgb();
    rig.try_apply([("rgb", effect("breathe")), ("c_4", effect("breathe period=520 until=off"))])
        .unwrap();
    assert!(rig.light("rgb").is_offloaded() && rig.light("c_4").is_offloaded());
    rig.sent();
    rig.wait(520);
    assert_eq!(
        (rig.wire(), rig.shown("rgb")),
        ("0a 00 | 10 00 | 03 10 | 05 00".into(), vec![128; 3])
    );
}

#[test]
fn engine_chip_rounds_or_fails_with_the_reason() {
    let mut rig = rgb();
    rig.set("c_4", effect("breathe engine=chip rise=700 hold=100 fall=1200 off=99s"));
    assert_eq!(
        rig.light("c_4").base().effect.to_string(),
        "breathe delay=0 rise=520 hold=0 fall=1040 off=31200 engine=chip"
    );
    let refusal = rig.refusal("c_5", effect("breathe engine=chip"));
    assert!(
        refusal.kind == ErrorKind::NotSupported
            && refusal.message.contains("c_4 is lit in the same RGB group")
    );
    assert_eq!(
        Rig::new(&chip("3236a", "")).refusal("c_1", effect("breathe engine=chip")).kind,
        ErrorKind::NotSupported
    );
}

#[test]
fn breathing_restarts_after_a_shutdown_but_not_on_a_refresh_half_way_through_a_cycle() {
    let mut rig = rgb();
    rig.set("rgb", effect("breathe"));
    rig.set_device_setting(Setting::Enabled(false));
    rig.wait(300);
    rig.sent();
    rig.set_device_setting(Setting::Enabled(true));
    let waking = rig.wire();
    assert!(
        waking.contains("03 10 | 00 01") && waking.ends_with("10 00 | 05 00 | 26 00"),
        "{waking}"
    );
    rig.wait(5 * 2080 + 1040);
    let refresh = rig.wire();
    assert!(refresh.contains("01 77") && !refresh.contains("26 00"), "{refresh}");
    assert_eq!(rig.shown("rgb"), [255; 3]);
}

#[test]
fn a_breath_that_is_set_after_a_silent_power_loss_lights() {
    for was_breathing in [false, true] {
        let mut rig = rgb();
        rig.set("rgb", if was_breathing { effect("breathe") } else { brightness(255) });
        rig.sim(0).power_cycle();
        rig.set("rgb", effect("breathe"));
        rig.wait(1040);
        assert_eq!(rig.shown("rgb"), [255; 3]);
    }
}

#[test]
fn a_breath_that_fell_to_software_restarts_nothing() {
    let mood = "[led.mood]\noutputs = \"c:4-6\"\ncolors = [\"red\", \"green\", \"blue\"]";
    for by_claim in [false, true] {
        let mut rig = Rig::new(&chip("3196a", mood));
        rig.set("c_1", effect("breathe until=off"));
        rig.set("mood", effect("breathe delay=0,1040,2080 off=1040 engine=chip"));
        rig.sent();
        let blue = rig.peak(0, Led::Out(6), |led_output| led_output.level);
        for _ in 0..8 {
            if by_claim {
                let owner = Caller::default();
                let over = brightness(9);
                rig.pipeline
                    .engine
                    .claim(
                        owner,
                        rig.patches([("c_1", over)]),
                        0,
                        Lifetime::with_timeout(250),
                        rig.now(),
                    )
                    .unwrap();
            } else {
                rig.set("c_2", brightness(9));
            }
            rig.run_for(250);
            rig.set("c_2", brightness(0));
            rig.run_for(250);
        }
        assert!(!rig.wire().contains("26 00") && blue() > 0.8);
        assert!(rig.light("mood").is_offloaded() && rig.light("c_1").base().effect.is_none());
    }
}

#[test]
fn an_old_peak_never_flashes_wherever_an_ack_is_lost() {
    for (breath, lost) in (0..30).flat_map(|n| [("breathe", n), ("breathe until=off", n)]) {
        let mut rig = rgb();
        rig.try_apply([("rgb", effect("breathe")), ("c_4", effect(breath))]).unwrap();
        rig.wait(100);
        let peak = rig.peak(0, Led::Out(4), |led_output| led_output.level);
        rig.sim(0).inject_faults(lost_ack(lost));
        rig.set("c_4", brightness(0));
        assert!(peak() < 0.1, "{breath}, {lost}: {}", peak());
    }
}

#[test]
fn a_finite_breath_that_the_chip_starts_again_is_seen_to_its_end() {
    let upsets: [fn(&mut Rig); 3] = [
        |rig| {
            rig.sim(0).inject_faults(lost_ack(0));
            rig.set("c_4", brightness(1));
        },
        |rig| rig.pipeline.engine.reset_device(rig.chip_id(0)),
        |rig| [false, true].into_iter().for_each(|on| rig.set_device_setting(Setting::Enabled(on))),
    ];
    for upset in upsets {
        let mut rig = rgb();
        rig.set("rgb", effect("breathe until=off"));
        rig.run_for(1040);
        upset(&mut rig);
        rig.step();
        rig.run_for(1560);
        assert_eq!(rig.shown("rgb"), [128; 3]);
        rig.run_for(520);
        assert!(rig.light("rgb").base().effect.is_none());
    }
}

/// Lets time pass in steps of 20 ms, and returns what `light` shows at each.
fn film(rig: &mut Rig, light: &str, millis: u64) -> Vec<Vec<u8>> {
    let frame = |_| {
        rig.wait(20);
        rig.shown(light)
    };
    (0..millis / 20).map(frame).collect()
}

#[test]
fn a_breath_comes_back_after_a_silent_power_loss_and_a_healthy_one_never_jumps() {
    let light = "[led.rgb]\noutputs = \"c:1-3\"\ncolors = [\"red\", \"green\", \"blue\"]";
    for (model, keys, cycle, is_offloaded) in [
        ("3196a", "", 2080, true),
        ("3193", "", 2080, true),
        ("3196a", "rise=4160 hold=4160 fall=4160", 12_480, true),
        ("3196a", "delay=0,520,1040 off=1040", 3120, true),
        ("3196a", "off=0,1040,0", 2080, true),
        ("3196a", "delay=0,1040,2080 off=1040", 3120, false),
        ("3196a", "off=0,260,520", 2080, false),
    ] {
        let [mut undisturbed, mut healthy, mut struck] = ["refresh = \"off\"\n", "", ""]
            .map(|refresh| Rig::new(&chip(model, &format!("{refresh}{light}"))));
        let engine = if is_offloaded { "chip" } else { "software" };
        undisturbed.set("rgb", effect(&format!("breathe {keys} engine={engine}")));
        for rig in [&mut healthy, &mut struck] {
            rig.set("rgb", effect(&format!("breathe {keys}")));
            assert_eq!(rig.light("rgb").is_offloaded(), is_offloaded, "{keys}");
        }
        struck.sim(0).power_cycle();
        let [expected, healthy, struck] =
            [undisturbed, healthy, struck].map(|mut rig| film(&mut rig, "rgb", 30_000));
        let healed = (10_000 + cycle) / 20;
        assert!(healthy == expected && struck[healed..] == expected[healed..], "{model} {keys}");
    }
}

#[test]
fn two_breaths_that_never_begin_together_in_time_leave_the_later_one_to_software() {
    for (refresh, engine, is_offloaded) in [
        ("10s", "auto", false),
        ("30s", "auto", true),
        ("off", "auto", true),
        ("10s", "chip", true),
    ] {
        let mut rig = Rig::new(&chip("3196a", &format!("refresh = {refresh:?}")));
        rig.set("c_4", effect("breathe"));
        rig.set("c_1", effect(&format!("breathe off=260 engine={engine}")));
        let offloaded = ["c_1", "c_4"].map(|light| rig.light(light).is_offloaded());
        assert_eq!(offloaded, [is_offloaded, engine == "auto"], "{refresh} {engine}");
    }
}

#[test]
fn a_healthy_breath_costs_one_rewrite_in_each_refresh_and_never_wakes_the_renderer() {
    let mut rig = rgb();
    rig.set("rgb", effect("breathe"));
    rig.sent();
    rig.pipeline.engine.changes.discard_news();
    let mut wake_ups = Vec::new();
    while let Some(due) = rig.worker_due().filter(|&due| due < 30_000) {
        rig.wait_between_ticks(due - rig.now());
        assert!(rig.wire().ends_with("26 00") && rig.next_tick().is_none());
        wake_ups.push(due - 5);
    }
    assert_eq!(wake_ups, [8320, 16_640, 24_960]);
}
