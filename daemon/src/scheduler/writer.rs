//! What a link needs of whatever it keeps in the wanted state: an I2C chip, or an LED of the kernel's.

use std::sync::Arc;
use std::time::Duration;

use super::quiet::Traffic;
use super::sdb::SdbShare;
use crate::chip::{ChipSpec, Frame, Share};
use crate::fault::Fault;
use crate::i2c::Adapter;
use crate::kernel_led::{KernelLedSpec, Place};

/// A device's description, and the real or simulated hardware behind it.
pub enum Connection {
    Chip(Box<ChipSpec>, Pins),
    KernelLed(KernelLedSpec, Arc<dyn Place>),
}

/// The way to a chip's pins.
pub struct Pins {
    pub adapter: Arc<dyn Adapter>,
    pub traffic: Traffic,
    pub sdb: Option<SdbShare>,
}

pub enum Progress {
    /// With the share of the frame that the supply had room for.
    Shown(Share),
    /// For the other chips on its SDB line, or of its supply.
    Waiting,
}

pub trait Writer: Send {
    /// Takes a new description of the same hardware, and so a connection of the same sort.
    fn reconfigure(&mut self, connection: Connection);

    /// One attempt at a frame. Unless it `is_patient`, it shows as much as the supply has room for.
    fn write(&mut self, frame: &Frame, may_wait: bool, now: Duration) -> Result<Progress, Fault>;

    /// Has the next write make sure of the hardware, without disturbing it.
    fn refresh(&mut self);

    /// Forgets what the hardware holds, and lets go of it, since it may be gone.
    fn start_over(&mut self);

    fn ask_for_reset(&mut self);

    fn is_connected(&self) -> bool;

    /// All that have been acknowledged.
    fn bytes(&self) -> u64;

    /// What `on_exit` calls for after the last frame.
    fn leave(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    /// Whether the last frame has breaths that are still to be started.
    fn owes_start(&self) -> bool {
        false
    }

    fn start_breaths(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    /// The rises of its SDB line that it has been rewritten for.
    fn sdb_rises(&self) -> u64 {
        0
    }

    /// Whether SDB has risen since the chip was written. Few datasheets allow writes before that.
    fn has_missed_rise(&self) -> bool {
        false
    }

    /// Whether `frame` takes more of a supply than the chip does now.
    fn needs_more_supply(&self, _frame: &Frame) -> bool {
        false
    }
}
