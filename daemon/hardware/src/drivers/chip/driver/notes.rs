//! The part of a driver's state that is saved for the next lumend process. With these notes, that
//! process can write its first frame in a safe order without switching the chip off first.

use serde::{Deserialize, Serialize};

use super::Driver;
use super::transition::Gains;
use crate::frame::{Coded, Settings};

/// The fields are copied from [`Driver`], its history and its wiring.
#[derive(Serialize, Deserialize)]
pub struct Notes<'a> {
    /// The lowest gains (settings that multiply all outputs) that the chip may have while lit.
    lowest_gains: Option<GainCodes>,
    /// Whether the chip must be cleared before it runs.
    needs_blanking: bool,
    /// The shape of an IS31FL3730's matrices, and which of the two it scans.
    mode: u8,
    matrices: [bool; 2],
    /// The highest PWM that each output may be showing, on a chip that has no latch.
    brightest: &'a [u8],
}

/// [`Gains`], with the current as its register code.
#[derive(Serialize, Deserialize)]
struct GainCodes {
    current: u8,
    global_current: u8,
    dimmer: u8,
    has_audio: bool,
}

impl Driver {
    pub fn notes(&self) -> Notes<'_> {
        Notes {
            lowest_gains: self.history.lowest_gains.map(|gains| GainCodes {
                current: gains.current.code(),
                global_current: gains.global_current,
                dimmer: gains.dimmer,
                has_audio: gains.has_audio,
            }),
            needs_blanking: self.history.needs_blanking,
            mode: self.spec.wiring.mode as u8,
            matrices: self.spec.wiring.matrices,
            brightest: &self.brightest,
        }
    }

    /// Continues from the `notes` of another process's driver. Unreadable notes are ignored.
    pub fn resume(&mut self, notes: &[u8]) {
        let Ok(notes) = postcard::from_bytes::<Notes<'_>>(notes) else { return };
        if notes.brightest.len() != self.brightest.len() {
            return;
        }
        let gains = |GainCodes { current, global_current, dimmer, has_audio }| {
            let current = Coded::all(self.spec.features().currents())
                .find(|choice| choice.code() == current)
                .unwrap_or(Settings::PLAIN.current);
            Gains { current, global_current, dimmer, has_audio }
        };
        let wiring = &self.spec.wiring;
        let scans_alike = notes.mode == wiring.mode as u8 && notes.matrices == wiring.matrices;
        self.history.lowest_gains = notes.lowest_gains.map(gains);
        self.history.needs_blanking = notes.needs_blanking || !scans_alike;
        self.brightest = notes.brightest.into();
    }
}
