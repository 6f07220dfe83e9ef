//! The IS31FL3196 and 3196A.

use std::array;

use embedded_hal::i2c::I2c;

use super::breath::{Breath, CHANNELS_PER_GROUP, Pause, Ramps, Until};
use super::driver::Past;
use super::model::code_of;
use super::registers::Registers;
use super::{Agc, Audio, ChipSpec, Frame};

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
pub const RESET: u8 = 0xff;

/// The enable bits skip bit 3.
const ALL_OUTPUTS_ON: u8 = 0b0111_0111;
const ONE_SHOT_MODES: u8 = 0b0011_0000;
const MARK_ENABLE: u8 = 0b0001_0000;

pub const CURRENTS_MA: [u32; 8] = [20, 15, 10, 5, 40, 35, 30, 25];
pub const GAINS_DB: [i32; 8] = [0, 3, 6, 9, 12, 15, 18, 21];

type Groups = [Option<Ramps>; 2];

pub fn show<I: I2c + ?Sized>(
    registers: &mut Registers<'_, I>,
    spec: &ChipSpec,
    past: &Past,
    frame: &Frame,
) -> Result<(), I::Error> {
    let settings = frame.settings;
    let groups: Groups = array::from_fn(|group| {
        let breaths = &frame.breaths[group * CHANNELS_PER_GROUP..][..CHANNELS_PER_GROUP];
        breaths.iter().flatten().next().map(|breath| breath.ramps)
    });
    let modes = group_bits(groups, |_| true) << 4;
    let configuration = modes | audio_bits(settings.audio);

    if !settings.enabled {
        registers.set(SHUTDOWN, 0)?;
    }
    let current = code_of(&CURRENTS_MA, settings.current_ma);
    let gain = code_of(&GAINS_DB, settings.audio.gain_db);
    registers.set(CONFIGURATION_2, u8::from(spec.is_slave) << 7 | current << 4 | gain)?;
    let mark = spec.breath_mark.as_ref().map_or(0, |mark| MARK_ENABLE | mark.channel);
    registers.set(BREATHING_MARK, mark)?;

    let pwm: [u8; 6] = array::from_fn(|channel| frame.channels[channel].pwm);
    let control_changed = registers.set(LED_CONTROL, ALL_OUTPUTS_ON)?;
    let pwm_changed = registers.set_bank(PWM, &pwm)?;
    set_times(registers, frame, groups)?;

    // A breathing channel's PWM is its peak, which must never show as a steady level. So a group
    // enters one-shot mode before the data update, and leaves it afterwards.
    let awake = past.shown.filter(|shown| shown.settings.enabled);
    if modes != 0 {
        let leaving = registers.get(CONFIGURATION_1).unwrap_or(0) & ONE_SHOT_MODES;
        registers.set(CONFIGURATION_1, configuration | leaving)?;
        if awake.is_some_and(|shown| shown.breath_run != frame.breath_run) {
            registers.strobe(TIME_UPDATE)?;
        }
    }
    if control_changed || pwm_changed {
        registers.strobe(DATA_UPDATE)?;
    }
    registers.set(CONFIGURATION_1, configuration)?;

    registers.set(SHUTDOWN, settings.enabled.into())?;
    // After any shutdown, only a time update sets breathing going again.
    if modes != 0 && settings.enabled && awake.is_none() {
        registers.strobe(TIME_UPDATE)?;
    }
    Ok(())
}

/// Times that are not in use keep their value, so that ending a breath costs no writes here.
fn set_times<I: I2c + ?Sized>(
    registers: &mut Registers<'_, I>,
    frame: &Frame,
    groups: Groups,
) -> Result<(), I::Error> {
    let pauses = |of: fn(Breath) -> Pause| frame.breaths.map(|breath| breath.map(|b| of(b).code()));
    set_used(registers, T0, pauses(|breath| breath.delay))?;
    set_used(registers, T1_TO_T3, groups.map(|ramps| ramps.map(Ramps::code)))?;
    set_used(registers, T4, pauses(|breath| breath.off))?;

    let stops = group_bits(groups, |ramps| ramps.until.is_some());
    let stops_dark = group_bits(groups, |ramps| ramps.until == Some(Until::Off));
    let idle = !group_bits(groups, |_| true) & 0b11;
    let kept = registers.get(RAMPING_MODE).unwrap_or(0) & (idle << 4 | idle);
    registers.set(RAMPING_MODE, stops << 4 | stops_dark | kept).map(drop)
}

fn set_used<I: I2c + ?Sized, const N: usize>(
    registers: &mut Registers<'_, I>,
    first: u8,
    codes: [Option<u8>; N],
) -> Result<(), I::Error> {
    let values: [u8; N] =
        array::from_fn(|n| codes[n].or(registers.get(first + n as u8)).unwrap_or(0));
    registers.set_bank(first, &values).map(drop)
}

/// Bit 0 for RGB1 and bit 1 for RGB2, set where the group breathes and `test` holds.
fn group_bits(groups: Groups, test: impl Fn(Ramps) -> bool) -> u8 {
    let [first, second] = groups.map(|ramps| u8::from(ramps.is_some_and(&test)));
    second << 1 | first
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
