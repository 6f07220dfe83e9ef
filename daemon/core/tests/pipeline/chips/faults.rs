//! Tests how the daemon handles bus faults, which are injected through the simulator.

use std::sync::{Arc, Mutex};

use lumend_core::scheduler::Health;
use lumend_hardware::sim::{InjectedFaults, Led, LedOutput};
use lumend_testbed::assert_contains;

use crate::rig::{ABSENT, CORNER, Rig, brightness, chip, pixels};

const ALL_36: &str = "[led.all]\noutputs = \"c:1-36\"\nbrightness = 10";

/// Returns a rig whose chip has one LED lit at a quarter, and that LED.
fn lit(model: &str, more: &str) -> (Rig, Led) {
    let (light, led) = match model {
        "3730" => (
            format!(
                "[matrix.l]\ntiles = [{{ source = \"c:1\" }}]\nbrightness = 32\npixels = {:?}",
                [1; 64]
            ),
            CORNER,
        ),
        _ => ("[led.l]\noutputs = \"c:1\"\nbrightness = 64".into(), Led::Out(1)),
    };
    (Rig::new(&chip(model, &format!("{more}\n{light}"))), led)
}

/// Watches the `leds`. The returned function lists each different picture that they have shown
/// after a message.
fn record(rig: &Rig, leds: Vec<Led>) -> impl Fn() -> Vec<Vec<LedOutput>> + use<> {
    let looks = Arc::<Mutex<Vec<Vec<LedOutput>>>>::default();
    let seen = looks.clone();
    rig.sim(0).observe(move |chip, _| {
        seen.lock().unwrap().push(leds.iter().map(|&led| chip.led_output(led)).collect())
    });
    move || {
        let mut looks = std::mem::take(&mut *looks.lock().unwrap());
        looks.dedup();
        looks
    }
}

fn last_error(rig: &Rig) -> String {
    rig.status(0).last_error.as_deref().unwrap_or_default().into()
}

#[test]
fn an_absent_chip_is_retried_ever_more_slowly_and_shows_its_state_when_it_comes() {
    let mut rig = Rig::cold(&chip("3236a", ""));
    rig.sim(0).inject_faults(ABSENT);
    rig.step();
    assert_eq!((rig.status(0).health, rig.status(0).errors), (Health::Offline, 2));
    assert_contains(&last_error(&rig), &["no answer", "wiring", "AD pin"]);

    let mut waits = Vec::new();
    for level in 1..=9 {
        rig.set("c_1", brightness(level));
        waits.push(rig.worker_due().unwrap() - rig.now());
        rig.wait(waits[waits.len() - 1]);
    }
    assert_eq!(
        (waits, rig.status(0).errors),
        (vec![50, 100, 200, 400, 800, 1600, 3200, 5000, 5000], 11)
    );

    rig.sim(0).inject_faults(InjectedFaults::default());
    rig.wait(5000);
    assert_eq!((rig.status(0).health, rig.shown("c_1")), (Health::Online, vec![9]));
}

#[test]
fn a_chip_or_an_adapter_that_comes_back_is_rewritten_in_full() {
    for model in ["3235", "3236a", "3196a", "3730"] {
        for unplug in [false, true] {
            let (mut rig, led) = lit(model, "");
            let healthy = rig.sim(0).led_output(led);
            let set_present = |rig: &Rig, present: bool| match unplug {
                true => rig.adapter().set_plugged(present),
                false => rig.sim(0).inject_faults(InjectedFaults { absent: !present, ..ABSENT }),
            };
            set_present(&rig, false);
            rig.sim(0).power_cycle();
            rig.wait(10_000);
            assert_eq!(rig.status(0).health, Health::Offline);
            assert_contains(&last_error(&rig), &[if unplug { "i2c-dev" } else { "no answer" }]);
            set_present(&rig, true);
            rig.wait(50);
            assert_eq!(
                (rig.status(0).health, rig.sim(0).led_output(led)),
                (Health::Online, healthy)
            );
        }
    }
}

#[test]
fn a_burst_cut_at_any_byte_is_never_latched() {
    for cut_after in 0..37 {
        let mut rig = Rig::new(&chip("3236a", ALL_36));
        let looks = record(&rig, (1..=36).map(Led::Out).collect());
        rig.sim(0).inject_faults(InjectedFaults {
            cut_after: Some(cut_after),
            ..InjectedFaults::default()
        });
        rig.set("all", brightness(20));
        assert!(
            looks().iter().all(|look| look.iter().all(|led_output| *led_output == look[0])),
            "cut after {cut_after}"
        );
        assert_eq!(
            (rig.shown("all"), rig.status(0).health, rig.status(0).errors),
            (vec![20; 36], Health::Online, 1)
        );
    }
}

#[test]
fn a_cut_on_a_3730_leaves_both_matrices_whole() {
    let both = "mode = \"5x11\"\nmatrices = [1, 2]\n[matrix.m]\ntiles = [{ source = \"c:1\" }, { source = \"c:2\", x = 11 }]";
    for cut_after in 0..23 {
        let mut rig = Rig::new(&chip("3730", both));
        let looks = record(
            &rig,
            (0..22).map(|n| Led::Dot { matrix: 1 + n / 11, column: 1 + n % 11, row: 1 }).collect(),
        );
        rig.sim(0).inject_faults(InjectedFaults {
            cut_after: Some(cut_after),
            ..InjectedFaults::default()
        });
        rig.set("m", pixels(&[1; 110]));
        assert!(
            looks().iter().all(|look| look.iter().all(|led_output| *led_output == look[0])),
            "cut after {cut_after}"
        );
        assert_eq!(rig.picture("m")[4], "#".repeat(22));
    }
}

#[test]
fn neither_a_refresh_nor_a_restart_makes_a_healthy_chip_flicker() {
    for model in ["3235", "3236a", "3196a", "3730"] {
        let (mut rig, led) = lit(model, "");
        let healthy = vec![vec![rig.sim(0).led_output(led)]];
        let looks = record(&rig, vec![led]);
        rig.wait(10_000);
        assert_eq!(looks(), healthy);
        rig.restart();
        rig.step();
        assert_eq!(looks(), healthy);
    }
}

#[test]
fn a_refresh_heals_a_silent_power_loss_with_no_flash() {
    for model in ["3235", "3236a", "3196a", "3730"] {
        let (mut rig, led) = lit(model, if model.starts_with("323") { "" } else { "current = 10" });
        let healthy = rig.sim(0).led_output(led);
        let looks = record(&rig, vec![led]);
        rig.sim(0).power_cycle();
        rig.wait(10_000);
        assert_eq!(
            looks()
                .concat()
                .into_iter()
                .filter(|led_output| led_output.level > 0.0)
                .collect::<Vec<_>>(),
            [healthy],
            "{model}"
        );
    }
}

#[test]
fn a_dark_chip_is_refreshed_with_its_next_frame() {
    let mut rig = Rig::new(&chip("3236a", ""));
    rig.sim(0).power_cycle();
    rig.wait(60_000);
    assert_eq!((rig.worker_due(), rig.wire_bytes()), (None, 0));
    rig.set("c_1", brightness(9));
    assert_eq!(rig.shown("c_1"), [9]);
}

#[test]
fn what_another_program_left_in_a_sleeping_chip_never_shows() {
    let leftovers: [(&str, Led, &[[u8; 2]]); 3] = [
        ("3236a", Led::Out(1), &[[0x01, 255], [0x26, 1], [0x25, 0]]),
        ("3196a", Led::Out(1), &[[0x07, 255], [0x10, 0]]),
        ("3730", CORNER, &[[0x00, 0x80], [0x01, 255], [0x0c, 0]]),
    ];
    for (model, led, messages) in leftovers {
        let mut rig = Rig::cold(&chip(model, ""));
        messages.iter().for_each(|message| rig.sim(0).receive(message).unwrap());
        let looks = record(&rig, vec![led]);
        rig.step();
        assert!(looks().concat().iter().all(|led_output| led_output.level == 0.0), "{model}");
    }
}

#[test]
fn an_address_that_a_kernel_driver_holds_is_never_written() {
    let mut rig = Rig::cold(&chip("3236a", ""));
    rig.sim(0).inject_faults(InjectedFaults { held_by_kernel: true, ..InjectedFaults::default() });
    rig.set("c_1", brightness(9));
    assert_contains(&last_error(&rig), &["a kernel driver has this address"]);
    rig.stop();
    assert_eq!(rig.wire(), "");
}

#[test]
fn a_silent_scroll_phat_is_told_from_the_hd() {
    let mut rig = Rig::cold("[board.b]\nmodel = \"scroll-phat\"\nbus = 1");
    rig.sim(0).inject_faults(ABSENT);
    rig.step();
    assert_contains(&last_error(&rig), &[r#"model = "scroll-phat-hd""#]);
}

#[test]
fn a_limited_adapter_gets_shorter_writes_and_still_one_update() {
    for (limit, messages) in [(33, 3), (8, 7), (2, 37)] {
        let mut rig = Rig::new(&chip("3236a", ALL_36));
        rig.adapter().limit_messages(limit);
        rig.set("all", brightness(20));
        let sent = rig.sent();
        assert_eq!(
            (sent.len(), sent.iter().position(|message| message[0] == 0x25)),
            (messages, Some(messages - 1))
        );
        assert_eq!((rig.shown("all"), rig.status(0).errors), (vec![20; 36], 0));
    }
}

#[test]
fn a_restart_finds_sdb_high_and_leaves_it() {
    let (mut rig, led) = lit("3730", "sdb-gpio = \"SDB\"");
    let healthy = vec![vec![rig.sim(0).led_output(led)]];
    let looks = record(&rig, vec![led]);
    rig.restart();
    rig.step();
    assert_eq!((looks(), healthy[0][0].level), (healthy.clone(), 0.25));
}
