//! The IS31FL3731.
//!
//! It has no update register: what is written to the page on show is seen at once. So a frame goes
//! to another page, which one byte then shows. Pages 0 and 1 take turns at that. Every frame selects
//! its pages anew, since a loss of power leaves another one selected.

use super::abilities::{Abilities, Current};

use super::model::{Model, Protocol};
use super::registers::{Registers, Writes};
use super::transition::Transition;
use crate::fault::Fault;

const SELECT: u8 = 0xfd;

// On a picture's page. The blink bits lie between these.
const ENABLES: u8 = 0x00;
const PWM: u8 = 0x24;

const CHANNELS: usize = 144;
const PICTURE_PAGES: u8 = 8;
const FUNCTION_PAGE: u8 = 0x0b;
const MODE: u8 = 0x00;
const PAGE_ON_SHOW: u8 = 0x01;
const BLINK_AND_AUDIO: u8 = 0x05;
const BREATH: u8 = 0x08;
const SHUTDOWN: u8 = 0x0a;

/// As a mask. They are also those that other programs are likely to leave on show.
const USUAL_PAGES: u8 = 0b11;

/// The mean current, which is 3.2 mA at 20 kohm.
const CURRENT: Current = Current::Resistor { millivolts: 64_000.0, least_ohms: 10_000 };

pub static MODELS: [Model; 1] = [Model {
    name: "is31fl3731",
    addresses: 0x74..=0x77,
    abilities: Abilities {
        writes: Writes::Sparse,
        ..Abilities::plain(CHANNELS as u16, CURRENT, 9.0)
    },
    protocol: Protocol { pages: PICTURE_PAGES as usize + 1, ..Protocol::plain(show, None) },
}];

/// All the registers of a picture's page.
type Picture = [u8; PWM as usize + CHANNELS];

fn show(registers: &mut Registers<'_>, transition: &Transition<'_>) -> Result<(), Fault> {
    let Transition { fitting, frame, .. } = transition;
    turn_to(registers, FUNCTION_PAGE);
    let (front, is_running) = (registers.get(PAGE_ON_SHOW), registers.get(SHUTDOWN));
    if !frame.settings.enabled {
        if is_running != Some(0) {
            select(registers, FUNCTION_PAGE)?;
            registers.set(SHUTDOWN, 0)?;
        }
        return Ok(());
    }
    let mut picture: Picture = [0; size_of::<Picture>()];
    for (register, enables) in picture[..CHANNELS / 8].iter_mut().enumerate() {
        *enables = fitting.channels.bits(8 * register, 8);
    }
    picture[PWM.into()..].copy_from_slice(&frame.pwm::<CHANNELS>());
    let Some(front) = front else { return rewrite(registers, &picture) };

    turn_to(registers, front);
    let differs = |&(register, &value): &(u8, &u8)| registers.get(register) != Some(value);
    match (ENABLES..).zip(&picture).filter(differs).take(2).count() {
        0 => Ok(()),
        // One byte cannot show half written, and the other page may be far behind.
        1 => fill(registers, front, &picture),
        _ => {
            fill(registers, front ^ 1, &picture)?;
            select(registers, FUNCTION_PAGE)?;
            put_on_show(registers, front ^ 1)
        }
    }
}

/// For a chip that may be showing anything, or may have lost power and be full of garbage.
fn rewrite(registers: &mut Registers<'_>, picture: &Picture) -> Result<(), Fault> {
    let on_show = registers.shadow.on_show.unwrap_or(USUAL_PAGES);
    // Each page can be in doubt only after so many failures that the last does not matter.
    let hidden = on_show.trailing_ones() as u8 % PICTURE_PAGES;
    fill(registers, hidden, picture)?;
    select(registers, FUNCTION_PAGE)?;
    put_on_show(registers, hidden)?;
    registers.set(MODE, 0)?;
    registers.set_bank(BLINK_AND_AUDIO, &[0, 0])?;
    registers.set_bank(BREATH, &[0, 0])?;
    registers.set(SHUTDOWN, 1)?;
    // Both are then ready, and later frames need only their differences.
    for page in [0, 1].into_iter().filter(|&page| page != hidden) {
        fill(registers, page, picture)?;
    }
    if hidden > 1 {
        select(registers, FUNCTION_PAGE)?;
        put_on_show(registers, 0)?;
    }
    Ok(())
}

fn fill(registers: &mut Registers<'_>, page: u8, picture: &Picture) -> Result<(), Fault> {
    turn_to(registers, page);
    if !registers.holds(ENABLES, picture) {
        select(registers, page)?;
        registers.set_bank(ENABLES, picture)?;
    }
    Ok(())
}

fn put_on_show(registers: &mut Registers<'_>, page: u8) -> Result<(), Fault> {
    // After an error, either may be showing.
    *registers.shadow.on_show.get_or_insert(USUAL_PAGES) |= 1 << page;
    registers.set(PAGE_ON_SHOW, page)?;
    registers.shadow.on_show = Some(1 << page);
    Ok(())
}

fn select(registers: &mut Registers<'_>, page: u8) -> Result<(), Fault> {
    turn_to(registers, page);
    registers.forget(SELECT);
    registers.set(SELECT, page).map(drop)
}

/// In the shadow only.
fn turn_to(registers: &mut Registers<'_>, page: u8) {
    registers.shadow.turn_to(page.min(PICTURE_PAGES).into());
}
