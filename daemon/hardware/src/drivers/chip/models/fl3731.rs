//! The driver for the IS31FL3731.
//!
//! The chip has no update register, so a write to the displayed page shows at once. The driver
//! therefore writes a frame to a hidden page, and then displays that page with one byte. Pages 0
//! and 1 take turns.
//!
//! Every frame selects its pages anew, since a loss of power leaves another page selected.

use crate::device::Fault;
use crate::drivers::chip::{
    CurrentSource, Features, Model, Protocol, Registers, Transition, WriteMode,
};

const CHANNELS: usize = 144;
const PICTURE_PAGES: u8 = 8;
const FUNCTION_PAGE: u8 = 0x0b;
/// Selects the page that the other register numbers refer to.
const SELECT: u8 = 0xfd;

// These registers are on each picture page. The blink bits lie between the enable bits and the PWM.
const ENABLES: u8 = 0x00;
const PWM: u8 = 0x24;

// These registers are on the function page.
const MODE: u8 = 0x00;
const DISPLAYED_PAGE: u8 = 0x01;
const BLINK_AND_AUDIO: u8 = 0x05;
const BREATH: u8 = 0x08;
const SHUTDOWN: u8 = 0x0a;

/// A bit mask of the pages that may be displayed before the driver has chosen one: 0 and 1, which
/// other programs are likely to have used too.
const USUAL_PAGES: u8 = 0b11;

/// The average current of an LED, which is 3.2 mA with a resistor of 20 kohm.
const CURRENT: CurrentSource =
    CurrentSource::Resistor { millivolts: 64_000.0, min_ohms: 10_000, global_current: None };
const IDLE_MA: f64 = 9.0;
const NO_RESET: &[[u8; 2]] = &[];

pub static MODELS: [Model; 1] = [Model {
    name: "is31fl3731",
    addresses: 0x74..=0x77,
    features: Features {
        write_mode: WriteMode::Sparse,
        ..Features::plain(CHANNELS as u16, CURRENT, IDLE_MA)
    },
    protocol: Protocol { pages: PICTURE_PAGES as usize + 1, ..Protocol::plain(show, NO_RESET) },
}];

/// The values of all the registers of one picture page.
type Picture = [u8; PWM as usize + CHANNELS];

fn show(registers: &mut Registers, transition: &Transition) -> Result<(), Fault> {
    let Transition { wiring, frame, .. } = transition;
    set_shadow_page(registers, FUNCTION_PAGE);
    let front = registers.get(DISPLAYED_PAGE);
    if !frame.settings.enabled {
        if registers.get(SHUTDOWN) != Some(0) {
            select(registers, FUNCTION_PAGE)?;
            registers.set(SHUTDOWN, 0)?;
        }
        return Ok(());
    }
    let mut picture: Picture = [0; size_of::<Picture>()];
    for (register, enables) in picture[..CHANNELS / 8].iter_mut().enumerate() {
        *enables = wiring.channels.bits(8 * register, 8);
    }
    picture[PWM.into()..].copy_from_slice(&frame.pwm::<CHANNELS>());
    // The shadow does not know the displayed page at the start, or after a refresh or a fault.
    let Some(front) = front else { return rewrite(registers, &picture) };

    set_shadow_page(registers, front);
    let differs = |&(register, &value): &(u8, &u8)| registers.get(register) != Some(value);
    match (ENABLES..).zip(&picture).filter(differs).take(2).count() {
        0 => Ok(()),
        // A single byte cannot be seen half written, so it goes to the displayed page. Updating the
        // hidden page could take many more bytes.
        1 => fill(registers, front, &picture),
        _ => {
            let back = front ^ 1;
            fill(registers, back, &picture)?;
            display_page(registers, back)
        }
    }
}

/// Writes every register. This is for a chip that may be displaying any page, or whose pages hold
/// garbage after a loss of power.
fn rewrite(registers: &mut Registers, picture: &Picture) -> Result<(), Fault> {
    let displayed_pages = registers.shadow.displayed_pages.unwrap_or(USUAL_PAGES);
    // This picks a page that is known to be hidden. It takes eight failed writes in a row to put
    // every page in doubt, and then any page will do.
    let hidden = displayed_pages.trailing_ones() as u8 % PICTURE_PAGES;
    fill(registers, hidden, picture)?;
    display_page(registers, hidden)?;
    // Choose picture mode, switch off blinking, audio and breathing, and leave shutdown.
    registers.set(MODE, 0)?;
    registers.set_bank(BLINK_AND_AUDIO, &[0, 0])?;
    registers.set_bank(BREATH, &[0, 0])?;
    registers.set(SHUTDOWN, 1)?;
    // With the picture on both pages, later frames need to send only their differences.
    // They alternate between pages 0 and 1, so one of those must end up displayed.
    for page in [0, 1].into_iter().filter(|&page| page != hidden) {
        fill(registers, page, picture)?;
    }
    if hidden > 1 {
        display_page(registers, 0)?;
    }
    Ok(())
}

fn fill(registers: &mut Registers, page: u8, picture: &Picture) -> Result<(), Fault> {
    set_shadow_page(registers, page);
    if !registers.holds(ENABLES, picture) {
        select(registers, page)?;
        registers.set_bank(ENABLES, picture)?;
    }
    Ok(())
}

fn display_page(registers: &mut Registers, page: u8) -> Result<(), Fault> {
    select(registers, FUNCTION_PAGE)?;
    // If the write fails, either the old page or the new one may be displayed.
    *registers.shadow.displayed_pages.get_or_insert(USUAL_PAGES) |= 1 << page;
    registers.set(DISPLAYED_PAGE, page)?;
    registers.shadow.displayed_pages = Some(1 << page);
    Ok(())
}

fn select(registers: &mut Registers, page: u8) -> Result<(), Fault> {
    set_shadow_page(registers, page);
    registers.send(SELECT, &[page])
}

/// Switches the shadow (the driver's copy of the registers) to `page`, and not the chip. There,
/// the function page comes right after the picture pages.
fn set_shadow_page(registers: &mut Registers, page: u8) {
    registers.shadow.page = page.min(PICTURE_PAGES).into();
}
