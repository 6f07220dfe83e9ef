//! The driver for the IS31FL3730, which has two matrices of on/off LEDs and one dimmer for both.
//!
//! Two facts shape the order of writes. The chip powers up running, at 40 mA and with the dimmer at
//! full, so the driver rewrites those limits before it latches a picture (makes it visible with an
//! update). And any shutdown resets the dimmer to full, so the chip must be blank when it wakes.
//!
//! The *gains* are the current, the dimmer and the audio switch. They act at once, with no update.

use crate::device::{AudioInput, Fault};
use crate::drivers::chip::driver::transition::Gains;
use crate::drivers::chip::{
    ChipWiring, CurrentSource, Features, Model, OutputLayout, Protocol, Registers, Transition,
    WriteMode,
};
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
/// The initial current is 20 mA.
const CURRENT: CurrentSource =
    CurrentSource::Register { choices: &CURRENTS, initial: Coded::at(&CURRENTS, 11) };
const IDLE_MA: f64 = 7.0;
const PWM_CHANNELS: u16 = 0;
const AUDIO_GAINS_DB: [i32; 8] = [0, 3, 6, 9, 12, 15, 18, -6];

pub static MODELS: [Model; 1] = [Model {
    name: "is31fl3730",
    addresses: 0x60..=0x63,
    features: Features {
        layout: OutputLayout::Matrices,
        audio: Some(AudioInput { gains: &AUDIO_GAINS_DB, has_agc: false, overrides_current: true }),
        loses_dimmer: true,
        ..Features::plain(PWM_CHANNELS, CURRENT, IDLE_MA)
    },
    protocol: Protocol::plain(show, &[[RESET, 0]]),
}];

/// The eleven column bytes of each matrix.
type Data = [[u8; 11]; 2];
const BLANK: Data = [[0; 11]; 2];

fn show(registers: &mut Registers, transition: &Transition) -> Result<(), Fault> {
    let Transition { wiring, history, frame, .. } = transition;
    if !frame.settings.enabled {
        set_data(registers, BLANK, None)?;
        return registers.set(CONFIGURATION, configuration(wiring, false) | SHUTDOWN);
    }
    let data = frame.dot_matrices.0.map(|matrix| matrix.data());
    let (safe, wanted) = (transition.safe_gains(), transition.final_gains());
    let audio_gain = frame.settings.audio.gain_db.code();
    let lighting = |gains: Gains| audio_gain << 4 | gains.current.code();
    let set_picture = |registers: &mut Registers, gains: Gains| {
        registers.set(CONFIGURATION, configuration(wiring, gains.has_audio))?;
        registers.set(DIMMER, gains.dimmer)?;
        set_data(registers, data, Some(lighting(gains)))
    };

    // A blank chip can take any gains. A chip in an unknown state is not blanked before a picture,
    // since an earlier daemon may have left the same picture on it, which would flicker.
    // The history has no gains until a frame has been written in full.
    let is_state_unknown = history.lowest_gains.is_none();
    if history.needs_blanking || (is_state_unknown && data == BLANK) {
        set_data(registers, BLANK, None)?;
        return set_picture(registers, wanted);
    }
    let holds_data = registers.holds(MATRIX_1, &data[0]) && registers.holds(MATRIX_2, &data[1]);
    if data != BLANK && !holds_data {
        forget_limits(registers, safe, frame.limits);
    }
    // Change the picture at gains that suit both the old and the new one, and then raise them.
    if is_state_unknown {
        // `set_picture` writes the current last, and the chip may be at a higher one meanwhile.
        registers.set(LIGHTING_EFFECT, lighting(safe))?;
    }
    set_picture(registers, safe)?;
    registers.set(DIMMER, wanted.dimmer)?;
    registers.set(LIGHTING_EFFECT, lighting(wanted))?;
    registers.set(CONFIGURATION, configuration(wiring, wanted.has_audio))
}

/// An unnoticed loss of power resets the chip to 40 mA (`CURRENTS[0]`) and a full dimmer. This has
/// the driver rewrite each register that must hold the current below what such a chip would draw.
fn forget_limits(registers: &mut Registers, gains: Gains, limits: CurrentLimits) {
    if gains.current.value() < CURRENTS[0] {
        registers.forget(LIGHTING_EFFECT);
    }
    // `current` is always a limit, but the dimmer is one only under a `max-current` or a supply.
    if gains.dimmer < DotMatrix::FULL && limits != CurrentLimits::NONE {
        registers.forget(DIMMER);
    }
    // After power-on the chip scans fewer lines, and so draws more current for each lit LED.
    if limits.has_supply {
        registers.forget(CONFIGURATION);
    }
}

fn configuration(wiring: &ChipWiring, has_audio: bool) -> u8 {
    let display_mode = match wiring.matrices {
        [true, true] => 0b11,
        [false, true] => 0b01,
        _ => 0b00,
    };
    display_mode << 3 | u8::from(has_audio) << 2 | wiring.mode as u8
}

/// Writes both matrices and any value for the `lighting` effect register, and then latches them.
fn set_data(registers: &mut Registers, data: Data, lighting: Option<u8>) -> Result<(), Fault> {
    let [first, second] = data;
    // Matrix 2 goes first, since its burst can begin with the lighting effect register just before
    // it, and the burst of matrix 1 can end with the update register just after it.
    let second_changed = !registers.holds(MATRIX_2, &second);
    match lighting {
        // A second message costs two bytes, for its address and register. So joining the two is
        // no dearer if at most two unchanged columns lie between them.
        Some(lighting) if !registers.holds(MATRIX_2, &second[..3]) => {
            let mut with_lighting = [lighting; 12];
            with_lighting[1..].copy_from_slice(&second);
            registers.set_bank(LIGHTING_EFFECT, &with_lighting)?;
        }
        Some(lighting) => registers.set(LIGHTING_EFFECT, lighting)?,
        None => {}
    }
    registers.set_bank(MATRIX_2, &second)?;

    // If one of the last two columns has changed, a longer burst is cheaper than a second message,
    // which would take three bytes for the update.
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
