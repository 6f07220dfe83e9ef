//! Makes one attempt to send a frame to a strip, in step with its power line and within the budget
//! of its supply.

use std::any::Any;
use std::borrow::Cow;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::model::Protocol;
use super::pixel::{Pixel, load_of};
use super::wire::{END_OF_WORD, Encoder};
use super::{MAX_LENGTH, StripSpec};
use crate::bus::enable_line::LineVote;
use crate::bus::spi::{Controller, Port};
use crate::device::{Attempt, Fault, SupplyReservation, WriteOutcome, Writer};
use crate::frame::{Frame, SupplyFactor};

/// The time that a strip gets to start, after its power line has risen.
const POWER_UP_TIME: Duration = Duration::from_millis(2);

pub struct StripWriter {
    spec: StripSpec,
    controller: Box<dyn Controller>,
    port: Option<Box<dyn Port>>,
    power: Option<LineVote>,
    /// The number of rises of the power line after which the strip has had a frame.
    power_rises: u64,
    /// What each pixel was last told. On a clocked strip, it is the brightest that it may be now.
    shown: Vec<Pixel>,
    /// Whether the strip is taken to show exactly that.
    is_certain: bool,
    /// Whether the last frame may have ended half way.
    was_cut_off: bool,
    encoder: Encoder,
    /// The bytes of the last frame. The buffer is kept for the next one.
    encoded: Vec<u8>,
    bytes: u64,
}

/// What a writer notes in its strip's record.
#[derive(Serialize, Deserialize)]
pub(super) struct Notes<'a> {
    /// The number of pixels that may be lit.
    pub length: usize,
    pub clock_hz: u32,
    /// It is empty on a strip that latches all pixels at once.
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
        let is_kept = |old: &LineVote| self.power.as_ref().is_some_and(|new| new.is_on_pin_of(old));
        earlier.power.iter().filter(|old| !is_kept(old)).for_each(LineVote::abstain);
        if earlier.spec.model.protocol == self.spec.model.protocol {
            self.shown = earlier.shown;
            self.was_cut_off = earlier.was_cut_off;
        }
    }

    fn write(&mut self, frame: &Frame, attempt: Attempt<'_>) -> Result<WriteOutcome, Fault> {
        let Attempt { reservation, may_wait, now } = attempt;
        self.open()?;
        if !frame.settings.enabled {
            return self
                .shut_down(frame, reservation)
                .map(|()| WriteOutcome::Shown(SupplyFactor::FULL));
        }
        if !self.power_up(now)? {
            return Ok(WriteOutcome::Waiting);
        }
        let reserved = reservation.load();
        let is_enough = |supply_factor| supply_factor == SupplyFactor::FULL || !may_wait;
        let Some(supply_factor) = reservation.reserve(&self.spec, frame, is_enough) else {
            return Ok(WriteOutcome::Waiting);
        };
        let frame = frame.dimmed(supply_factor);
        match self.show(self.spec.pixels_of(&frame), reservation) {
            Ok(()) => reservation.settle_on(&self.spec, &frame, &self.notes()),
            Err(fault) => {
                if matches!(fault, Fault::TransferTooLong(_)) {
                    reservation.go_back_to(reserved, &self.notes());
                }
                return Err(fault);
            }
        }
        Ok(WriteOutcome::Shown(supply_factor))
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
            // Only a clocked strip can show a part of what it held before, which may be anything.
            shown: match spec.model.protocol {
                Protocol::Clocked => vec![Pixel::WHITE; spec.length],
                Protocol::OneWire => Vec::new(),
            },
            encoder: Encoder::new(spec.model.protocol, spec.clock_hz),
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
        let is_clocked = self.spec.model.protocol == Protocol::Clocked;
        Notes {
            length: self.shown.len(),
            clock_hz: self.spec.clock_hz,
            brightest: if is_clocked { &self.shown[..] } else { &[] }.into(),
            may_be_cut_off: is_clocked && self.was_cut_off,
        }
    }

    fn open(&mut self) -> Result<(), Fault> {
        if self.port.is_none() {
            let opened = self.controller.open(self.spec.signal());
            // Others on the power line need not wait for a strip that cannot be reached.
            if let (Err(_), Some(power)) = (&opened, &self.power) {
                power.abstain();
            }
            self.port = Some(opened?);
        }
        Ok(())
    }

    /// Asks for the power line to go high, and returns whether the strip has power now.
    fn power_up(&mut self, now: Duration) -> Result<bool, Fault> {
        let has_power = self.power.as_ref().map_or(Ok(true), |power| power.ask_to_rise(now))?;
        self.catch_up_with_power();
        Ok(has_power)
    }

    fn catch_up_with_power(&mut self) {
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
        self.catch_up_with_power();
        // Data would feed a strip that has no power through its first pixel.
        let outcome = match self.power.as_ref().map_or(Ok(true), LineVote::is_high)? {
            true => self.show(vec![Pixel::DARK; self.spec.length], reservation),
            false => Ok(()),
        };
        self.power.iter().try_for_each(LineVote::let_fall)?;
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
        // An edit may have shortened the strip. The pixels beyond its new end are put out, once.
        pixels.resize(pixels.len().max(self.shown.len()), Pixel::DARK);
        self.shown.resize(pixels.len(), Pixel::DARK);
        self.is_certain = false;
        if self.spec.model.protocol == Protocol::Clocked {
            self.make_room_for(&pixels, reservation)?;
        }
        self.send(&pixels, reservation)?;
        self.shown.truncate(self.spec.length);
        self.is_certain = true;
        Ok(())
    }

    /// A clocked strip changes pixel by pixel, so for a moment it shows a part of each frame. If the
    /// supply has no room for that, this dims the pixels that are to dim.
    fn make_room_for(
        &mut self,
        pixels: &[Pixel],
        reservation: &mut SupplyReservation,
    ) -> Result<(), Fault> {
        if reservation.try_reserve(load_of(self.merged_with(pixels, Pixel::brighter))) {
            return Ok(());
        }
        // If the old picture is unknown, any lit pixel may be brighter than it was.
        let between = match reservation.load() >= load_of(self.shown.iter().copied()) {
            true => self.merged_with(pixels, Pixel::darker).collect(),
            false => vec![Pixel::DARK; pixels.len()],
        };
        if between == pixels { Ok(()) } else { self.send(&between, reservation) }
    }

    /// Chooses for each pixel between what it shows and what it is to show.
    fn merged_with(
        &self,
        pixels: &[Pixel],
        choose: impl Fn(Pixel, Pixel) -> Pixel,
    ) -> impl Iterator<Item = Pixel> {
        pixels.iter().zip(&self.shown).map(move |(&new, &old)| choose(new, old))
    }

    fn send(&mut self, pixels: &[Pixel], reservation: &mut SupplyReservation) -> Result<(), Fault> {
        let protocol = self.spec.model.protocol;
        self.encoder.encode(&self.spec.wire_order, pixels, &mut self.encoded);
        // From here on, any part of the frame may have gone out.
        if protocol == Protocol::Clocked {
            self.shown = self.merged_with(pixels, Pixel::brighter).collect();
        }
        let was_cut_off = std::mem::replace(&mut self.was_cut_off, true);
        reservation.record(&self.notes());

        let port = self.port.as_mut().ok_or(Fault::NoSpidev)?;
        let outcome = match protocol {
            // A pause between two transfers would latch a part of the frame.
            Protocol::OneWire => port.send(&self.encoded),
            Protocol::Clocked => {
                let prelude = was_cut_off.then_some(&END_OF_WORD[..]);
                let parts = self.encoded.chunks(port.buffer_size().max(1));
                prelude.into_iter().chain(parts).try_for_each(|part| port.send(part))
            }
        };
        match outcome {
            Ok(()) => {
                self.bytes += self.encoded.len() as u64;
                self.was_cut_off = false;
                pixels.clone_into(&mut self.shown);
            }
            // Nothing has gone out. Pixels beyond the end must not keep the next frame from fitting.
            Err(Fault::TransferTooLong(_)) => self.shown.truncate(self.spec.length),
            Err(_) => {}
        }
        outcome
    }
}
