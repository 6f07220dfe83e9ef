//! Tests the keys that several effects share, and the kernel's names for effects.

use lumend_core::effect::{CpuTime, EFFECTS, Effect, EffectDefinition, KeyKind, Packets};
use lumend_core::light::Patch;
use lumend_testbed::assert_contains;

use crate::rig::{Rig, brightness, chip, color, effect};

fn rig() -> Rig {
    let rgb = "colors = [\"red\", \"green\", \"blue\"]";
    let matrix = chip("3730", "").replace("chip.c", "chip.m");
    Rig::new(
        &(chip(
            "3236a",
            &format!(
                "[led.ring]\noutputs = \"c:10-21\"\n{rgb}\n[led.bar]\noutputs = \"c:22-25\"\n[led.k]\nkernel-leds = \"/absent/k\""
            ),
        ) + &matrix),
    )
}

fn full_form(rig: &Rig, light: &str, text: &str) -> Option<String> {
    Effect::parse(text, &rig.light(light).spec.info(), rig.engine.animations())
        .ok()
        .map(|effect| effect.to_string())
}

/// The effect's example, without the keys that have a default.
fn without_defaulted_keys(definition: &EffectDefinition) -> String {
    let has_default = |word: &str| {
        let key = word.split('=').next().unwrap();
        definition.keys.iter().any(|known| known.entry.starts_with(&format!("{key}=")))
    };
    definition.example.split(' ').filter(|word| !has_default(word)).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_table_has_true_defaults_and_examples_that_run() {
    let rig = rig();
    for definition in EFFECTS {
        let runs = |light: &&str| full_form(&rig, light, definition.example).is_some();
        let light = ["ring", "m_1", "k"].into_iter().find(runs).expect(definition.example);
        // An effect that cannot do without arguments gets those of its example.
        let least = match full_form(&rig, light, definition.name) {
            Some(_) => definition.name.to_owned(),
            None => without_defaulted_keys(definition),
        };
        let defaults: Vec<_> =
            definition.keys.iter().map(|key| key.entry).filter(|key| key.contains('=')).collect();
        let spelt_out = full_form(&rig, light, &format!("{least} {}", defaults.join(" ")));
        assert_eq!(spelt_out, Some(full_form(&rig, light, &least).unwrap()));
    }
}

#[test]
fn each_effect_takes_what_the_table_says_of_its_keys() {
    let rig = rig();
    for definition in EFFECTS {
        let starter = definition.starter.replace("MAX", "255");
        let runs = |light: &&str| full_form(&rig, light, &starter).is_some();
        let light = ["ring", "m_1", "k"].into_iter().find(runs).expect(&starter);
        for key in definition.keys.iter().filter(|key| !starter.contains(key.name())) {
            let takes = |value| {
                full_form(&rig, light, &format!("{starter} {}={value}", key.name())).is_some()
            };
            let is_true = match key.kind {
                KeyKind::Flag => takes("false") && !takes("7"),
                // The ring's chip cannot breathe by itself.
                KeyKind::Choice(choices) => {
                    choices.iter().all(|&choice| takes(choice) || choice == "chip")
                }
                // `pause` needs a `count`, and a meter's range may have any unit.
                KeyKind::Number(_) if ["pause", "min", "max"].contains(&key.name()) => true,
                KeyKind::Number(unit) => takes("1s") == (unit == "ms"),
                _ => true,
            };
            assert!(is_true, "{starter} {key:?}");
        }
    }
}

#[test]
fn every_effect_with_a_period_ends_dark_after_its_repeats() {
    let cases = [
        ("timer delay_on=100 delay_off=200 delay=50", 950),
        ("heartbeat", 3780),
        ("breathe period=300 delay=0,0,50", 950),
        ("rainbow period=300", 900),
        ("spin period=300 background=blue", 900),
        ("chase period=300", 900),
        ("wipe period=300 background=blue", 900),
        ("spin period=300 bounce", 900),
        ("rainbow period=300 colors=red", 900),
    ];
    for (text, end) in cases {
        let mut rig = rig();
        rig.set("ring", effect(&format!("{text} repeat=3")));
        rig.sleep(end - 1, |_| ());
        assert!(!rig.light("ring").base().effect.is_none(), "{text}");
        rig.sleep(11, |_| ());
        assert_eq!((rig.shown("ring"), rig.engine.next_due()), (vec![0; 12], None), "{text}");
    }
}

#[test]
fn a_timer_is_dark_for_its_delay_and_then_blinks_as_often_as_it_was_told() {
    let mut rig = rig();
    let mut edges = Vec::new();
    rig.set("c_1", effect("timer delay=1s delay_on=100 delay_off=200 repeat=2"));
    assert_eq!(rig.shown("c_1"), [0]);
    rig.sleep(5000, |rig| edges.push((rig.now() - 5, rig.shown("c_1")[0])));
    edges.dedup_by_key(|edge| edge.1);
    assert_eq!(edges, [(0, 0), (1000, 255), (1100, 0), (1300, 255), (1400, 0)]);
}

#[test]
fn a_chip_is_not_given_a_breath_that_it_would_have_to_count() {
    let mut rig = Rig::new(&chip("3196a", ""));
    rig.set("c_1", effect("breathe repeat=2"));
    assert!(!rig.light("c_1").is_offloaded());
    assert_contains(
        &rig.refusal("c_1", effect("breathe repeat=2 engine=chip")).message,
        &["cannot count"],
    );
}

#[test]
fn reverse_is_the_mirror_image_and_a_rainbow_runs_backwards() {
    let after = |light: &str, text: &str, millis| {
        let mut rig = rig();
        rig.set(light, effect(text));
        rig.wait(millis);
        rig.shown(light)
    };
    for text in ["spin", "chase", "meter value=0.4"] {
        let mut mirrored = after("bar", text, 300);
        mirrored.reverse();
        assert_eq!(after("bar", &format!("{text} reverse"), 300), mirrored);
        assert_ne!(after("bar", text, 300), mirrored);
    }
    assert_eq!(after("ring", "rainbow reverse", 1250), after("ring", "rainbow", 3750));
}

#[test]
fn the_background_takes_what_the_effect_leaves_of_each_pixel() {
    let mut rig = rig();
    rig.set(
        "ring",
        Patch { effect: Some("meter value=0.3 background=0,0,100".into()), ..color("red") },
    );
    assert_eq!(rig.shown("ring"), [255, 0, 0, 51, 0, 26, 0, 0, 33, 0, 0, 33]);
    rig.set(
        "bar",
        Patch { effect: Some("meter value=50% background=#333".into()), ..brightness(100) },
    );
    assert_eq!(rig.shown("bar"), [100, 100, 3, 3]);
}

#[test]
fn the_kernels_names_stand_for_ours() {
    let mut rig = rig();
    let names = [
        ("mmc1", "disk-activity device=mmcblk1"),
        ("mmc0 read", "disk-activity device=mmcblk0 read=true"),
        ("disk-write", "disk-activity write=true"),
        ("CPU3", "cpu core=3"),
        (
            "disk-read device=/dev/sda,by-id/a",
            "disk-activity device=sda,/dev/disk/by-id/a read=true",
        ),
    ];
    for (kernels, ours) in names {
        assert_eq!(full_form(&rig, "c_1", kernels).as_deref(), Some(ours));
    }
    rig.set("c_1", brightness(7));
    rig.set("c_1", effect("default-on"));
    assert_eq!((rig.shown("c_1"), rig.engine.next_due()), (vec![255], None));
    assert_contains(&rig.refusal("c_1", effect("blink")).message, &["did you mean \"timer\""]);
}

#[test]
fn an_effect_follows_only_the_disk_processor_or_link_that_it_names() {
    let cases = [
        ("mmc0", true),
        ("mmc1", false),
        ("disk-activity device=sda,mmc*", true),
        ("disk-activity device=sda,nvme*", false),
        ("disk-activity write invert", true),
        ("disk-activity device=sda invert", false),
        ("disk-read", true),
        ("disk-write", false),
        ("cpu1", true),
        ("cpu0", false),
        ("netdev device=lan1,eth0", true),
        ("netdev device=wlan*,e*", true),
        ("netdev device=wlan*,lan1", false),
        ("netdev device=eth0 link_10 link_100", true),
        ("netdev device=eth0 link_1000 rx", false),
    ];
    for (text, lights) in cases {
        let mut rig = rig();
        let mut peak = 0;
        rig.set("c_1", effect(text));
        for count in 0..10 {
            let mut readings = rig.system.0.borrow_mut();
            readings.disk = count;
            readings.cpu = Some(CpuTime { busy: count, idle: 0 });
            readings.eth0 = Some(Packets { received: count, sent: 0 });
            drop(readings);
            rig.pipeline.engine.links_changed();
            rig.sleep(200, |rig| peak = peak.max(rig.shown("c_1")[0]));
        }
        assert_eq!(peak > 0, lights, "{text}");
    }
}
