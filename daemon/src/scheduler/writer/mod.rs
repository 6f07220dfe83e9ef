//! The interface through which a supervisor writes to its device, which is an I2C chip or a kernel
//! LED.

pub mod bus_traffic;
pub mod chip;
pub mod kernel_led;
pub mod sdb;
pub mod supply_ledger;

use std::sync::Arc;
use std::time::Duration;

use self::bus_traffic::BusTraffic;
use self::sdb::SdbVote;
use crate::chip::{ChipSpec, Frame, SupplyFactor};
use crate::fault::Fault;
use crate::i2c::Adapter;
use crate::kernel_led::{KernelLedSpec, LedSource};

/// A device's description, and the real or simulated hardware behind it.
pub enum Connection {
    Chip(Box<ChipSpec>, ChipConnection),
    KernelLed(KernelLedSpec, Arc<dyn LedSource>),
}

/// The I2C bus and the SDB line of one chip.
pub struct ChipConnection {
    pub adapter: Arc<dyn Adapter>,
    pub traffic: BusTraffic,
    pub sdb: Option<SdbVote>,
}

/// The result of an attempt that met no fault.
pub enum WriteOutcome {
    /// The frame was written, dimmed by this factor to fit the supply.
    Shown(SupplyFactor),
    /// Nothing was shown yet, because the chip waits for the others on its SDB line or its supply.
    Waiting,
}

pub trait Writer: Send {
    /// Takes a new description of the same piece of hardware. The connection is of the same kind as
    /// before.
    fn reconfigure(&mut self, connection: Connection);

    /// Makes one attempt to write a frame. If the supply has no room for all of it, the writer
    /// waits when it `may_wait`, and dims the frame otherwise.
    fn write(
        &mut self,
        frame: &Frame,
        may_wait: bool,
        now: Duration,
    ) -> Result<WriteOutcome, Fault>;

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

    /// The number of bytes that the device has acknowledged so far.
    fn bytes(&self) -> u64;

    /// Does what the `on-exit` key calls for after the last frame.
    fn leave(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    /// Whether the last frame has breaths that [`Self::start_breaths`] has yet to start.
    fn has_unstarted_breaths(&self) -> bool {
        false
    }

    fn start_breaths(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    /// The number of rises of the chip's SDB line after which the chip has been rewritten.
    fn sdb_rises(&self) -> u64 {
        0
    }

    /// Whether the SDB line has risen since the chip was last written. Few datasheets promise that
    /// writes work while it is low, so the chip then needs a rewrite.
    fn has_missed_rise(&self) -> bool {
        false
    }

    /// Whether `frame` draws more from a supply than the chip does now.
    fn needs_more_supply(&self, _frame: &Frame) -> bool {
        false
    }
}
