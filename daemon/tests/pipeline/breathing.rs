//! Handing a breath to a 3196, and taking it back.

use std::sync::{Arc, Mutex};

use lumend::chip::Setting;
use lumend::light::Patch;
use lumend::sim::Led;
use lumend_client::ErrorKind;

use crate::rig::{Rig, brightness, chip, effect};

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
        "07 ff | 08 80 | 12 01 | 1a a2 | 1d 04 | 1e 04 | 1f 04 | 03 10 | 26 00 | 10 00"
    );
    assert_eq!((rig.light("rgb").is_offloaded(), rig.engine.next_due()), (true, None));
    for (wait, levels) in [(1040, [255, 96, 0]), (260, [255, 128, 0]), (2340, [0, 16, 0])] {
        rig.wait(wait);
        assert_eq!(rig.shown("rgb"), levels);
    }
    rig.set("rgb", brightness(51));
    assert_eq!(rig.wire(), "07 33 | 08 1a | 10 00", "a new peak does not restart it");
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
    let brightest = Arc::new(Mutex::new(0.0f64));
    let seen = brightest.clone();
    rig.sim(0).observe(move |chip, _| {
        let mut seen = seen.lock().unwrap();
        *seen = seen.max(chip.glow(Led::Out(4)).level);
    });
    rig.set("c_4", effect("breathe"));
    for (neighbor, is_offloaded) in [
        (brightness(9), false),
        (brightness(0), true),
        (effect("breathe rise=520 fall=520"), false),
        (effect("breathe off=520"), true),
    ] {
        rig.wait(100);
        rig.set("c_5", neighbor);
        assert_eq!(rig.light("c_4").is_offloaded(), is_offloaded);
    }
    assert!((0.01..0.25).contains(&*brightest.lock().unwrap()));
}

#[test]
fn the_other_group_is_no_obstacle_and_its_end_restarts_nothing() {
    let mut rig = rgb();
    rig.try_apply([("rgb", effect("breathe")), ("c_4", effect("breathe period=520 until=off"))])
        .unwrap();
    assert!(rig.light("rgb").is_offloaded() && rig.light("c_4").is_offloaded());
    rig.sent();
    rig.wait(520);
    assert_eq!((rig.wire(), rig.shown("rgb")), ("0a 00 | 10 00 | 03 10".into(), vec![128; 3]));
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
fn breathing_restarts_after_a_shutdown_but_not_on_a_refresh() {
    let mut rig = rgb();
    rig.set("rgb", effect("breathe"));
    rig.set_chip(Setting::Enabled(false));
    rig.wait(300);
    rig.sent();
    rig.set_chip(Setting::Enabled(true));
    assert_eq!(rig.wire(), "00 01 | 26 00");
    rig.wait(5 * 2080 + 1040);
    let refresh = rig.wire();
    assert!(refresh.contains("01 77") && !refresh.contains("26 00"), "{refresh}");
    assert_eq!(rig.shown("rgb"), [255; 3]);
}
