//! The IS31FL3196 and 3196A.
//!
//! A breathing channel's PWM is its peak, which must never show as a steady level. So a group
//! enters one-shot mode before the data update, and leaves it afterwards. The time update comes
//! last, since it starts nothing in shutdown.

use std::array;

use super::abilities::{Abilities, AudioInput, Current, Layout};
use super::breath::{Breath, Breathing, CHANNELS_PER_GROUP, Pause, Ramps, Until};
use super::model::{Model, Protocol};
use super::registers::{Registers, code_of};
use super::settings::{Agc, Audio};
use super::transition::Transition;
use crate::i2c::Fault;

const SHUTDOWN: u8 = 0x00;
const LED_CONTROL: u8 = 0x01;
const CONFIGURATION_1: u8 = 0x03;
const CONFIGURATION_2: u8 = 0x04;
const RAMPING_MODE: u8 = 0x05;
const BREATHING_MARK: u8 = 0x06;
const PWM: u8 = 0x07;
const DATA_UPDATE: u8 = 0x10;
const T0: u8 = 0x11;
const T1_TO_T3: u8 = 0x1a;
const T4: u8 = 0x1d;
const TIME_UPDATE: u8 = 0x26;
const RESET: u8 = 0xff;

/// The enable bits skip bit 3.
const ALL_OUTPUTS_ON: u8 = 0b0111_0111;
const MARK_ENABLE: u8 = 0b0001_0000;

const CURRENTS_MA: [u32; 8] = [20, 15, 10, 5, 40, 35, 30, 25];
const GAINS_DB: [i32; 8] = [0, 3, 6, 9, 12, 15, 18, 21];

pub static MODELS: [Model; 2] = [model("is31fl3196"), model("is31fl3196a")];

const fn model(name: &'static str) -> Model {
    Model {
        name,
        first_address: 0x64,
        abilities: Abilities {
            layout: Layout::Channels(6),
            current: Current::Register(&CURRENTS_MA),
            idle_ma: 3.0,
            has_dividers: false,
            has_blanking: false,
            pwm_frequencies: &[],
            audio: Some(AudioInput { gains: &GAINS_DB, has_agc: true, overrides_current: false }),
            can_breathe: true,
            takes_bursts: false,
            loses_dimmer: false,
        },
        protocol: Protocol { show, reset_register: RESET, start_register: Some(TIME_UPDATE) },
    }
}

type Groups = [Option<Ramps>; 2];

fn show(registers: &mut Registers<'_>, transition: &Transition<'_>) -> Result<(), Fault> {
    let Transition { fitting, frame, .. } = transition;
    if !frame.settings.enabled {
        registers.set(SHUTDOWN, 0)?;
        return if frame.has_picture() { Ok(()) } else { latch(registers, [0; 6]) };
    }
    let breathing = frame.breathing();
    let pwm: [u8; 6] = array::from_fn(|channel| frame.channels()[channel].pwm);
    let configuration = one_shot_bits(&breathing) | audio_bits(frame.settings.audio);

    if transition.leads_with_current() {
        set_current(registers, transition, transition.first().current_ma)?;
    }
    if transition.running().is_none() {
        // Its data and its modes may be anything. The steady channels alone are safe in any mode.
        latch(
            registers,
            array::from_fn(|n| if breathing.breaths[n].is_some() { 0 } else { pwm[n] }),
        )?;
        set_current(registers, transition, frame.settings.current_ma)?;
        registers.set(CONFIGURATION_1, configuration)?;
        // No datasheet says that an update counts in shutdown, so have another after waking.
        registers.forget(LED_CONTROL);
    }
    registers.set(SHUTDOWN, 1)?;
    registers.set(BREATHING_MARK, fitting.marked_channel.map_or(0, |mark| MARK_ENABLE | mark))?;
    set_times(registers, &breathing)?;

    let leaving = transition.running().map_or(0, |shown| one_shot_bits(&shown.breathing()));
    registers.set(CONFIGURATION_1, configuration | leaving)?;
    latch(registers, pwm)?;
    registers.set(CONFIGURATION_1, configuration)?;
    // Any sooner, this would set a group going that has come to its stop.
    set_stops(registers, &breathing)?;
    set_current(registers, transition, frame.settings.current_ma)
}

fn latch(registers: &mut Registers<'_>, pwm: [u8; 6]) -> Result<(), Fault> {
    let control_changed = registers.set(LED_CONTROL, ALL_OUTPUTS_ON)?;
    let pwm_changed = registers.set_bank(PWM, &pwm)?;
    if control_changed || pwm_changed { registers.strobe(DATA_UPDATE) } else { Ok(()) }
}

fn set_current(
    registers: &mut Registers<'_>,
    Transition { fitting, frame, .. }: &Transition<'_>,
    milliamps: u32,
) -> Result<(), Fault> {
    let current = code_of(&CURRENTS_MA, milliamps);
    let gain = code_of(&GAINS_DB, frame.settings.audio.gain_db);
    registers.set(CONFIGURATION_2, u8::from(fitting.is_slave) << 7 | current << 4 | gain).map(drop)
}

fn set_times(registers: &mut Registers<'_>, breathing: &Breathing) -> Result<(), Fault> {
    if breathing.is_idle() {
        return Ok(());
    }
    let pauses =
        |of: fn(Breath) -> Pause| breathing.breaths.map(|breath| breath.map(|b| of(b).code()));
    set_used(registers, T0, pauses(|breath| breath.delay))?;
    set_used(registers, T1_TO_T3, groups(breathing).map(|ramps| ramps.map(Ramps::code)))?;
    set_used(registers, T4, pauses(|breath| breath.off))
}

/// Times that are not in use keep their value, so that ending a breath costs no writes here.
fn set_used<const N: usize>(
    registers: &mut Registers<'_>,
    first: u8,
    codes: [Option<u8>; N],
) -> Result<(), Fault> {
    let values: [u8; N] =
        array::from_fn(|n| codes[n].or(registers.get(first + n as u8)).unwrap_or(0));
    registers.set_bank(first, &values).map(drop)
}

fn set_stops(registers: &mut Registers<'_>, breathing: &Breathing) -> Result<(), Fault> {
    let stops = group_bits(breathing, |ramps| ramps.until.is_some());
    let stops_dark = group_bits(breathing, |ramps| ramps.until == Some(Until::Off));
    registers.set(RAMPING_MODE, stops << 4 | stops_dark).map(drop)
}

fn groups(breathing: &Breathing) -> Groups {
    array::from_fn(|group| {
        let breaths = &breathing.breaths[group * CHANNELS_PER_GROUP..][..CHANNELS_PER_GROUP];
        breaths.iter().flatten().next().map(|breath| breath.ramps)
    })
}

/// Bit 0 for RGB1 and bit 1 for RGB2, set where the group breathes and `test` holds.
fn group_bits(breathing: &Breathing, test: impl Fn(Ramps) -> bool) -> u8 {
    let [first, second] = groups(breathing).map(|ramps| u8::from(ramps.is_some_and(&test)));
    second << 1 | first
}

fn one_shot_bits(breathing: &Breathing) -> u8 {
    group_bits(breathing, |_| true) << 4
}

fn audio_bits(audio: Audio) -> u8 {
    // AGCE, bit 1, is 0 for on.
    let agc = match audio.agc {
        Agc::Fast => 0b00,
        Agc::Slow => 0b01,
        Agc::Off => 0b10,
    };
    u8::from(audio.enabled) << 2 | agc
}
