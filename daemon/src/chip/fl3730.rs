//! The IS31FL3730.
//!
//! Two things shape the order of writes. It powers up running, at 40 mA and full PWM. And any
//! shutdown puts its dimmer back to full, so it must wake with nothing to show.

use embedded_hal::i2c::I2c;

use super::driver::Past;
use super::model::code_of;
use super::registers::{Registers, Writes};
use super::{ChipSpec, Frame, Grid};

const CONFIGURATION: u8 = 0x00;
const MATRIX_1: u8 = 0x01;
const UPDATE: u8 = 0x0c;
const LIGHTING_EFFECT: u8 = 0x0d;
const MATRIX_2: u8 = 0x0e;
const DIMMER: u8 = 0x19;
pub const RESET: u8 = 0xff;

/// Unlike the other chips' bit, this one is 1 for shutdown.
const SHUTDOWN: u8 = 0x80;

pub const CURRENTS_MA: [u32; 15] = [40, 45, 50, 55, 60, 65, 70, 75, 5, 10, 15, 20, 25, 30, 35];
pub const GAINS_DB: [i32; 8] = [0, 3, 6, 9, 12, 15, 18, -6];

type Data = [[u8; 11]; 2];
const BLANK: Data = [[0; 11]; 2];

pub fn show<I: I2c + ?Sized>(
    registers: &mut Registers<'_, I>,
    spec: &ChipSpec,
    past: &Past,
    frame: &Frame,
) -> Result<(), I::Error> {
    let settings = frame.settings;
    let data = frame.grids.map(|grid| if grid.level > 0 { grid.columns } else { [0; 11] });
    let configuration = configuration(spec, frame);

    let gain = code_of(&GAINS_DB, settings.audio.gain_db);
    registers.set(LIGHTING_EFFECT, gain << 4 | code_of(&CURRENTS_MA, settings.current_ma))?;

    if !settings.enabled {
        set_data(registers, BLANK)?;
        registers.forget(DIMMER);
        return registers.set(CONFIGURATION, configuration | SHUTDOWN).map(drop);
    }

    // A chip that may be showing this very picture must not be blanked. Any other may.
    let is_unknown = registers.get(CONFIGURATION).is_none();
    if past.may_be_asleep || (is_unknown && data == BLANK) {
        if is_unknown {
            registers.set(DIMMER, 0)?;
        }
        set_data(registers, BLANK)?;
        registers.forget(DIMMER);
    }
    registers.set(CONFIGURATION, configuration)?;

    // The dimmer acts at once. Neither picture may show brighter than it was meant to.
    let before = registers.get(DIMMER);
    let dimmer = frame.dimmer().or(before).unwrap_or(Grid::FULL);
    if past.may_be_asleep || before.is_none_or(|before| dimmer < before) {
        registers.set(DIMMER, dimmer)?;
    }
    set_data(registers, data)?;
    registers.set(DIMMER, dimmer).map(drop)
}

fn configuration(spec: &ChipSpec, frame: &Frame) -> u8 {
    let display_mode = match spec.matrices {
        [true, true] => 0b11,
        [false, true] => 0b01,
        _ => 0b00,
    };
    display_mode << 3 | u8::from(frame.settings.audio.enabled) << 2 | spec.mode as u8
}

fn set_data<I: I2c + ?Sized>(
    registers: &mut Registers<'_, I>,
    [first, second]: Data,
) -> Result<(), I::Error> {
    // Matrix 2 goes first: no burst may cross 0Dh, and matrix 1 may end with the update.
    let second_changed = registers.set_bank(MATRIX_2, &second)?;

    // With a change in the last two columns, running on into 0Ch is shorter than a new message.
    let changed = |column: usize| registers.get(MATRIX_1 + column as u8) != Some(first[column]);
    if registers.writes != Writes::Single && (changed(9) || changed(10)) {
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
