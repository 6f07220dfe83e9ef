//! The driver for the IS31FL3730.
//!
//! Two facts shape the order of writes. The chip powers up running, at 40 mA and full PWM, so the
//! driver restates the limits before it latches a picture. And any shutdown resets the dimmer to
//! full, so the chip must be blank when it wakes.

use crate::device::{AudioInput, Fault};
use crate::drivers::chip::driver::registers::{Registers, WriteMode};
use crate::drivers::chip::driver::transition::{Gains, Transition};
use crate::drivers::chip::features::{CurrentSource, Features, OutputLayout};
use crate::drivers::chip::model::{Model, Protocol};
use crate::drivers::chip::wiring::ChipWiring;
use crate::frame::{Coded, CurrentLimits, DotMatrix, Milliamps};

const CONFIGURATION: u8 = 0x00;
const MATRIX_1: u8 = 0x01;
const UPDATE: u8 = 0x0c;
const LIGHTING_EFFECT: u8 = 0x0d;
const MATRIX_2: u8 = 0x0e;
const DIMMER: u8 = 0x19;
const RESET: u8 = 0xff;

/// The shutdown bit of the configuration register. Unlike on the other chips, 1 means shut down.
const SHUTDOWN: u8 = 0x80;

const CURRENTS: [Milliamps; 15] =
    Milliamps::each([40, 45, 50, 55, 60, 65, 70, 75, 5, 10, 15, 20, 25, 30, 35]);
/// This is 20 mA.
const DEFAULT_CURRENT: Coded<Milliamps> = Coded::at(&CURRENTS, 11);
const GAINS_DB: [i32; 8] = [0, 3, 6, 9, 12, 15, 18, -6];

pub static MODELS: [Model; 1] = [Model {
    name: "is31fl3730",
    addresses: 0x60..=0x63,
    features: Features {
        layout: OutputLayout::Matrices,
        audio: Some(AudioInput { gains: &GAINS_DB, has_agc: false, overrides_current: true }),
        loses_dimmer: true,
        ..Features::plain(
            0,
            CurrentSource::Register { choices: &CURRENTS, initial: DEFAULT_CURRENT },
            7.0,
        )
    },
    protocol: Protocol::plain(show, &[[RESET, 0]]),
}];

type Data = [[u8; 11]; 2];
const BLANK: Data = [[0; 11]; 2];

fn show(registers: &mut Registers<'_>, transition: &Transition<'_>) -> Result<(), Fault> {
    let Transition { wiring, history, frame, .. } = transition;
    if !frame.settings.enabled {
        set_data(registers, BLANK, None)?;
        return registers.set(CONFIGURATION, configuration(wiring, false) | SHUTDOWN).map(drop);
    }
    let data = frame.dot_matrices.0.map(|grid| grid.data());
    let (first, last) = (transition.safe_gains(), transition.final_gains());
    let gain = frame.settings.audio.gain_db.code();
    let lighting = |gains: Gains| gain << 4 | gains.current.code();

    // The chip is blanked first, unless an earlier daemon may have left it showing this same
    // picture, where blanking would flicker.
    if history.needs_blanking || (history.lowest_gains.is_none() && data == BLANK) {
        set_data(registers, BLANK, None)?;
        return set_picture(registers, wiring, last, lighting(last), data);
    }
    let holds_data = registers.holds(MATRIX_1, &data[0]) && registers.holds(MATRIX_2, &data[1]);
    if data != BLANK && !holds_data {
        forget_limits(registers, first, frame.limits);
    }
    if history.lowest_gains.is_none() {
        registers.set(LIGHTING_EFFECT, lighting(first))?;
    }
    set_picture(registers, wiring, first, lighting(first), data)?;
    registers.set(DIMMER, last.dimmer)?;
    registers.set(LIGHTING_EFFECT, lighting(last))?;
    registers.set(CONFIGURATION, configuration(wiring, last.has_audio)).map(drop)
}

/// Makes the driver rewrite each register whose limit an unnoticed loss of power would have lifted.
fn forget_limits(registers: &mut Registers<'_>, gains: Gains, limits: CurrentLimits) {
    if gains.current.value() < CURRENTS[0] {
        registers.forget(LIGHTING_EFFECT);
    }
    if gains.dimmer < DotMatrix::FULL && limits != CurrentLimits::NONE {
        registers.forget(DIMMER);
    }
    // After power-on the chip scans fewer lines, and so draws more current for each lit LED.
    if limits.has_supply {
        registers.forget(CONFIGURATION);
    }
}

fn set_picture(
    registers: &mut Registers<'_>,
    wiring: &ChipWiring,
    gains: Gains,
    lighting: u8,
    data: Data,
) -> Result<(), Fault> {
    registers.set(CONFIGURATION, configuration(wiring, gains.has_audio))?;
    registers.set(DIMMER, gains.dimmer)?;
    set_data(registers, data, Some(lighting))
}

fn configuration(wiring: &ChipWiring, has_audio: bool) -> u8 {
    let display_mode = match wiring.matrices {
        [true, true] => 0b11,
        [false, true] => 0b01,
        _ => 0b00,
    };
    display_mode << 3 | u8::from(has_audio) << 2 | wiring.mode as u8
}

/// Writes both matrices and latches them. If there is a `lighting` value, it is written to register
/// 0Dh before the latch.
fn set_data(
    registers: &mut Registers<'_>,
    [first, second]: Data,
    lighting: Option<u8>,
) -> Result<(), Fault> {
    // Matrix 2 is written first, since its burst can begin at 0Dh and that of matrix 1 can end with
    // the update register.
    let second_changed = !registers.holds(MATRIX_2, &second);
    match lighting {
        Some(lighting) if !registers.holds(MATRIX_2, &second[..3]) => {
            let mut with_lighting = [lighting; 12];
            with_lighting[1..].copy_from_slice(&second);
            registers.set_bank(LIGHTING_EFFECT, &with_lighting)?
        }
        Some(lighting) => registers.set(LIGHTING_EFFECT, lighting)?,
        None => false,
    };
    registers.set_bank(MATRIX_2, &second)?;

    // If one of the last two columns has changed, extending the burst to the update register at 0Ch
    // takes fewer bytes than another message.
    if registers.write_mode != WriteMode::Single && !registers.holds(MATRIX_1 + 9, &first[9..]) {
        let mut with_update = [0; 12];
        with_update[..11].copy_from_slice(&first);
        registers.forget(UPDATE);
        return registers.set_bank(MATRIX_1, &with_update).map(drop);
    }
    if registers.set_bank(MATRIX_1, &first)? || second_changed {
        registers.strobe(UPDATE)?;
    }
    Ok(())
}
