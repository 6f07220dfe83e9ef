//! The interface through which a worker thread writes frames to a device of any kind.

use std::any::Any;
use std::time::Duration;

use super::{Fault, SupplyReservation};
use crate::frame::{Frame, SupplyFactor};

/// The circumstances of one attempt to write a frame.
pub struct Attempt<'a> {
    /// The device's share of its supply. A writer reserves a frame's current here before it writes.
    pub reservation: &'a mut SupplyReservation,
    /// Whether to wait if the supply cannot feed the whole frame yet, instead of dimming it.
    pub may_wait: bool,
    pub now: Duration,
}

/// The result of an attempt that met no fault.
pub enum WriteOutcome {
    /// The frame was written, dimmed by this factor to fit the supply.
    Shown(SupplyFactor),
    /// Nothing was shown, because the device waits for others on its enable line or its supply.
    Waiting,
}

/// Writes frames to one device. Its methods run on the worker's thread, and may block.
pub trait Writer: Any + Send {
    /// Takes over from the writer that the same hardware had before a reload of the configuration.
    fn take_over(&mut self, _earlier: Box<dyn Writer>) {}

    /// Takes over from an earlier process, given the `notes` that its writer saved.
    fn resume(&mut self, _notes: &[u8]) {}

    /// Makes one attempt to write a frame.
    fn write(&mut self, frame: &Frame, attempt: Attempt<'_>) -> Result<WriteOutcome, Fault>;

    /// Makes the next write restore a device that has lost its state, and not disturb a sound one.
    fn refresh(&mut self);

    /// Makes the next write undo any changes by other programs. Returns whether those are possible.
    fn reassert(&mut self) -> bool {
        false
    }

    /// Closes the device and forgets what it holds, since it may have disappeared.
    fn start_over(&mut self);

    /// Makes the next write reset the device first.
    fn ask_for_reset(&mut self);

    fn is_connected(&self) -> bool;

    /// The number of bytes that the device has acknowledged from this writer.
    fn bytes(&self) -> u64;

    /// Releases the device after its last frame, as its `on-exit` key says.
    fn leave(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    /// Whether the last frame has breaths (fades that the chip runs itself) still to be started.
    fn has_unstarted_breaths(&self) -> bool {
        false
    }

    /// Marks the running breaths as not started yet, so that their start command is sent again in
    /// case the chip has lost power. Returns whether any are known to be running.
    fn renew_breaths(&mut self) -> bool {
        false
    }

    fn start_breaths(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    /// How many times the device's enable line had risen when the device was last written.
    fn line_rises(&self) -> u64 {
        0
    }

    /// Whether the enable line has risen since the last write. The device then needs a rewrite,
    /// since few datasheets promise that writes work while the line is low.
    fn has_missed_rise(&self) -> bool {
        false
    }
}
