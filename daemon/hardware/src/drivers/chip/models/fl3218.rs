//! The driver for the IS31FL3218 and the SN3218.
//!
//! One update latches every PWM, and the chip powers up in shutdown. The update is always a message
//! of its own, since the register after it resets the chip.

use crate::device::Fault;
use crate::drivers::chip::driver::registers::Registers;
use crate::drivers::chip::driver::transition::Transition;
use crate::drivers::chip::features::{CurrentSource, Features};
use crate::drivers::chip::model::{Model, Protocol};

const SHUTDOWN: u8 = 0x00;
const PWM: u8 = 0x01;
const UPDATE: u8 = 0x16;
const RESET: u8 = 0x17;

const CHANNELS: usize = 18;

/// The smallest resistors that the datasheets allow give 38 mA and 23 mA.
pub static MODELS: [Model; 2] = [model("is31fl3218", 2000), model("sn3218", 3300)];

const fn model(name: &'static str, min_ohms: u32) -> Model {
    let current = CurrentSource::Resistor { millivolts: 76_050.0, min_ohms, global_current: None };
    Model {
        name,
        addresses: 0x54..=0x54,
        features: Features::plain(CHANNELS as u16, current, 9.0),
        protocol: Protocol::plain(show, &[[RESET, 0]]),
    }
}

fn show(registers: &mut Registers<'_>, transition: &Transition<'_>) -> Result<(), Fault> {
    let frame = transition.frame;
    if !frame.settings.enabled {
        registers.set(SHUTDOWN, 0)?;
        return if frame.has_picture() { Ok(()) } else { latch(registers, transition) };
    }
    latch(registers, transition)?;
    // No datasheet says that an update takes effect in shutdown, so another is sent after the chip
    // wakes.
    if registers.set(SHUTDOWN, 1)? { registers.strobe(UPDATE) } else { Ok(()) }
}

fn latch(registers: &mut Registers<'_>, transition: &Transition<'_>) -> Result<(), Fault> {
    // Three registers of enable bits follow the PWM registers, so one burst can cover both.
    let mut bank: [u8; CHANNELS + 3] = transition.frame.pwm();
    bank[CHANNELS..]
        .copy_from_slice(&[0, 6, 12].map(|first| transition.wiring.channels.bits(first, 6)));
    if registers.set_bank(PWM, &bank)? { registers.strobe(UPDATE) } else { Ok(()) }
}
