//! The driver for the IS31FL3193, and for the 3190 and 3191, which have only its first output.
//!
//! The chip powers up at 42 mA, and no datasheet says that it is then shut down. So the driver
//! rewrites the current before it latches new levels (makes them visible with a data update).
//!
//! In "one-shot" mode the chip breathes: it fades each output up to its PWM value and down again.
//! Outside that mode the same value would show steadily, so the mode is entered before a breath's
//! levels are latched, and left only after steady ones are.

use crate::device::Fault;
use crate::drivers::chip::{
    CurrentSource, Features, Model, Protocol, Registers, Transition, WriteMode,
};
use crate::frame::breath::{Breath, BreathSupport, Breathing, Until};
use crate::frame::{Coded, Milliamps};

const SHUTDOWN: u8 = 0x00;
const RAMPING_MODE: u8 = 0x01;
const LED_MODE: u8 = 0x02;
const CURRENT: u8 = 0x03;
const PWM: u8 = 0x04;
const DATA_UPDATE: u8 = 0x07;
// T0 is a breath's delay, T1 its rise, T2 its hold, T3 its fall and T4 its time off.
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

/// Indexed by register code, as are the times in milliseconds below.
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
    fall_follows_rise: false,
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
    let initial = Coded::at(&CURRENTS, 4); // 17.5 mA
    let current = CurrentSource::Register { choices: &CURRENTS, initial };
    let idle_ma = 3.0;
    Model {
        name,
        addresses: 0x68..=0x6b,
        features: Features {
            breath_support: Some(&BREATH_SUPPORT),
            write_mode: writes,
            ..Features::plain(channels, current, idle_ma)
        },
        protocol: Protocol {
            start_register: Some(TIME_UPDATE),
            ..Protocol::plain(show, &[[RESET, 0]])
        },
    }
}

fn show(registers: &mut Registers, transition: &Transition) -> Result<(), Fault> {
    let Transition { features, frame, .. } = transition;
    // The lower of the old and the new current, which holds until the new levels are latched.
    let safe_current = transition.safe_gains().current;
    if !frame.settings.enabled {
        registers.set(SHUTDOWN, SHUT_DOWN)?;
        // A dark frame also clears the old levels.
        return if frame.has_picture() { Ok(()) } else { latch(registers, transition, [0; 3]) };
    }
    let breathing = frame.breathing;
    let pwm = frame.pwm();
    let mode = mode_of(&breathing);

    // An unnoticed loss of power would have raised the current to 42 mA. `forget` makes the next
    // write to a register go out even if its value seems unchanged.
    let has_new_levels = frame.has_picture() && !registers.holds(PWM, &pwm[..features.channels()]);
    if has_new_levels && safe_current.value() < CURRENTS[0] {
        registers.forget(CURRENT);
    }
    set_current(registers, safe_current)?;
    if transition.running().is_none() {
        // The chip's state is unknown, so it may hold any levels and be in either mode. Only the
        // steady levels are safe in both modes, so they are latched first.
        latch(registers, transition, breathing.steady_part(pwm))?;
        registers.set(LED_MODE, mode)?;
        // No datasheet says that an update takes effect in shutdown, so this forces another after
        // the chip wakes.
        registers.forget(LED_CONTROL);
    }
    registers.set(SHUTDOWN, RUNNING)?;
    set_times(registers, &breathing, features.channels())?;

    let old_mode = transition.running().map_or(0, |shown| mode_of(&shown.breathing));
    registers.set(LED_MODE, mode | old_mode)?;
    latch(registers, transition, pwm)?;
    registers.set(LED_MODE, mode)?;
    // A single breath stops at its peak or in the dark. The three outputs are one group.
    let stop = match breathing.groups()[0].and_then(|ramps| ramps.until) {
        None => 0x00,
        Some(Until::On) => 0x20,
        Some(Until::Off) => 0x30,
    };
    registers.set(RAMPING_MODE, stop)?;
    set_current(registers, frame.settings.current)
}

fn mode_of(breathing: &Breathing) -> u8 {
    if breathing.is_idle() { 0 } else { ONE_SHOT }
}

fn set_current(registers: &mut Registers, current: Coded<Milliamps>) -> Result<(), Fault> {
    registers.set(CURRENT, current.code() << 2)
}

fn latch(registers: &mut Registers, transition: &Transition, pwm: [u8; 3]) -> Result<(), Fault> {
    let Transition { features, wiring, .. } = transition;
    let pwm_changed = registers.set_bank(PWM, &pwm[..features.channels()])?;
    let wired_outputs = wiring.channels.bits(0, 3);
    let control_changed = registers.set_bank(LED_CONTROL, &[wired_outputs])?;
    if pwm_changed || control_changed { registers.strobe(DATA_UPDATE) } else { Ok(()) }
}

fn set_times(registers: &mut Registers, breathing: &Breathing, count: usize) -> Result<(), Fault> {
    if breathing.is_idle() {
        return Ok(());
    }
    let mut set_each = |first: u8, code: fn(Breath) -> u8| {
        registers.set_some(first, &breathing.breaths.map(|breath| breath.map(code))[..count])
    };
    set_each(T0, |breath| breath.delay.code() << 4)?;
    set_each(T1_AND_T2, |breath| breath.ramps.rise.code() << 5 | breath.ramps.hold.code() << 1)?;
    set_each(T3_AND_T4, |breath| breath.ramps.fall.code() << 5 | breath.off.code() << 1)
}
