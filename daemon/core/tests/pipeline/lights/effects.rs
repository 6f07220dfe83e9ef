//! Tests each effect's waveform against the supplied clock.

use lumend_client::ErrorKind;
use lumend_core::effect::{CpuTime, Packets};
use lumend_core::light::Patch;
use lumend_testbed::assert_contains;

use crate::rig::{Rig, brightness, chip, effect};

const LIGHTS: &str = "[led.rgb]\noutputs = \"c:2-4\"\ncolors = [\"red\", \"green\", \"blue\"]\n\
    [led.strip]\noutputs = \"c:5-10\"\n[led.pair]\noutputs = \"c:11-16\"\ncolors = [\"red\", \"green\", \"blue\"]";

/// A rig whose light runs the effect `text`, started at time 0.
fn running(light: &str, text: &str) -> Rig {
    let mut rig = Rig::cold(&chip("3236a", LIGHTS));
    rig.set(light, effect(text));
    rig
}

/// Ticks only when the engine asks for it, and returns each such time with the light's level.
fn wake_ups(rig: &mut Rig, until: u64) -> Vec<(u64, u8)> {
    let mut seen = vec![(rig.now(), rig.shown("c_1")[0])];
    while let Some(due) = rig.engine.next_due().filter(|&due| due <= until) {
        assert!(due > rig.now(), "the effect spins");
        rig.step_to(due);
        seen.push((due, rig.shown("c_1")[0]));
    }
    seen
}

#[track_caller]
fn assert_shows<const N: usize>(light: &str, text: &str, moments: &[(u64, [u8; N])]) -> Rig {
    let mut rig = running(light, text);
    for &(now, levels) in moments {
        rig.step_to(now);
        assert_eq!(rig.shown(light), levels, "{text} at {now}");
    }
    rig
}

#[test]
fn a_one_hertz_timer_wakes_twice_a_second() {
    assert_eq!(
        wake_ups(&mut running("c_1", "timer"), 2000),
        [(0, 255), (500, 0), (1000, 255), (1500, 0), (2000, 255)]
    );
}

#[test]
fn a_late_tick_causes_no_drift() {
    let mut rig = running("c_1", "timer delay_on=100 delay_off=0.2s");
    rig.step_to(3_000_170);
    assert_eq!(wake_ups(&mut rig, 3_000_400), [(3_000_170, 0), (3_000_300, 255), (3_000_400, 0)]);
}

#[test]
fn sync_locks_an_effect_to_the_daemons_clock() {
    let mut rig = running("c_1", "none");
    rig.step_to(700);
    rig.set("c_1", effect("timer sync=true"));
    assert_eq!(wake_ups(&mut rig, 1000), [(700, 0), (1000, 255)]);
}

#[test]
fn a_new_peak_does_not_restart_the_effect() {
    let mut rig = running("c_1", "timer");
    rig.step_to(300);
    rig.set("c_1", brightness(9));
    assert_eq!(wake_ups(&mut rig, 500), [(300, 9), (500, 0)]);
}

#[test]
fn a_shot_during_a_blink_is_ignored() {
    for (invert, rest, blink, length) in [(false, 0, 255, 100), (true, 255, 0, 50)] {
        let mut rig = running("c_1", &format!("oneshot delay_off=50 invert={invert}"));
        assert_eq!(wake_ups(&mut rig, 999), [(0, rest)]);
        let shoot = |rig: &mut Rig, now| {
            rig.step_to(now);
            rig.pipeline.engine.shoot(rig.engine.find_light("c_1").unwrap(), now).unwrap();
            rig.step();
            wake_ups(rig, 999)
        };
        assert_eq!(shoot(&mut rig, 10), [(10, blink), (10 + length, rest)]);
        assert_eq!(shoot(&mut rig, 159), [(159, rest)]);
        assert_eq!(shoot(&mut rig, 160), [(160, blink), (160 + length, rest)]);
    }
}

#[test]
fn a_finite_effect_finishes_and_leaves_a_steady_state() {
    let cases = [
        ("transient duration=2s", 2000, 0),
        ("pattern 0 100 128 0 repeat=3", 300, 128),
        ("pattern 51 100 255 100 repeat=1", 200, 51),
        ("breathe delay=5 rise=100 until=on", 105, 255),
        ("breathe rise=100 hold=10 fall=50ms off=999 until=off", 160, 0),
    ];
    for (text, end, level) in cases {
        let mut rig = running("c_1", text);
        assert_eq!(wake_ups(&mut rig, 9999).last(), Some(&(end, level)), "{text}");
        let state = rig.light("c_1").base();
        assert_eq!(
            (state.effect.is_none(), state.brightness, rig.engine.changes.finished.len()),
            (true, level.into(), 1)
        );
    }
}

#[test]
fn the_heartbeat_quickens_with_the_load() {
    let mut rig = running("c_1", "heartbeat");
    rig.system.0.borrow_mut().load = 1.0;
    let beats = [
        (0, 255),
        (70, 0),
        (315, 255),
        (385, 0),
        (1260, 255),
        (1330, 0),
        (1475, 255),
        (1545, 0),
        (2120, 255),
    ];
    assert_eq!(wake_ups(&mut rig, 2120), beats);
    assert_shows("c_1", "heartbeat invert=true", &[(0, [0]), (70, [255])]);
}

#[test]
fn a_pattern_ramps_and_steps_as_the_kernels_does() {
    assert_shows(
        "c_1",
        "pattern 0 1000 200 500",
        &[(0, [0]), (500, [100]), (1000, [200]), (1250, [100]), (1500, [0])],
    );
    let mut steps = running("c_1", "pattern 10 100 10 0 90 200 90 0");
    assert_eq!(wake_ups(&mut steps, 400), [(0, 10), (100, 90), (300, 10), (400, 90)]);
}

#[test]
fn a_breath_follows_the_datasheets_curve() {
    let text = "breathe delay=100 rise=630 hold=200 fall=1260 off=300";
    let moments = [
        (99, [0]),
        (420, [77]),
        (730, [255]),
        (929, [255]),
        (1550, [77]),
        (2190, [0]),
        (2489, [0]),
        (2810, [77]),
    ];
    let mut rig = assert_shows("c_1", text, &moments);
    rig.step_to(3120);
    assert_eq!(rig.engine.next_due(), Some(3320), "a hold needs no ticks");
    assert_shows(
        "rgb",
        "breathe period=200 delay=0,100,200",
        &[(100, [255, 0, 0]), (200, [0, 255, 0]), (300, [255, 0, 255])],
    );
}

#[test]
fn a_rainbow_turns_and_spreads_along_a_strip() {
    assert_shows(
        "rgb",
        "rainbow period=3s",
        &[(0, [255, 0, 0]), (1000, [0, 255, 0]), (2000, [0, 0, 255])],
    );
    assert_shows("pair", "rainbow", &[(0, [255, 0, 0, 0, 255, 255])]);
}

#[test]
fn strips_spin_chase_and_measure() {
    assert_shows(
        "strip",
        "spin period=600 tail=2",
        &[(0, [255, 0, 0, 0, 38, 124]), (300, [0, 38, 124, 255, 0, 0])],
    );
    let rig = assert_shows(
        "strip",
        "chase period=600",
        &[(0, [255, 0, 0, 255, 0, 0]), (199, [0, 255, 0, 0, 255, 0])],
    );
    assert_eq!(rig.engine.next_due(), Some(200));
    assert_shows("strip", "chase period=600 tail=1 gap=1", &[(100, [255, 255, 0, 255, 255, 0])]);
    let rig = assert_shows("strip", "meter value=0.4", &[(0, [255, 255, 102, 0, 0, 0])]);
    assert_eq!(rig.engine.next_due(), None);
}

#[test]
fn netdev_follows_a_device_that_comes_and_goes() {
    let mut rig = running("c_1", "netdev device=eth0 link rx");
    let network = |received, sent| Some(Packets { received, sent });
    let mut next = |eth0: Option<Packets>, until| {
        let before = std::mem::replace(&mut rig.system.0.borrow_mut().eth0, eth0);
        if before.is_some() != eth0.is_some() {
            rig.pipeline.engine.links_changed();
            rig.step();
        }
        wake_ups(&mut rig, until)
    };
    assert_eq!(next(network(5, 5), 200), [(0, 255), (100, 255), (200, 255)]);
    assert_eq!(next(network(5, 9), 300), [(200, 255), (300, 255)]);
    assert_eq!(next(network(6, 9), 500), [(300, 255), (400, 0), (450, 255), (500, 255)]);
    assert_eq!(next(None, 1400), [(500, 0)]);
}

#[test]
fn disk_activity_blinks_and_cpu_follows_the_load() {
    let mut rig = running("c_1", "disk-activity");
    rig.system.0.borrow_mut().disk = 3;
    assert_eq!(wake_ups(&mut rig, 200), [(0, 0), (100, 255), (150, 0), (200, 0)]);
    for (patch, busy, idle, level) in
        [(effect("cpu"), 0, 0, 0), (Patch::default(), 20, 80, 51), (Patch::default(), 70, 80, 255)]
    {
        rig.system.0.borrow_mut().cpu = Some(CpuTime { busy, idle });
        rig.set("c_1", patch);
        rig.wait(250);
        assert_eq!(rig.shown("c_1"), [level]);
    }
}

#[test]
fn the_system_is_read_only_while_an_effect_needs_it() {
    let mut rig = running("c_1", "cpu");
    rig.set("c_1", effect("timer"));
    let reads = rig.system.0.borrow().reads;
    wake_ups(&mut rig, 5000);
    assert_eq!((reads, rig.system.0.borrow().reads), (1, 1));
}

#[test]
fn an_effect_reads_back_in_full() {
    let cases = [
        ("TIMER Delay-On=1s", "timer delay_on=1000 delay_off=500"),
        ("oneshot", "oneshot delay_on=100 delay_off=100 invert=false"),
        ("breathe", "breathe delay=0 rise=1040 hold=0 fall=1040 off=0 engine=auto"),
        (
            "breathe sync period=5ms",
            "breathe delay=0 rise=2ms hold=0 fall=3ms off=0 engine=auto sync=true",
        ),
        ("pattern 0 1s 255 0", "pattern 0 1000 255 0 repeat=-1"),
        ("netdev device=eth0", "netdev device=eth0 link=true rx=true tx=true interval=50"),
        ("netdev device=eth0 tx", "netdev device=eth0 link=false rx=false tx=true interval=50"),
    ];
    for (text, full) in cases {
        assert_eq!(running("c_1", text).light("c_1").base().effect.to_string(), full);
    }
}

#[test]
fn a_bad_effect_names_the_word_at_fault_and_the_valid_ones() {
    let mut rig = running("c_1", "none");
    let cases: [(&str, &[&str]); 16] = [
        ("breath", &["\"breath\"", "did you mean \"breathe\"", "timer, oneshot"]),
        ("", &["unknown effect", "none, timer"]),
        ("spin", &["does not suit this single light", "none, timer"]),
        ("timer gap=3", &["\"gap\"", "delay_on, delay_off, delay, count, pause, repeat or sync"]),
        ("timer 500", &["\"500\"", "delay_on"]),
        ("timer delay_on=soon", &["delay_on", "\"soon\"", "500ms"]),
        ("timer delay_on=1 delay_on=2", &["twice"]),
        ("timer delay_on=0 delay_off=0", &["both 0"]),
        ("none now", &["\"now\"", "takes none"]),
        ("transient", &["duration is missing"]),
        ("pattern 0 100 256 100", &["\"256\"", "0 to 255"]),
        ("pattern 0 0 255 0", &["no length"]),
        ("breathe until=dawn", &["\"dawn\"", "on or off"]),
        ("breathe delay=1,2", &["2 values", "has 1"]),
        ("breathe period=0", &["0 ms"]),
        ("netdev device=../x", &["\"../x\""]),
    ];
    for (text, parts) in cases {
        let refusal = rig.refusal("c_1", effect(text));
        assert_eq!(refusal.kind, ErrorKind::InvalidArgs);
        assert_contains(&refusal.message, parts);
    }
    rig.set("c_1", effect(&format!("pattern {}", "1 1 ".repeat(1024))));
    assert_eq!(
        rig.refusal("c_1", effect(&format!("pattern {}", "1 1 ".repeat(1025)))).kind,
        ErrorKind::LimitsExceeded
    );
}
