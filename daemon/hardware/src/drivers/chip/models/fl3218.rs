//! The driver for the IS31FL3218 and the SN3218.
//!
//! The chip powers up in shutdown. A write to its update register latches all new levels, which
//! makes them visible at once. That write is a message of its own, since the next register is
//! reset.

use crate::device::Fault;
use crate::drivers::chip::{CurrentSource, Features, Model, Protocol, Registers, Transition};

const SHUTDOWN: u8 = 0x00;
const PWM: u8 = 0x01;
const UPDATE: u8 = 0x16;
const RESET: u8 = 0x17;

const CHANNELS: usize = 18;

/// The smallest resistors that the datasheets allow give 38 mA and 23 mA.
pub static MODELS: [Model; 2] = [model("is31fl3218", 2000), model("sn3218", 3300)];

const fn model(name: &'static str, min_ohms: u32) -> Model {
    // An output's current in mA is `millivolts` divided by the ohms of the external resistor.
    let current = CurrentSource::Resistor { millivolts: 76_050.0, min_ohms, global_current: None };
    let idle_ma = 9.0;
    Model {
        name,
        addresses: 0x54..=0x54,
        features: Features::plain(CHANNELS as u16, current, idle_ma),
        protocol: Protocol::plain(show, &[[RESET, 0]]),
    }
}

fn show(registers: &mut Registers, transition: &Transition) -> Result<(), Fault> {
    let frame = transition.frame;
    if !frame.settings.enabled {
        registers.set(SHUTDOWN, 0)?;
        // Lit levels wait until the chip is enabled. Zeros are written now, to clear the old ones.
        return if frame.has_picture() { Ok(()) } else { latch(registers, transition) };
    }
    latch(registers, transition)?;
    // No datasheet says that an update works in shutdown, so another is sent after waking.
    let has_woken = registers.set_bank(SHUTDOWN, &[1])?;
    if has_woken { registers.strobe(UPDATE) } else { Ok(()) }
}

fn latch(registers: &mut Registers, transition: &Transition) -> Result<(), Fault> {
    // Three registers of six enable bits each follow the PWM registers, so one burst covers both.
    let mut bank: [u8; CHANNELS + 3] = transition.frame.pwm();
    let enables = [0, 6, 12].map(|first| transition.wiring.channels.bits(first, 6));
    bank[CHANNELS..].copy_from_slice(&enables);
    if registers.set_bank(PWM, &bank)? { registers.strobe(UPDATE) } else { Ok(()) }
}
