//! Tests every code of every register field against the datasheets' tables.

use std::collections::HashMap;

use lumend_client::ErrorKind;
use lumend_core::light::Patch;
use lumend_hardware::frame::{Agc, Setting};
use lumend_hardware::sim::Led;

use crate::rig::{Rig, brightness, chip, current, effect, pixels};

/// A rig with one chip, and the values that have been written to its registers so far.
struct Chip(Rig, HashMap<u8, u8>);

impl Chip {
    fn new(model: &str, more: &str) -> Self {
        Self(Rig::cold(&chip(model, more)), HashMap::new())
    }

    fn register(&mut self, register: u8) -> u8 {
        self.0.step();
        for message in self.0.sent() {
            self.1.extend((message[0]..=0xff).zip(message[1..].iter().copied()));
        }
        self.1[&register]
    }

    fn after(&mut self, setting: Setting, register: u8) -> u8 {
        self.0.set_device_setting(setting);
        self.register(register)
    }

    fn breathing(&mut self, light: &str, keys: &str, register: u8) -> u8 {
        self.0.set(light, effect(&format!("breathe engine=chip {keys}")));
        self.register(register)
    }
}

#[test]
fn the_323x_control_register() {
    let mut chip = Chip::new("3236a", "");
    for (scale, control) in [(1.0, 0b001), (0.5, 0b011), (1.0 / 3.0, 0b101), (0.25, 0b111)] {
        chip.0.set("c_36", Patch { scale: Some(scale), ..brightness(255) });
        assert_eq!((chip.register(0x49), chip.register(0x24)), (control, 255));
    }
}

#[test]
fn the_323x_switches() {
    let mut chip = Chip::new("3235a", "pwm-frequency = 3000");
    assert_eq!(chip.register(0x4b), 0);
    assert_eq!([22_000, 3000].map(|hz| chip.after(Setting::PwmFrequency(hz), 0x4b)), [1, 0]);
    assert_eq!([true, false].map(|on| chip.after(Setting::Blanked(on), 0x4a)), [1, 0]);
    assert_eq!([false, true].map(|on| chip.after(Setting::Enabled(on), 0x00)), [0, 1]);
}

#[test]
fn the_3196_currents_gains_and_agc() {
    let mut chip = Chip::new("3196a", "current = 40");
    for (ma, code) in [
        (20, 0b000),
        (15, 0b001),
        (10, 0b010),
        (5, 0b011),
        (40, 0b100),
        (35, 0b101),
        (30, 0b110),
        (25, 0b111),
    ] {
        assert_eq!(chip.after(current(ma), 0x04), code << 4);
        assert_eq!(chip.0.sim(0).led_output(Led::Out(1)).milliamps, Some(ma.into()));
    }
    assert_eq!(
        [0, 3, 6, 9, 12, 15, 18, 21].map(|db| chip.after(Setting::Gain(db), 0x04) & 0x0f),
        [0, 1, 2, 3, 4, 5, 6, 7]
    );
    assert_eq!(
        [Agc::Off, Agc::Slow, Agc::Fast].map(|agc| chip.after(Setting::Agc(agc), 0x03)),
        [0b010, 0b001, 0b000]
    );
    assert_eq!(chip.after(Setting::AudioEnabled(true), 0x03), 0b100);
}

#[test]
fn the_3196_cascade_and_mark() {
    assert_eq!(
        ["master", "slave"]
            .map(|role| Chip::new("3196a", &format!("cascade = \"{role}\"")).register(0x04)),
        [0x00, 0x80]
    );
    let mark = |channel| {
        Chip::new("3196a", &format!("breath-mark = {{ channel = {channel} }}")).register(0x06)
    };
    assert_eq!([1, 2, 3, 4, 5, 6].map(mark), [0x10, 0x11, 0x12, 0x13, 0x14, 0x15]);
}

#[test]
fn the_3196_t0_and_t4() {
    let mut chip = Chip::new("3196a", "");
    let millis = |code: u8| 260 * u32::from(code & 0x0f) * 2u32.pow(u32::from(code >> 4));
    for code in 0..64 {
        // Several codes give the same time, so the times are compared and not the codes.
        let time = millis(code);
        assert_eq!(millis(chip.breathing("c_2", &format!("delay={time}"), 0x12)), time);
        assert_eq!(millis(chip.breathing("c_6", &format!("off={time}"), 0x22)), time);
    }
}

#[test]
fn the_3196_t1_to_t3() {
    let mut chip = Chip::new("3196a", "");
    for (rise, a) in [(260, 0), (520, 1), (1040, 2), (2080, 3), (4160, 4)] {
        assert_eq!(chip.breathing("c_1", &format!("rise={rise} fall={rise}"), 0x1a), a);
        assert_eq!(
            chip.breathing("c_4", &format!("rise={rise} fall={}", 2 * rise), 0x1b),
            0x80 | a
        );
    }
    for (b, hold) in (1..).zip([260, 520, 1040, 2080, 4160, 8320, 16640]) {
        assert_eq!(
            chip.breathing("c_1", &format!("rise=0 fall=0 hold={hold} off=260"), 0x1a),
            b << 4 | 7
        );
    }
}

#[test]
fn the_3196_modes_are_per_group() {
    for (light, mode, on, off) in [("c_3", 0x10, 0x10, 0x11), ("c_4", 0x20, 0x20, 0x22)] {
        let mut chip = Chip::new("3196a", "");
        assert_eq!(
            ["until=on", "until=off", ""].map(|keys| chip.breathing(light, keys, 0x05)),
            [on, off, 0]
        );
        assert_eq!(chip.register(0x03), mode);
    }
}

#[test]
fn the_3730_currents_and_gains() {
    let mut chip = Chip::new("3730", "current = 75\naudio = true");
    for (code, ma) in (0..).zip([40, 45, 50, 55, 60, 65, 70, 75, 5, 10, 15, 20, 25, 30, 35]) {
        assert_eq!(chip.after(current(ma), 0x0d), code);
        assert_eq!(
            chip.0.sim(0).led_output(Led::Dot { matrix: 1, column: 1, row: 1 }).milliamps,
            Some(ma.into())
        );
    }
    assert_eq!(
        [0, 3, 6, 9, 12, 15, 18, -6].map(|db| chip.after(Setting::Gain(db), 0x0d) >> 4),
        [0, 1, 2, 3, 4, 5, 6, 7]
    );
    assert_eq!(chip.after(Setting::AudioEnabled(true), 0x00), 0b100);
}

#[test]
fn the_3730_modes_and_their_corners() {
    for (adm, (rows, columns)) in (0..).zip([(8, 8), (7, 9), (6, 10), (5, 11)]) {
        for (matrices, dm) in [(vec![1], 0b00), (vec![2], 0b01), (vec![1, 2], 0b11)] {
            let mut chip =
                Chip::new("3730", &format!("mode = \"{rows}x{columns}\"\nmatrices = {matrices:?}"));
            assert_eq!(chip.register(0x00), dm << 3 | adm);
            for matrix in matrices {
                let mut last_only = vec![0; usize::from(rows * columns) - 1];
                last_only.push(1);
                chip.0.set(&format!("c_{matrix}"), pixels(&last_only));
                assert_eq!(
                    chip.register([0x00, 0x0d][usize::from(matrix) - 1] + columns),
                    1 << (rows - 1)
                );
                assert_eq!(
                    chip.0.sim(0).led_output(Led::Dot { matrix, column: columns, row: rows }).level,
                    1.0
                );
            }
        }
    }
}

#[test]
fn the_3730_dimmer() {
    let mut chip = Chip::new("3730", "");
    for level in 1..=128 {
        chip.0.set("c_1", brightness(level.into()));
        assert_eq!(chip.register(0x19), level);
    }
}

#[test]
fn a_setting_that_a_chip_lacks_or_cannot_reach_is_refused() {
    use ErrorKind::{InvalidArgs, NotSupported};
    let cases = [
        ("3235", Setting::PwmFrequency(3000), NotSupported, "no choice of PWM frequency"),
        ("3236a", current(20), NotSupported, "R_EXT"),
        ("3236a", Setting::Gain(0), NotSupported, "no audio"),
        ("3196a", Setting::Blanked(true), NotSupported, "no global blanking"),
        ("3730", Setting::Agc(Agc::Fast), NotSupported, "no automatic gain"),
        ("3236a", Setting::PwmFrequency(5), InvalidArgs, "use 3000 or 22000"),
        ("3196a", current(25), InvalidArgs, "use 20 mA or less"),
        ("3196a", Setting::Gain(-6), InvalidArgs, "use 0, 3, 6"),
        ("3730", current(7), InvalidArgs, "use 5, 10, 15"),
    ];
    for (model, setting, kind, hint) in cases {
        let mut rig = Rig::new(&chip(model, ""));
        let refusal = rig.pipeline.engine.set_device_setting(rig.chip_id(0), setting).unwrap_err();
        assert!(refusal.kind == kind && refusal.message.contains(hint), "{refusal:?}");
    }
}
