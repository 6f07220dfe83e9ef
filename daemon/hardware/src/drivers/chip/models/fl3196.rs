//! The driver for the IS31FL3196 and 3196A, and for the 3199, which has a third group of 3 outputs.
//!
//! In "one-shot" mode a group breathes: the chip fades each output up to its PWM and down again.
//! That peak must never show steadily, so the mode is entered before new levels are latched (made
//! visible with a data update), and left afterwards. The time update, which starts the breaths,
//! comes last because it has no effect while the chip is shut down.

use crate::device::{AudioInput, Fault};
use crate::drivers::chip::{
    CurrentSource, Features, Model, Protocol, Registers, Transition, WriteMode,
};
use crate::frame::breath::{BreathSupport, Breathing, Ramps, Until};
use crate::frame::{Agc, Audio, Coded, Milliamps};

const SHUTDOWN: u8 = 0x00;
const LED_CONTROL: u8 = 0x01;
const CONFIGURATION_1: u8 = 0x03;
const CONFIGURATION_2: u8 = 0x04;
const RAMPING_MODE: u8 = 0x05;
const BREATHING_MARK: u8 = 0x06;
const PWM: u8 = 0x07;
const DATA_UPDATE: u8 = 0x10;
// T0 is a breath's delay, T1 its rise, T2 its hold, T3 its fall and T4 its time off.
const T0: u8 = 0x11;
const T1_TO_T3: u8 = 0x1a;
const T4: u8 = 0x1d;
const TIME_UPDATE: u8 = 0x26;
const RESET: u8 = 0xff;

const MARK_ENABLE: u8 = 0b0001_0000;

const CURRENTS: [Milliamps; 8] = Milliamps::each([20, 15, 10, 5, 40, 35, 30, 25]);
const GAINS_DB: [i32; 8] = [0, 3, 6, 9, 12, 15, 18, 21];

/// The chip's unit of time, which the datasheet calls tau.
const TAU_MS: u32 = 260;
/// The times T0 and T4, indexed by register code. Each is tau x A x 2^B, where A is the code's low
/// four bits and B the two above them.
const PAUSES: [u32; 64] = {
    let mut pauses = [0; 64];
    let mut code = 0;
    while code < 64 {
        pauses[code as usize] = (TAU_MS * (code & 0x0f)) << (code >> 4);
        code += 1;
    }
    pauses
};
const HOLDS: [u32; 8] = [0, 260, 520, 1040, 2080, 4160, 8320, 16_640];
/// The rise times. The last stands for 0.1 ms, which looks like a step. Its register code is 7,
/// because codes 5 and 6 stop the breath.
const RISES: [u32; 6] = [260, 520, 1040, 2080, 4160, 0];

static BREATH_SUPPORT: BreathSupport = BreathSupport {
    pauses: &PAUSES,
    holds: &HOLDS,
    rises: &RISES,
    fall_follows_rise: true,
    shares_ramps: true,
    has_reliable_stop: true,
};

pub static MODELS: [Model; 5] = [
    model("is31fl3196", 6, WriteMode::Single),
    model("is31fl3196a", 6, WriteMode::Single),
    model("sn3196", 6, WriteMode::Single),
    model("is31fl3199", 9, WriteMode::Burst),
    model("sn3199", 9, WriteMode::Burst),
];

const fn model(name: &'static str, channels: u16, writes: WriteMode) -> Model {
    let current = CurrentSource::Register { choices: &CURRENTS, initial: Coded::at(&CURRENTS, 0) };
    let idle_ma = 3.0;
    Model {
        name,
        addresses: 0x64..=0x67,
        features: Features {
            audio: Some(AudioInput { gains: &GAINS_DB, has_agc: true, overrides_current: false }),
            breath_support: Some(&BREATH_SUPPORT),
            has_clock_pin: true,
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
    let Transition { features, wiring, frame, .. } = transition;
    if !frame.settings.enabled {
        registers.set(SHUTDOWN, 0)?;
        // A dark frame also clears the old levels.
        return if frame.has_picture() { Ok(()) } else { latch(registers, transition, [0; 9]) };
    }
    let breathing = frame.breathing;
    let pwm = frame.pwm();
    let configuration = one_shot_bits(&breathing) | audio_bits(frame.settings.audio);

    // Until the new levels are latched, the current is the lower of the old one and the new one.
    set_current(registers, transition, transition.safe_gains().current)?;
    if transition.running().is_none() {
        // The chip may hold any levels and be in any mode. Only the steady levels are safe in every
        // mode, so they are latched first.
        latch(registers, transition, breathing.steady_part(pwm))?;
        set_current(registers, transition, frame.settings.current)?;
        registers.set(CONFIGURATION_1, configuration)?;
        // No datasheet says that an update takes effect in shutdown, so this forces another after
        // the chip wakes.
        registers.forget(LED_CONTROL);
    }
    registers.set(SHUTDOWN, 1)?;
    // The mark selects the output whose breaths the chip signals on its V_BM pin.
    registers.set(BREATHING_MARK, wiring.marked_channel.map_or(0, |mark| MARK_ENABLE | mark))?;
    set_times(registers, &breathing, features.channels())?;

    // A group that stops breathing stays in one-shot mode until its old peak has been replaced.
    let old_one_shot_bits = transition.running().map_or(0, |shown| one_shot_bits(&shown.breathing));
    registers.set(CONFIGURATION_1, configuration | old_one_shot_bits)?;
    latch(registers, transition, pwm)?;
    registers.set(CONFIGURATION_1, configuration)?;
    // These bits make a group stop after one breath. They are written late, since clearing one
    // earlier would restart a group that has finished.
    let stops = group_bits(&breathing, |ramps| ramps.until.is_some());
    let stops_dark = group_bits(&breathing, |ramps| ramps.until == Some(Until::Off));
    registers.set(RAMPING_MODE, stops << 4 | stops_dark)?;
    set_current(registers, transition, frame.settings.current)
}

fn latch(registers: &mut Registers, transition: &Transition, pwm: [u8; 9]) -> Result<(), Fault> {
    let Transition { features, wiring, .. } = transition;
    let count = features.channels();
    let group = |first| wiring.channels.bits(first, 3);
    // The enable bits skip bit 3, and the third group has a register of its own.
    let control = [group(3) << 4 | group(0), group(6)];
    let control_changed = registers.set_bank(LED_CONTROL, &control[..count.div_ceil(6)])?;
    let pwm_changed = registers.set_bank(PWM, &pwm[..count])?;
    if control_changed || pwm_changed { registers.strobe(DATA_UPDATE) } else { Ok(()) }
}

fn set_current(
    registers: &mut Registers,
    Transition { wiring, frame, .. }: &Transition,
    current: Coded<Milliamps>,
) -> Result<(), Fault> {
    let current = current.code();
    let gain = frame.settings.audio.gain_db.code();
    registers.set(CONFIGURATION_2, u8::from(wiring.is_slave) << 7 | current << 4 | gain)
}

/// Writes the times of the breaths. The time registers of other outputs keep their values.
fn set_times(registers: &mut Registers, breathing: &Breathing, count: usize) -> Result<(), Fault> {
    if breathing.is_idle() {
        return Ok(());
    }
    let delays = breathing.breaths.map(|breath| Some(breath?.delay.code()));
    let ramps = breathing.groups().map(|ramps| ramps.map(ramps_code));
    let times_off = breathing.breaths.map(|breath| Some(breath?.off.code()));
    registers.set_some(T0, &delays[..count])?;
    registers.set_some(T1_TO_T3, &ramps[..count / 3])?;
    registers.set_some(T4, &times_off[..count])
}

fn ramps_code(Ramps { rise, hold, fall, .. }: Ramps) -> u8 {
    let ramp = if rise.value() == 0 { 7 } else { rise.code() };
    // Bit 7 makes the fall take twice as long as the rise.
    u8::from(fall.value() > rise.value()) << 7 | hold.code() << 4 | ramp
}

/// Returns a bit for each group, from bit 0 up, that is set if it breathes and passes `test`.
fn group_bits(breathing: &Breathing, test: impl Fn(Ramps) -> bool) -> u8 {
    let passes = breathing.groups().map(|ramps| u8::from(ramps.is_some_and(&test)));
    passes[0] | passes[1] << 1 | passes[2] << 2
}

fn one_shot_bits(breathing: &Breathing) -> u8 {
    group_bits(breathing, |_| true) << 4
}

fn audio_bits(audio: Audio) -> u8 {
    // The AGCE bit, which is bit 1, is 0 when automatic gain control is on.
    let agc = match audio.agc {
        Agc::Fast => 0b00,
        Agc::Slow => 0b01,
        Agc::Off => 0b10,
    };
    u8::from(audio.enabled) << 2 | agc
}
