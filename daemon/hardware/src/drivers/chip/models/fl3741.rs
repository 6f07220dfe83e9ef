//! The driver for the IS31FL3741.
//!
//! The chip has no update register and no spare page, so each byte shows as it is written. Every
//! frame unlocks the page register and selects its pages anew, since a loss of power may have left
//! any page selected.

use crate::device::Fault;
use crate::drivers::chip::features::GlobalCurrent;
use crate::drivers::chip::{
    CurrentSource, Features, Model, Protocol, Registers, Transition, WriteMode,
};

const SELECT: u8 = 0xfd;
/// Writing [`KEY`] here allows one write to [`SELECT`].
const UNLOCK: u8 = 0xfe;
const KEY: u8 = 0xc5;

const CHANNELS: usize = 351;
const CHANNELS_PER_PAGE: usize = 180;
// The PWM values fill two pages, and so do the scalings, which set each output's current.
const PWM_PAGE: u8 = 0;
const SCALING_PAGE: u8 = 2;

const FUNCTION_PAGE: u8 = 4;
const CONFIGURATION: u8 = 0x00;
const GLOBAL_CURRENT: u8 = 0x01;
const PULL_RESISTORS: u8 = 0x02;
/// The registers and values that reset the chip, which takes AEh in register 3Fh.
const RESET_WRITES: &[[u8; 2]] = &[[UNLOCK, KEY], [SELECT, FUNCTION_PAGE], [0x3f, 0xae]];

const SHUT_DOWN: u8 = 0x00;
const RUN: u8 = 0x01;
const FULL: u8 = 0xff;
/// This setting of the pull resistors keeps unlit LEDs from glowing.
const AGAINST_GHOSTS: u8 = 0x77;

/// The assumed resistor is that of Adafruit's 13x9 matrix.
const CURRENT: CurrentSource = CurrentSource::Resistor {
    millivolts: 383_000.0,
    min_ohms: 1000,
    global_current: Some(GlobalCurrent { assumed_ohms: 2200, default_ma: 38.0 }),
};
const IDLE_MA: f64 = 4.5;

const fn model(name: &'static str) -> Model {
    Model {
        name,
        addresses: 0x30..=0x33,
        features: Features {
            write_mode: WriteMode::Sparse,
            may_power_up_lit: true,
            // The chip scans nine rows, with a pause after each.
            duty: 1.0 / 10.125,
            needs_budget: true,
            tears: true,
            ..Features::plain(CHANNELS as u16, CURRENT, IDLE_MA)
        },
        protocol: Protocol {
            pages: FUNCTION_PAGE as usize + 1,
            ..Protocol::plain(show, RESET_WRITES)
        },
    }
}

pub static MODELS: [Model; 2] = [model("is31fl3741"), model("is31fl3741a")];

fn show(registers: &mut Registers, transition: &Transition) -> Result<(), Fault> {
    let Transition { wiring, frame, .. } = transition;
    if !frame.settings.enabled {
        return fill(registers, FUNCTION_PAGE, CONFIGURATION, &[SHUT_DOWN]);
    }
    // The global current acts on all LEDs at once. So that none is too bright on the way, it is
    // lowered before the new levels are written, and raised only after them.
    let global_current = transition.final_gains().global_current;
    fill(registers, FUNCTION_PAGE, GLOBAL_CURRENT, &[transition.safe_gains().global_current])?;
    // The chip is told to run last of all, since its pages may hold garbage until they are written.
    let scalings: [u8; CHANNELS] =
        std::array::from_fn(|channel| FULL * u8::from(wiring.channels.contains(channel)));
    for (first_page, values) in [(PWM_PAGE, frame.pwm::<CHANNELS>()), (SCALING_PAGE, scalings)] {
        for (page, values) in (first_page..).zip(values.chunks(CHANNELS_PER_PAGE)) {
            fill(registers, page, 0, values)?;
        }
    }
    registers.shadow.page = FUNCTION_PAGE.into();
    if !registers.holds(CONFIGURATION, &[RUN, global_current, AGAINST_GHOSTS]) {
        select(registers, FUNCTION_PAGE)?;
        registers.set(GLOBAL_CURRENT, global_current)?;
        registers.set(PULL_RESISTORS, AGAINST_GHOSTS)?;
        registers.set(CONFIGURATION, RUN)?;
    }
    Ok(())
}

/// Writes the `values` that the page does not hold yet. The page is selected only if there are any.
fn fill(registers: &mut Registers, page: u8, first: u8, values: &[u8]) -> Result<(), Fault> {
    registers.shadow.page = page.into();
    if !registers.holds(first, values) {
        select(registers, page)?;
        registers.set_bank(first, values)?;
    }
    Ok(())
}

fn select(registers: &mut Registers, page: u8) -> Result<(), Fault> {
    registers.send(UNLOCK, &[KEY])?;
    registers.send(SELECT, &[page])
}
