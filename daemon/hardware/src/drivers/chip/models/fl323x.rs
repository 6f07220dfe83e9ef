//! The driver for the IS31FL3235, 3235A, 3236 and 3236A.
//!
//! One update latches every PWM and every divider at once, and the chip powers up in shutdown. No
//! order of writes can therefore take an output past its limit.

use crate::device::Fault;
use crate::drivers::chip::driver::registers::Registers;
use crate::drivers::chip::driver::transition::Transition;
use crate::drivers::chip::features::{CurrentSource, Features, OutputLayout};
use crate::drivers::chip::model::{Model, Protocol};
use crate::frame::Divider;

const SHUTDOWN: u8 = 0x00;
const UPDATE: u8 = 0x25;
const GLOBAL_CONTROL: u8 = 0x4a;
const FREQUENCY: u8 = 0x4b;
const RESET: u8 = 0x4f;

const CURRENT: CurrentSource =
    CurrentSource::Resistor { millivolts: 58.5 * 1300.0, min_ohms: 2000, global_current: None };

pub static MODELS: [Model; 4] = [
    model("is31fl3235", 28, &[3000]),
    model("is31fl3235a", 28, &[3000, 22_000]),
    model("is31fl3236", 36, &[3000]),
    model("is31fl3236a", 36, &[3000, 22_000]),
];

const fn model(name: &'static str, channels: u16, pwm_frequencies: &'static [u32]) -> Model {
    Model {
        name,
        addresses: 0x3c..=0x3f,
        features: Features {
            has_dividers: true,
            has_blanking: true,
            pwm_frequencies,
            ..Features::plain(channels, CURRENT, 9.0)
        },
        protocol: Protocol::plain(show, &[[RESET, 0]]),
    }
}

fn show(registers: &mut Registers<'_>, transition: &Transition<'_>) -> Result<(), Fault> {
    let Transition { features, frame, .. } = transition;
    let settings = frame.settings;
    // Writes that darken the chip go first and writes that light it go last, so stale data never
    // shows.
    if !settings.enabled {
        registers.set(SHUTDOWN, 0)?;
        return if frame.has_picture() { Ok(()) } else { latch(registers, transition) };
    }
    if settings.blanked {
        registers.set(GLOBAL_CONTROL, 1)?;
    }
    if features.pwm_frequencies.len() > 1 {
        registers.set(FREQUENCY, settings.pwm_frequency_hz.code())?;
    }
    latch(registers, transition)?;
    registers.set(GLOBAL_CONTROL, settings.blanked.into())?;
    registers.set(SHUTDOWN, 1).map(drop)
}

fn latch(registers: &mut Registers<'_>, transition: &Transition<'_>) -> Result<(), Fault> {
    // The 3235 has the middle 28 of the 3236's PWM and control registers.
    let (first_pwm, first_control, count) = match transition.features.layout {
        OutputLayout::Channels(28) => (0x05, 0x2a, 28),
        _ => (0x01, 0x26, 36),
    };
    // A dark output stays enabled, so that a change of level needs a write to the PWM bank only.
    let mut pwm = [0; 36];
    let mut control = [0; 36];
    for (n, channel) in transition.frame.channels.iter().enumerate() {
        let is_on = transition.wiring.channels.contains(n);
        pwm[n] = channel.pwm;
        control[n] = sl_code(channel.divider) << 1 | u8::from(is_on);
    }
    let pwm_changed = registers.set_bank(first_pwm, &pwm[..count])?;
    let control_changed = registers.set_bank(first_control, &control[..count])?;
    if pwm_changed || control_changed { registers.strobe(UPDATE) } else { Ok(()) }
}

/// The SL field of an LED control register.
fn sl_code(divider: Divider) -> u8 {
    match divider {
        Divider::FULL => 0,
        Divider::HALF => 1,
        Divider::THIRD => 2,
        _ => 3,
    }
}
