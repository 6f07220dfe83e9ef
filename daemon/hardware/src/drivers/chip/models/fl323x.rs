//! The driver for the IS31FL3235, 3235A, 3236 and 3236A.
//!
//! A write to the update register latches every PWM and current divider, which makes them visible
//! at once. The chip powers up in shutdown. So no order of writes can take an output past its
//! limit.

use crate::device::Fault;
use crate::drivers::chip::{CurrentSource, Features, Model, Protocol, Registers, Transition};

/// 0 shuts the chip down, and 1 lets it run.
const SHUTDOWN: u8 = 0x00;
const UPDATE: u8 = 0x25;
/// 1 blanks all outputs.
const GLOBAL_CONTROL: u8 = 0x4a;
const FREQUENCY: u8 = 0x4b;
const RESET: u8 = 0x4f;

const IDLE_MA: f64 = 9.0;
/// An output's full current is 58.5 times 1.3 V, divided by the external resistor.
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
            ..Features::plain(channels, CURRENT, IDLE_MA)
        },
        protocol: Protocol::plain(show, &[[RESET, 0]]),
    }
}

fn show(registers: &mut Registers, transition: &Transition) -> Result<(), Fault> {
    let Transition { features, frame, .. } = transition;
    let settings = frame.settings;
    // Writes that darken the chip go first and those that light it last, so stale data never shows.
    if !settings.enabled {
        registers.set(SHUTDOWN, 0)?;
        // In shutdown the levels are written only if they are all dark, to clear the old ones.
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
    registers.set(SHUTDOWN, 1)
}

fn latch(registers: &mut Registers, transition: &Transition) -> Result<(), Fault> {
    // The 3235 has the middle 28 of the 3236's PWM and control registers.
    let count = transition.features.channels();
    let (first_pwm, first_control) = if count == 28 { (0x05, 0x2a) } else { (0x01, 0x26) };
    // A dark output stays enabled, so that a change of level needs a write to the PWM bank only.
    let mut pwm = [0; 36];
    let mut control = [0; 36];
    for (n, channel) in transition.frame.channels.iter().enumerate() {
        let is_on = transition.wiring.channels.contains(n);
        pwm[n] = channel.pwm;
        control[n] = channel.divider.code() << 1 | u8::from(is_on);
    }
    let pwm_changed = registers.set_bank(first_pwm, &pwm[..count])?;
    let control_changed = registers.set_bank(first_control, &control[..count])?;
    if pwm_changed || control_changed { registers.strobe(UPDATE) } else { Ok(()) }
}
