//! The interface through which a worker writes to a device, whatever its kind.

use std::any::Any;
use std::time::Duration;

use super::{Fault, SupplyReservation};
use crate::frame::{Frame, SupplyFactor};

/// The circumstances of one attempt to write a frame.
pub struct Attempt<'a> {
    /// The device's share of its supply. A writer reserves a frame's load here before it writes,
    /// and records it.
    pub reservation: &'a mut SupplyReservation,
    /// Whether to wait if the supply has no room for all of the frame. Otherwise it is dimmed.
    pub may_wait: bool,
    pub now: Duration,
}

/// The result of an attempt that met no fault.
pub enum WriteOutcome {
    /// The frame was written, dimmed by this factor to fit the supply.
    Shown(SupplyFactor),
    /// Nothing was shown yet, because the chip waits for the others on its enable line or its supply.
    Waiting,
}

/// Writes frames to one device. Its methods run on the worker's thread, and may block.
pub trait Writer: Any + Send {
    /// Takes over from the writer that the same piece of hardware had before an edit.
    fn take_over(&mut self, _earlier: Box<dyn Writer>) {}

    /// Takes over from an earlier process, whose writer has left these `notes` in the device's record.
    fn resume(&mut self, _notes: &[u8]) {}

    /// Makes one attempt to write a frame.
    fn write(&mut self, frame: &Frame, attempt: Attempt<'_>) -> Result<WriteOutcome, Fault>;

    /// Makes the next write verify the device, without disturbing one that is healthy.
    fn refresh(&mut self);

    /// Makes the next write undo what others have done to the device. Returns whether they can do
    /// anything to it.
    fn reassert(&mut self) -> bool {
        false
    }

    /// Closes the device and forgets what it holds, since it may have disappeared.
    fn start_over(&mut self);

    fn ask_for_reset(&mut self);

    fn is_connected(&self) -> bool;

    /// The number of bytes that the device has acknowledged from this writer.
    fn bytes(&self) -> u64;

    /// Does what the `on-exit` key calls for after the last frame.
    fn leave(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    /// Whether the last frame has breaths that [`Self::start_breaths`] has yet to start.
    fn has_unstarted_breaths(&self) -> bool {
        false
    }

    /// Makes the breaths that are running count as not yet started. Returns whether any are known to
    /// be running.
    fn renew_breaths(&mut self) -> bool {
        false
    }

    fn start_breaths(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    /// The number of rises of the device's enable line after which it has been rewritten.
    fn line_rises(&self) -> u64 {
        0
    }

    /// Whether that line has risen since the chip was last written. Few datasheets promise that
    /// writes work while it is low, so the chip then needs a rewrite.
    fn has_missed_rise(&self) -> bool {
        false
    }
}
