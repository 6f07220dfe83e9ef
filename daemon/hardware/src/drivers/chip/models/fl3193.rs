//! The driver for the IS31FL3193, and for the 3190 and 3191, which have only its first output.
//!
//! The chip powers up at 42 mA, and no datasheet says that it is then shut down. The driver
//! therefore restates the current before it latches new levels.
//!
//! As on the 3196, the PWM of a breathing output is its peak, which must never show as a steady
//! level. So the chip enters one-shot mode before the data update, and leaves it afterwards.

use std::array;

use crate::device::Fault;
use crate::drivers::chip::driver::registers::{Registers, WriteMode};
use crate::drivers::chip::driver::transition::Transition;
use crate::drivers::chip::features::{CurrentSource, Features};
use crate::drivers::chip::model::{Model, Protocol};
use crate::frame::breath::{Breath, BreathSupport, Breathing, Falls, Ramps, Until};
use crate::frame::{Coded, Milliamps};

const SHUTDOWN: u8 = 0x00;
const RAMPING_MODE: u8 = 0x01;
const LED_MODE: u8 = 0x02;
const CURRENT: u8 = 0x03;
const PWM: u8 = 0x04;
const DATA_UPDATE: u8 = 0x07;
const T0: u8 = 0x0a;
const T1_AND_T2: u8 = 0x10;
const T3_AND_T4: u8 = 0x16;
const TIME_UPDATE: u8 = 0x1c;
const LED_CONTROL: u8 = 0x1d;
const RESET: u8 = 0x2f;

/// The sources disagree on what bit 0 of the shutdown register does alone. These two values are the
/// ones that other drivers use.
const RUNNING: u8 = 0x20;
const SHUT_DOWN: u8 = 0x01;
const ONE_SHOT: u8 = 0x20;

const CURRENTS: [Milliamps; 5] = [
    Milliamps::whole(42),
    Milliamps::whole(10),
    Milliamps::whole(5),
    Milliamps::whole(30),
    Milliamps::from_tenths(175),
];

const PAUSES: [u32; 11] = [0, 130, 260, 520, 1040, 2080, 4160, 8320, 16_640, 33_280, 66_560];
const RAMPS: [u32; 8] = [130, 260, 520, 1040, 2080, 4160, 8320, 16_640];

static BREATH_SUPPORT: BreathSupport = BreathSupport {
    pauses: &PAUSES,
    holds: PAUSES.split_at(9).0,
    rises: &RAMPS,
    falls: Falls::AnyRise,
    shares_ramps: false,
    has_reliable_stop: false,
};

pub static MODELS: [Model; 6] = [
    model("is31fl3190", 1, WriteMode::Single),
    model("sn3190", 1, WriteMode::Single),
    model("is31fl3191", 1, WriteMode::Burst),
    model("sn3191", 1, WriteMode::Burst),
    model("is31fl3193", 3, WriteMode::Burst),
    model("sn3193", 3, WriteMode::Burst),
];

const fn model(name: &'static str, channels: u16, writes: WriteMode) -> Model {
    let current = CurrentSource::Register { choices: &CURRENTS, initial: Coded::at(&CURRENTS, 4) };
    Model {
        name,
        addresses: 0x68..=0x6b,
        features: Features {
            breath_support: Some(&BREATH_SUPPORT),
            write_mode: writes,
            ..Features::plain(channels, current, 3.0)
        },
        protocol: Protocol {
            start_register: Some(TIME_UPDATE),
            ..Protocol::plain(show, &[[RESET, 0]])
        },
    }
}

fn show(registers: &mut Registers<'_>, transition: &Transition<'_>) -> Result<(), Fault> {
    let Transition { features, frame, .. } = transition;
    let (first, last) = (transition.safe_gains().current, frame.settings.current);
    if !frame.settings.enabled {
        registers.set(SHUTDOWN, SHUT_DOWN)?;
        return if frame.has_picture() { Ok(()) } else { latch(registers, transition, [0; 3]) };
    }
    let breathing = frame.breathing;
    let pwm = frame.pwm();
    let mode = mode_of(&breathing);

    // An unnoticed loss of power would have raised the current, so new levels restate it.
    let has_new_levels = frame.has_picture() && !registers.holds(PWM, &pwm[..features.channels()]);
    if has_new_levels && first.value() < CURRENTS[0] {
        registers.forget(CURRENT);
    }
    set_current(registers, first)?;
    if transition.running().is_none() {
        // The chip may hold any levels and be in either mode. Only the steady levels are safe in
        // both modes, so they are latched first.
        let steady = array::from_fn(|n| if breathing.breaths[n].is_some() { 0 } else { pwm[n] });
        latch(registers, transition, steady)?;
        registers.set(LED_MODE, mode)?;
        // No datasheet says that an update takes effect in shutdown, so this forces another after
        // the chip wakes.
        registers.forget(LED_CONTROL);
    }
    registers.set(SHUTDOWN, RUNNING)?;
    set_times(registers, &breathing, features.channels())?;

    let leaving = transition.running().map_or(0, |shown| mode_of(&shown.breathing));
    registers.set(LED_MODE, mode | leaving)?;
    latch(registers, transition, pwm)?;
    registers.set(LED_MODE, mode)?;
    let stop = match breathing.groups()[0].and_then(|ramps| ramps.until) {
        None => 0x00,
        Some(Until::On) => 0x20,
        Some(Until::Off) => 0x30,
    };
    registers.set(RAMPING_MODE, stop)?;
    set_current(registers, last)
}

fn mode_of(breathing: &Breathing) -> u8 {
    if breathing.is_idle() { 0 } else { ONE_SHOT }
}

fn set_current(registers: &mut Registers<'_>, current: Coded<Milliamps>) -> Result<(), Fault> {
    registers.set(CURRENT, current.code() << 2).map(drop)
}

fn latch(
    registers: &mut Registers<'_>,
    Transition { features, wiring, .. }: &Transition<'_>,
    pwm: [u8; 3],
) -> Result<(), Fault> {
    let pwm_changed = registers.set_bank(PWM, &pwm[..features.channels()])?;
    let control_changed = registers.set(LED_CONTROL, wiring.channels.bits(0, 3))?;
    if pwm_changed || control_changed { registers.strobe(DATA_UPDATE) } else { Ok(()) }
}

fn set_times(
    registers: &mut Registers<'_>,
    breathing: &Breathing,
    count: usize,
) -> Result<(), Fault> {
    if breathing.is_idle() {
        return Ok(());
    }
    let ramp_and_pause = |ramp: Coded<u32>, pause: Coded<u32>| ramp.code() << 5 | pause.code() << 1;
    let codes = breathing.breaths.map(|breath| {
        let Breath { delay, ramps: Ramps { rise, hold, fall, .. }, off } = breath?;
        Some([delay.code() << 4, ramp_and_pause(rise, hold), ramp_and_pause(fall, off)])
    });
    for (bank, first) in [T0, T1_AND_T2, T3_AND_T4].into_iter().enumerate() {
        let values = codes.map(|of_channel| of_channel.map(|codes| codes[bank]));
        registers.set_some(first, &values[..count])?;
    }
    Ok(())
}
