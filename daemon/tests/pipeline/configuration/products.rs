//! The three example products, each taken through a script of events.

use lumend_testbed::in_repository;

use crate::rig::{Rig, text};

fn example(name: &str) -> String {
    std::fs::read_to_string(in_repository(&format!("packaging/examples/{name}.toml"))).unwrap()
}

fn start(name: &str, readings: &[(&str, &str)]) -> Rig {
    let mut rig = Rig::cold(&example(name));
    rig.report(readings);
    rig
}

fn ring(rig: &Rig) -> Vec<[u8; 3]> {
    rig.shown("ring").as_chunks().0.into()
}

fn lit_pixels(rig: &Rig) -> usize {
    ring(rig).iter().filter(|pixel| **pixel != [0; 3]).count()
}

fn brightest_pixel(rig: &Rig) -> usize {
    (0..12).max_by_key(|&pixel| ring(rig)[pixel][2]).unwrap()
}

/// The highest level that any output of the light reaches in the next `millis`.
fn peak(rig: &mut Rig, light: &str, millis: u64) -> u8 {
    let highest = |rig: &Rig| rig.shown(light).into_iter().max().unwrap();
    let mut peak = highest(rig);
    rig.sleep(millis, |rig| peak = peak.max(highest(rig)));
    peak
}

#[test]
fn the_voice_assistant_follows_its_phases_and_goes_dark_if_it_dies() {
    let mut rig = start("voice-assistant", &[("night", "false")]);
    assert_eq!((rig.active_scenes(), lit_pixels(&rig)), (String::new(), 0));

    rig.set_input("direction", "90");
    rig.set_input("phase", "listening");
    rig.run_for(300);
    assert_eq!(brightest_pixel(&rig), 3);
    for (degrees, pixel) in [("100", 3), ("270", 9), ("359", 0)] {
        rig.set_input("direction", degrees);
        rig.run_for(200);
        assert_eq!(brightest_pixel(&rig), pixel, "{degrees}");
    }

    for _ in 0..2 {
        rig.set_input("phase", "error");
        assert_eq!(rig.active_scenes(), "error");
        rig.run_for(3000);
        assert_eq!(rig.active_scenes(), "");
    }

    rig.set_input("phase", "thinking");
    rig.sleep(29_000, |rig| assert_eq!(rig.active_scenes(), "thinking"));
    rig.sleep(2000, |_| ());
    assert_eq!((rig.engine.input_value("phase"), lit_pixels(&rig)), ("idle", 0));
    assert_eq!(rig.engine.next_due(), None);
}

#[test]
fn the_voice_assistant_stacks_its_timer_volume_mute_dots_night_and_alarm() {
    let mut rig = start("voice-assistant", &[("night", "false")]);
    rig.set_input("timer", "0.5");
    rig.run_for(400);
    assert_eq!(lit_pixels(&rig), 6);
    let arc = ring(&rig)[0];

    rig.set_input("muted", "true");
    assert_eq!(
        [0, 3, 8, 9].map(|pixel| ring(&rig)[pixel]),
        [arc, [255, 0, 0], [0; 3], [255, 0, 0]]
    );

    rig.set_input("volume", "25");
    rig.run_for(1900);
    assert_eq!([2, 3, 4].map(|pixel| ring(&rig)[pixel]), [[255; 3], [255, 0, 0], [0; 3]]);
    rig.run_for(500);
    assert_eq!((rig.active_scenes(), ring(&rig)[0]), ("timer muted".into(), arc));

    rig.report(&[("night", "true")]);
    rig.run_for(2100);
    assert_eq!(peak(&mut rig, "ring", 100), 38);
    rig.set_input("alarm", "on");
    assert_eq!((peak(&mut rig, "ring", 1000), ring(&rig)[9]), (255, [255, 0, 0]));

    rig.restart();
    rig.report(&[("night", "false")]);
    assert_eq!(rig.active_scenes(), "muted");
}

#[test]
fn the_appliance_shows_its_state_and_goes_dark_after_a_minute() {
    let at_boot = [
        ("app", "inactive"),
        ("connectivity", "1"),
        ("charge", "80"),
        ("heat", "41000"),
        ("locate", "false"),
    ];
    let mut rig = start("appliance", &at_boot);
    assert_eq!(rig.active_scenes(), "battery-good");
    assert!(rig.light("status").is_offloaded());

    rig.set_input("in-use", "true");
    rig.report(&[("app", "active"), ("connectivity", "4")]);
    rig.run_for(400);
    assert_eq!(
        ["status", "network", "power"].map(|light| rig.shown(light)),
        [vec![0, 255, 0], vec![255], vec![255]]
    );

    rig.sleep(62_000, |_| ());
    assert_eq!(
        ["status", "network", "power", "battery"].map(|light| peak(&mut rig, light, 100)),
        [0; 4]
    );
    assert_eq!(rig.engine.next_due(), None);

    for (heat, is_hot) in [("78900", false), ("80100", true), ("78100", true), ("77900", false)] {
        rig.report(&[("heat", heat)]);
        assert_eq!(peak(&mut rig, "status", 1000) > 0, is_hot, "{heat}");
        rig.run_for(2000);
    }
    rig.report(&[("charge", "15")]);
    assert_eq!(["battery", "power"].map(|light| peak(&mut rig, light, 2000)), [255, 0]);
    rig.report(&[("locate", "true")]);
    assert_eq!(["status", "network", "power"].map(|light| peak(&mut rig, light, 300)), [255; 3]);

    rig.report(&[("locate", "false"), ("app", "failed")]);
    assert_eq!(
        (rig.active_scenes(), rig.shown("status")),
        ("online battery-low failed".into(), vec![255, 0, 0])
    );
}

#[test]
fn the_clock_shows_the_time_then_the_temperature_and_follows_the_light() {
    let picture_of = |shown: &str| {
        let mut rig = Rig::new(&example("micro-dot-phat"));
        rig.set("display", text(shown));
        rig.picture("display")
    };
    let mut rig = start("clock", &[("time", "09:41"), ("temperature", ""), ("daylight", "900")]);
    assert_eq!(rig.picture("display"), picture_of("09:41"));
    rig.report(&[("time", "09:42")]);
    assert_eq!(rig.picture("display"), picture_of("09:42"));

    rig.report(&[("temperature", "-4962")]);
    rig.report(&[("time", "09:43")]);
    assert_eq!(rig.picture("display"), picture_of("-5.0°C"));
    rig.sleep(5100, |_| ());
    assert_eq!(rig.picture("display"), picture_of("09:43"));

    for (lux, dim) in [("50", 0.4), ("51", 0.4), ("0", 0.05), ("", 1.0)] {
        rig.report(&[("daylight", lux)]);
        rig.run_for(1100);
        let (_, dot) = rig.sim(0).lit()[0];
        assert!((dot.level - dim).abs() < 0.01, "{lux}");
    }
}
