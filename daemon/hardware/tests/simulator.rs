//! Tests the simulators against the datasheets, since all other tests rely on them.
#![allow(clippy::unwrap_used, reason = "a failure here should fail the test")]

use lumend_hardware::clock::ManualClock;
use lumend_hardware::sim::{Led, LedOutput, Mark, SimChip};

const CORNER: Led = Led::Dot { matrix: 1, column: 1, row: 1 };

fn fed(model: &str, messages: &[&[u8]]) -> (SimChip, ManualClock) {
    let manual_clock = ManualClock::default();
    let chip = SimChip::new(&format!("is31fl{model}"), manual_clock.clock()).unwrap();
    messages.iter().for_each(|message| chip.receive(message).unwrap());
    (chip, manual_clock)
}

#[test]
fn a_323x_shows_data_only_when_latched_awake_and_unblanked() {
    let (chip, _) = fed("3236a", &[&[0x01, 0, 255], &[0x27, 0b011]]);
    let steps: [(&[u8], f64); 7] = [
        (&[0x00, 1], 0.0),
        (&[0x25, 0], 0.5),
        (&[0x4a, 1], 0.0),
        (&[0x4a, 0], 0.5),
        (&[0x02, 0], 0.5),
        (&[0x4f, 0], 0.0),
        (&[0x00, 1], 0.0),
    ];
    for (message, level) in steps {
        chip.receive(message).unwrap();
        assert_eq!(chip.led_output(Led::Out(2)).level, level, "after {message:02x?}");
    }
}

#[test]
fn a_3730_powers_up_running_and_loses_its_dimmer_in_any_shutdown() {
    let (chip, _) = fed("3730", &[&[0x01, 1], &[0x0c, 0]]);
    assert_eq!(chip.led_output(CORNER), LedOutput { level: 1.0, milliamps: Some(40.0) });
    chip.receive(&[0x19, 32]).unwrap();
    assert_eq!(chip.led_output(CORNER).level, 0.25);
    [[0x00, 0x80], [0x19, 32], [0x00, 0x00]]
        .iter()
        .for_each(|message| chip.receive(message).unwrap());
    assert_eq!(chip.led_output(CORNER).level, 1.0);
    chip.receive(&[0x19, 32]).unwrap();
    chip.set_sdb(false);
    assert_eq!(chip.led_output(CORNER).level, 0.0);
    chip.set_sdb(true);
    assert_eq!(chip.led_output(CORNER).level, 1.0);
}

#[test]
fn a_3196_breathes_and_marks_by_its_time_registers() {
    // The times are T0 = 520, T1 = 260, T2 = 520, T3 = 520 and T4 = 260 ms.
    let program: [&[u8]; 9] = [
        &[0x00, 1],
        &[0x0a, 255],
        &[0x10, 0],
        &[0x14, 0x11],
        &[0x1b, 0xa0],
        &[0x20, 0x01],
        &[0x06, 0x13],
        &[0x03, 0x20],
        &[0x26, 0],
    ];
    let (chip, manual_clock) = fed("3196a", &program);
    let moments = [
        (519, 0.0, true, 780),
        (650, 0.5, true, 780),
        (780, 1.0, false, 1820),
        (1560, 0.5, false, 1820),
        (1820, 0.0, true, 2340),
        (2210, 0.5, true, 2340),
    ];
    for (now, level, high, next_edge) in moments {
        manual_clock.set(now);
        assert_eq!(
            (chip.led_output(Led::Out(4)).level, chip.mark()),
            (level, Some(Mark { high, next_edge: Some(next_edge) })),
            "at {now}"
        );
    }
    [[0x00, 0], [0x00, 1]].iter().for_each(|message| chip.receive(message).unwrap());
    assert_eq!(chip.led_output(Led::Out(4)).level, 0.0, "a shutdown stops it until 26h is written");
}

#[test]
fn writes_that_the_datasheets_do_not_allow_are_reported() {
    let forbidden: [(&str, &[u8]); 15] = [
        ("3235", &[0x04, 0]),
        ("3235a", &[0x20, 0, 0]),
        ("3235", &[0x4b, 1]),
        ("3236", &[0x4b, 1]),
        ("3236a", &[0x25, 1]),
        ("3236a", &[0x26, 8]),
        ("3236a", &[]),
        ("3196a", &[0x07, 1, 2]),
        ("3196a", &[0x01, 0x08]),
        ("3196a", &[0x02, 0]),
        ("3196a", &[0x06, 0x16]),
        ("3730", &[0x0d, 0x0f]),
        ("3730", &[0x00, 0x10]),
        ("3730", &[0x0c, 1]),
        ("3730", &[0x19, 0, 0]),
    ];
    for (model, message) in forbidden {
        assert_eq!(fed(model, &[message]).0.violations().len(), 1, "{model}: {message:02x?}");
    }
}
