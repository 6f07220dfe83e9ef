//! Tests what happens between two ticks, and when the next tick comes.

use lumend_core::engine::Lifetime;
use lumend_core::light::Patch;
use lumend_core::pipeline::ShownTracker;
use lumend_hardware::frame::Setting;

use crate::rig::{Rig, brightness, chip, effect, fading, root, scale};

const RGB: &str = "[led.rgb]\noutputs = \"c:4-6\"\ncolors = [\"red\", \"green\", \"blue\"]\n\
    [led.ring]\noutputs = \"c:7-12\"";

#[test]
fn a_brightness_set_just_after_a_finite_effect_has_ended_stays() {
    let mut rig = Rig::new(&chip("3236a", ""));
    rig.set("c_1", effect("transient duration=3ms"));
    let claim = rig.claim("c_2", effect("transient duration=3ms"), 0);
    rig.wait_between_ticks(4);
    rig.set_between_ticks("c_1", brightness(9));
    rig.pipeline
        .engine
        .update_claim(claim, 0, rig.patches([("c_2", brightness(8))]), rig.now())
        .unwrap();
    rig.wait(6);
    assert_eq!((rig.shown("c_1"), rig.shown("c_2")), (vec![9], vec![8]));
    assert_eq!(rig.engine.changes.finished.len(), 2);
}

#[test]
fn what_is_shorter_than_a_frame_shows_for_one() {
    let flashes: [fn(&mut Rig); 3] = [
        |rig| rig.pipeline.engine.shoot(rig.engine.find_light("c_1").unwrap(), rig.now()).unwrap(),
        |rig| rig.set_between_ticks("c_1", effect("transient duration=10ms")),
        |rig| {
            let patches = rig.patches([("c_1", Patch::default())]);
            rig.pipeline
                .engine
                .claim(root(), patches, 0, Lifetime::with_timeout(10), rig.now())
                .unwrap();
        },
    ];
    for flash in flashes {
        let mut rig = Rig::new(&format!("frame-rate = 20\n{}", chip("3236a", "")));
        rig.set("c_1", effect("oneshot delay_on=10 delay_off=10"));
        rig.set("c_2", effect("breathe"));
        let mut levels = vec![0];
        for _ in 0..30 {
            flash(&mut rig);
            rig.sleep(107, |rig| levels.extend(rig.shown("c_1")));
        }
        assert_eq!(levels.windows(2).filter(|pair| pair == &[0, 255]).count(), 30);
    }
}

#[test]
fn synced_heartbeats_agree_however_the_load_moves() {
    let mut rig = Rig::new(&chip("3236a", ""));
    rig.set("c_1", effect("heartbeat sync=true"));
    rig.sleep(3000, |_| ());
    rig.system.0.borrow_mut().load = 3.0;
    rig.sleep(2345, |_| ());
    rig.set("c_2", effect("heartbeat sync=true"));
    let mut pulses = 0;
    for load in [0.5, 7.0, 0.0] {
        rig.system.0.borrow_mut().load = load;
        rig.sleep(3000, |rig| {
            assert_eq!(rig.shown("c_1"), rig.shown("c_2"));
            pulses += usize::from(rig.shown("c_1") == [255]);
        });
    }
    assert!(pulses > 10);
}

#[test]
fn what_moves_slowly_wakes_the_daemon_for_each_step_and_little_else() {
    let slow = [
        ("c_1", effect("breathe period=1h")),
        ("c_1", effect("pattern 0 30min 255 30min")),
        ("c_1", fading(1_800_000, brightness(0))),
        ("c_1", fading(1_800_000, scale(0.0))),
        ("rgb", effect("rainbow period=2h")),
        ("ring", effect("spin period=6h")),
    ];
    for (light, patch) in slow {
        let [mut asleep, mut awake] = [(); 2].map(|()| {
            let mut rig = Rig::new(&chip("3236a", &format!("refresh = \"off\"\n{RGB}")));
            rig.set(light, brightness(255));
            rig.set(light, patch.clone());
            rig.sleep(100, |_| ());
            rig.sent();
            rig
        });
        let mut wakes = 0;
        asleep.sleep(600_000, |_| wakes += 1);
        (0..2400).for_each(|_| awake.wait(250));
        let updates = |rig: &Rig| rig.sent().iter().filter(|message| message[0] == 0x25).count();
        let sent = updates(&asleep);
        let steps = updates(&awake);
        assert!(
            steps > 5 && sent >= steps && wakes <= sent + sent / 4 + 2,
            "{patch:?}: {wakes} {sent} {steps}"
        );
    }
}

#[test]
fn an_effect_that_cannot_be_seen_wakes_nobody_and_keeps_its_time() {
    let hiders: [fn(&mut Rig, bool); 3] = [
        |rig, hides| rig.set("c_1", scale((!hides).into())),
        |rig, hides| rig.set_device_setting(Setting::Enabled(!hides)),
        |rig, hides| rig.set_device_setting(Setting::Blanked(hides)),
    ];
    for hide in hiders {
        let mut rig = Rig::new(&chip("3236a", ""));
        rig.set("c_1", effect("timer"));
        hide(&mut rig, true);
        assert_eq!(rig.engine.next_due(), None);
        rig.wait(1600);
        hide(&mut rig, false);
        assert_eq!((rig.shown("c_1"), rig.engine.next_due()), (vec![0], Some(2005)));
    }
}

#[test]
fn an_effect_with_nothing_to_light_wakes_nobody() {
    let black = Patch { color: Some("black".into()), ..effect("timer") };
    for (board, light, patch) in
        [(chip("3730", ""), "c_1", effect("breathe")), (chip("3236a", RGB), "rgb", black)]
    {
        let mut rig = Rig::new(&board);
        rig.set(light, patch);
        assert_eq!(rig.engine.next_due(), None, "{light}");
    }
}

#[test]
fn whoever_follows_a_chips_own_breath_is_woken_only_while_it_moves() {
    let mut rig = Rig::new(&chip("3196a", ""));
    let mut record = ShownTracker::default();
    let mut next_look = |rig: &mut Rig| {
        record.refresh(rig, |_| true);
        record.due().map(|due| due.as_millis() as u64 - rig.now())
    };
    rig.set("c_1", brightness(255));
    assert_eq!(next_look(&mut rig), None);
    rig.set("c_1", effect("breathe rise=260 hold=4160 fall=260 until=off engine=chip"));
    let mut waits = Vec::new();
    while let Some(wait) = next_look(&mut rig) {
        waits.push(wait);
        rig.wait(wait);
    }
    let (steps, holds): (Vec<u64>, Vec<u64>) = waits.iter().partition(|&&wait| wait <= 20);
    assert!((26..=32).contains(&steps.len()) && holds.len() == 1, "{waits:?}");
    assert_eq!(rig.shown("c_1"), [0]);
}
