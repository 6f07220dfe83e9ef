//! The IS31FL3235, 3235A, 3236 and 3236A.

use embedded_hal::i2c::I2c;

use super::model::code_of;
use super::registers::Registers;
use super::{Frame, Model};

const SHUTDOWN: u8 = 0x00;
const UPDATE: u8 = 0x25;
const GLOBAL_CONTROL: u8 = 0x4a;
const FREQUENCY: u8 = 0x4b;
pub const RESET: u8 = 0x4f;

const OUTPUT_ON: u8 = 0x01;

pub const FREQUENCIES_HZ: [u32; 2] = [3000, 22_000];

/// Where OUT1's registers are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pwm: u8,
    control: u8,
}

pub const OUTPUTS_28: Layout = Layout { pwm: 0x05, control: 0x2a };
pub const OUTPUTS_36: Layout = Layout { pwm: 0x01, control: 0x26 };

pub fn show<I: I2c + ?Sized>(
    registers: &mut Registers<'_, I>,
    model: &Model,
    layout: Layout,
    frame: &Frame,
) -> Result<(), I::Error> {
    let settings = frame.settings;
    // What darkens the chip goes first and what lights it goes last, so stale data never shows.
    if !settings.enabled {
        registers.set(SHUTDOWN, 0)?;
    }
    if settings.blanked {
        registers.set(GLOBAL_CONTROL, 1)?;
    }
    if !model.pwm_frequencies.is_empty() {
        registers.set(FREQUENCY, code_of(&FREQUENCIES_HZ, settings.pwm_frequency_hz))?;
    }

    // Outputs stay switched on, so that a change of level touches one bank only.
    let pwm = frame.channels.map(|channel| channel.pwm);
    let control = frame.channels.map(|channel| (channel.divider as u8) << 1 | OUTPUT_ON);
    let count = usize::from(model.channels);
    let pwm_changed = registers.set_bank(layout.pwm, &pwm[..count])?;
    let control_changed = registers.set_bank(layout.control, &control[..count])?;
    if pwm_changed || control_changed {
        registers.strobe(UPDATE)?;
    }

    registers.set(GLOBAL_CONTROL, settings.blanked.into())?;
    registers.set(SHUTDOWN, settings.enabled.into())?;
    Ok(())
}
