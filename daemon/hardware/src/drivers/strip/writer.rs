//! The [`Writer`] of an LED strip. It switches the strip's power line, if it has one, and reserves
//! each frame's current on the supply before sending it.
//!
//! A *one-wire* strip changes all pixels at once. A *clocked* strip changes them one by one, so it
//! shows a mix of two frames during a transfer, and after one that failed.
//!
//! A transfer to a one-wire strip that breaks off also leaves a mix, which may pass a budget until
//! the next one. Only a darker frame between any two would prevent that, and it would flicker.

use std::any::Any;
use std::borrow::Cow;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::pixel::{Pixel, load_of};
use super::wire::{END_OF_PIXEL, Pulses, encode_clocked};
use super::{MAX_LENGTH, StripSpec};
use crate::bus::enable_line::LineVote;
use crate::bus::spi::{Controller, Port, Signal};
use crate::device::{Attempt, Fault, SupplyReservation, WriteOutcome, Writer};
use crate::frame::{Frame, SupplyFactor};

/// The time that a strip gets to start, after its power line has risen.
const POWER_UP_TIME: Duration = Duration::from_millis(2);

pub struct StripWriter {
    spec: StripSpec,
    controller: Box<dyn Controller>,
    port: Option<Box<dyn Port>>,
    /// The strip's vote on its power line, which it may share. To *abstain* is to leave the line to
    /// the other devices.
    power: Option<LineVote>,
    /// How often the power line had risen at the last write. A new rise has wiped the pixels.
    power_rises: u64,
    /// The pixels that were last sent. After a failure on a clocked strip, each is the brighter of
    /// its old and its new value.
    shown: Vec<Pixel>,
    /// Whether the strip is known to show exactly `shown`, so that an equal frame can be skipped.
    is_certain: bool,
    /// Whether the last frame may have ended half way.
    was_cut_off: bool,
    /// The encoder of a one-wire strip. A clocked strip needs none.
    pulses: Option<Pulses>,
    /// The bytes of the last frame. The buffer is kept for the next one.
    encoded: Vec<u8>,
    bytes: u64,
}

/// The state that is saved in a file for the next process that drives the strip.
#[derive(Serialize, Deserialize)]
pub(super) struct Notes<'a> {
    /// The number of pixels that may be lit.
    pub length: usize,
    pub clock_hz: u32,
    /// A copy of `shown` for a clocked strip, and empty for a one-wire strip.
    brightest: Cow<'a, [Pixel]>,
    may_be_cut_off: bool,
}

impl Notes<'_> {
    pub fn read(bytes: &[u8]) -> Option<Notes<'static>> {
        postcard::from_bytes(bytes).ok().filter(|notes: &Notes<'_>| notes.length <= MAX_LENGTH)
    }
}

impl Writer for StripWriter {
    fn resume(&mut self, notes: &[u8]) {
        if let Some(notes) = Notes::read(notes) {
            self.shown = notes.brightest.into();
            self.shown.resize(notes.length, Pixel::DARK);
            self.was_cut_off = notes.may_be_cut_off;
        }
    }

    fn take_over(&mut self, earlier: Box<dyn Writer>) {
        let Ok(earlier) = (earlier as Box<dyn Any>).downcast::<Self>() else { return };
        // If a reload has changed the power line, the old line need no longer stay high.
        if let Some(old) = &earlier.power
            && !self.power.as_ref().is_some_and(|new| new.is_on_pin_of(old))
        {
            old.abstain();
        }
        if earlier.spec.model.protocol == self.spec.model.protocol {
            self.shown = earlier.shown;
            self.was_cut_off = earlier.was_cut_off;
        }
    }

    fn write(&mut self, frame: &Frame, attempt: Attempt<'_>) -> Result<WriteOutcome, Fault> {
        let Attempt { reservation, may_wait, now } = attempt;
        self.open()?;
        if !frame.settings.enabled {
            self.shut_down(frame, reservation)?;
            return Ok(WriteOutcome::Shown(SupplyFactor::FULL));
        }
        let has_power = self.power.as_ref().map_or(Ok(true), |power| power.ask_to_rise(now))?;
        self.wait_for_power_up();
        if !has_power {
            return Ok(WriteOutcome::Waiting);
        }
        // `reserve` finds the factor that fits the frame into the supply, and gives `None` if
        // `is_enough` rejects it. After a write, `settle_on` keeps just what the frame draws.
        let load_before = reservation.load();
        let is_enough = |supply_factor| supply_factor == SupplyFactor::FULL || !may_wait;
        let Some(supply_factor) = reservation.reserve(&self.spec, frame, is_enough) else {
            return Ok(WriteOutcome::Waiting);
        };
        let frame = frame.dimmed(supply_factor);
        let outcome = self.show(self.spec.pixels_of(&frame), reservation);
        match outcome {
            Ok(()) => reservation.settle_on(&self.spec, &frame, &self.notes()),
            // Nothing was sent, so the strip draws what it did before.
            Err(Fault::TransferTooLong(_)) => reservation.go_back_to(load_before, &self.notes()),
            Err(_) => {}
        }
        outcome.map(|()| WriteOutcome::Shown(supply_factor))
    }

    fn refresh(&mut self) {
        self.is_certain = false;
    }

    fn start_over(&mut self) {
        self.port = None;
        self.is_certain = false;
    }

    /// A strip has no reset, so it gets its frame again.
    fn ask_for_reset(&mut self) {
        self.is_certain = false;
    }

    fn is_connected(&self) -> bool {
        self.port.is_some()
    }

    fn bytes(&self) -> u64 {
        self.bytes
    }

    fn line_rises(&self) -> u64 {
        self.power_rises
    }

    fn has_missed_rise(&self) -> bool {
        self.power.as_ref().is_some_and(|power| power.rises() != self.power_rises)
    }
}

impl StripWriter {
    pub fn new(spec: StripSpec, controller: Box<dyn Controller>, power: Option<LineVote>) -> Self {
        Self {
            // A clocked strip may be showing anything, so we assume the worst.
            shown: if spec.is_clocked() { vec![Pixel::WHITE; spec.length] } else { Vec::new() },
            pulses: (!spec.is_clocked()).then(|| Pulses::at(spec.clock_hz)),
            spec,
            controller,
            port: None,
            power_rises: power.as_ref().map_or(0, LineVote::rises),
            power,
            is_certain: false,
            was_cut_off: false,
            encoded: Vec::new(),
            bytes: 0,
        }
    }

    fn notes(&self) -> Notes<'_> {
        Notes {
            length: self.shown.len(),
            clock_hz: self.spec.clock_hz,
            brightest: if self.spec.is_clocked() { &self.shown[..] } else { &[] }.into(),
            may_be_cut_off: self.spec.is_clocked() && self.was_cut_off,
        }
    }

    fn open(&mut self) -> Result<(), Fault> {
        if self.port.is_none() {
            let signal = Signal { clock_hz: self.spec.clock_hz, is_timed: !self.spec.is_clocked() };
            let opened = self.controller.open(signal);
            // Other devices on the power line need not wait for a strip that cannot be reached.
            if let (Err(_), Some(power)) = (&opened, &self.power) {
                power.abstain();
            }
            self.port = Some(opened?);
        }
        Ok(())
    }

    /// Gives the strip time to start, if its power line has risen since the last write.
    fn wait_for_power_up(&mut self) {
        if self.has_missed_rise() {
            self.power_rises = self.power.as_ref().map_or(0, LineVote::rises);
            self.is_certain = false;
            std::thread::sleep(POWER_UP_TIME);
        }
    }

    fn shut_down(
        &mut self,
        frame: &Frame,
        reservation: &mut SupplyReservation,
    ) -> Result<(), Fault> {
        self.wait_for_power_up();
        // A strip without power gets no data, since it would draw current from the data line.
        let has_power = self.power.as_ref().map_or(Ok(true), LineVote::is_high)?;
        let dark = vec![Pixel::DARK; self.spec.length];
        let outcome = if has_power { self.show(dark, reservation) } else { Ok(()) };
        self.power.as_ref().map_or(Ok(()), LineVote::let_fall)?;
        outcome.inspect(|()| reservation.settle_on(&self.spec, frame, &self.notes()))
    }

    fn show(
        &mut self,
        mut pixels: Vec<Pixel>,
        reservation: &mut SupplyReservation,
    ) -> Result<(), Fault> {
        if self.is_certain && pixels == self.shown {
            return Ok(());
        }
        // A reload may have shortened the strip. Pixels beyond the new end are switched off, once.
        pixels.resize(pixels.len().max(self.shown.len()), Pixel::DARK);
        self.shown.resize(pixels.len(), Pixel::DARK);
        self.is_certain = false;
        if self.spec.is_clocked() {
            self.make_room_for(&pixels, reservation)?;
        }
        self.send(&pixels, reservation)?;
        self.shown.truncate(self.spec.length);
        self.is_certain = true;
        Ok(())
    }

    /// Reserves current for the brightest mix of the old frame and `pixels`. If the supply lacks
    /// room for that, this first sends a frame in which each pixel has the darker of its values.
    fn make_room_for(
        &mut self,
        pixels: &[Pixel],
        reservation: &mut SupplyReservation,
    ) -> Result<(), Fault> {
        if reservation.try_reserve(load_of(self.merged_with(pixels, Pixel::brighter))) {
            return Ok(());
        }
        // A `shown` that draws more than is reserved is only a guess, so only dark is safe.
        let between = if reservation.load() >= load_of(self.shown.iter().copied()) {
            self.merged_with(pixels, Pixel::darker).collect()
        } else {
            vec![Pixel::DARK; pixels.len()]
        };
        if between == pixels { Ok(()) } else { self.send(&between, reservation) }
    }

    /// Chooses between the new and the shown value of each pixel.
    fn merged_with(
        &self,
        pixels: &[Pixel],
        choose: impl Fn(Pixel, Pixel) -> Pixel,
    ) -> impl Iterator<Item = Pixel> {
        pixels.iter().zip(&self.shown).map(move |(&new, &old)| choose(new, old))
    }

    fn send(&mut self, pixels: &[Pixel], reservation: &mut SupplyReservation) -> Result<(), Fault> {
        self.encoded.clear();
        match &self.pulses {
            Some(pulses) => pulses.encode(&self.spec.wire_order, pixels, &mut self.encoded),
            None => encode_clocked(&self.spec.wire_order, pixels, &mut self.encoded),
        }
        // The worst case is saved first, since the transfer may fail or the process may crash.
        if self.spec.is_clocked() {
            self.shown = self.merged_with(pixels, Pixel::brighter).collect();
        }
        let was_cut_off = std::mem::replace(&mut self.was_cut_off, true);
        reservation.record(&self.notes());

        let port = self.port.as_mut().ok_or(Fault::NoSpidev)?;
        let outcome = if self.spec.is_clocked() {
            // A pixel that got only some of its bytes would swallow the start of this frame.
            let prelude = was_cut_off.then_some(&END_OF_PIXEL[..]);
            let parts = self.encoded.chunks(port.buffer_size().max(1));
            prelude.into_iter().chain(parts).try_for_each(|part| port.send(part))
        } else {
            // This must be one transfer, since a pause would end the frame early.
            port.send(&self.encoded)
        };
        match outcome {
            Ok(()) => {
                self.bytes += self.encoded.len() as u64;
                self.was_cut_off = false;
                pixels.clone_into(&mut self.shown);
            }
            // Give up on the pixels beyond the end, so that the next frame may fit the buffer.
            Err(Fault::TransferTooLong(_)) => self.shown.truncate(self.spec.length),
            Err(_) => {}
        }
        outcome
    }
}
